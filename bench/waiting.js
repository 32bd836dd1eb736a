// What it costs while jobs wait for a disk, a path, a host, idleness, their hours and the plug.
import { setTimeout as delay } from 'node:timers/promises';
import {
  SETTLE_MS,
  WATCH_MS,
  costOver,
  helpers,
  inSandbox,
  onDesktop,
  program,
  startBareTray,
} from './support.js';

const SAVER = ['org.freedesktop.ScreenSaver', '/org/freedesktop/ScreenSaver'];

function waitingJobs(box, port) {
  const hour = (ahead) => `${(new Date().getHours() + ahead) % 24}:00`;
  const needs = {
    mounted: box.path('places/disk'),
    path: box.path('places/later'),
    host: `127.0.0.1:${port}`,
    idle: '5m',
    hours: `${hour(3)}-${hour(4)}`,
    power: 'ac',
  };
  box.write('places/disk/.keep', '');
  return Object.entries(needs).map(([name, value]) => ({ name, command: 'true', needs: { [name]: value } }));
}

async function settledCost(pid) {
  await delay(SETTLE_MS);
  return costOver(pid, WATCH_MS);
}

const ofLull = (desktop, owner, port) =>
  inSandbox(desktop, async (box) => {
    const jobs = port ? waitingJobs(box, port) : [];
    if (port) await box.client.enqueueAll(jobs);
    const cost = await settledCost((await owner(box)).pid);
    for (const { name } of jobs)
      if ((await box.client.get(name)).runCount) throw new Error(`the job "${name}" did not wait`);
    return cost;
  });

const pollOnNode = (port) =>
  inSandbox(null, async (box) => {
    const env = { ...box.env, POLLED_PORT: port };
    const poll = helpers.start(process.execPath, [await program('bare-poll')], { env });
    box.onClose(() => poll.stop());
    return settledCost(poll.pid);
  });

/** Electron passes each of Node's events through a second thread, so a poll costs more there. */
async function pollOnElectron(desktop, port) {
  const [polling, still] = await Promise.all(
    [{ POLLED_PORT: port }, {}].map((env) =>
      inSandbox(desktop, async (box) => settledCost((await startBareTray(box, env)).pid)),
    ),
  );
  return { wakeups: polling.wakeups - still.wakeups, processor: polling.processor - still.processor };
}

/** Someone is at the laptop, which is on battery. Gives what ends that. */
async function inUse(desktop) {
  await desktop.setPower('battery', 64);
  const method = ['add_method', SAVER[0], 'GetSessionIdleTime', '', 'u', 'ret = 0'];
  const saver = helpers.start('/usr/bin/python3', ['-m', 'dbusmock', ...SAVER, SAVER[0]], {
    env: { ...process.env, ...desktop.env },
  });
  await helpers.until(() => desktop.buses.session.hasOwner(SAVER[0]));
  await desktop.buses.session.call({
    destination: SAVER[0],
    path: SAVER[1],
    interface: 'org.freedesktop.DBus.Mock',
    member: 'AddMethod',
    signature: 'sssss',
    body: method.slice(1),
  });
  let moves = 0;
  const move = () => desktop.exec('xdotool', 'mousemove', '500', String(400 + (++moves % 2)));
  const hand = setInterval(move, 20_000);
  return () => saver.stop().then(() => clearInterval(hand));
}

// Side by side, so that all have the same settling time and the same noise.
export const measure = () =>
  onDesktop(async (desktop) => {
    const [port, leave] = [await helpers.freePort(), await inUse(desktop)];
    const owners = { 'in the app': (box) => helpers.startApp(box), 'under `serve`': (box) => box.serve() };
    const polls = [pollOnElectron(desktop, port), pollOnNode(port)];
    const costs = await Promise.all(
      Object.values(owners).map((owner, index) =>
        Promise.all([ofLull(desktop, owner, port), ofLull(desktop, owner), polls[index]]),
      ),
    ).finally(leave);
    return Object.keys(owners).flatMap((where, index) =>
      [
        ['wakeups', 'Wake-ups', '/min'],
        ['processor', 'Processor time', 'ms/min'],
      ].map(([key, what, unit]) => {
        const [lull, none, bare] = costs[index].map((cost) => cost[key] * 60);
        const [noneShown, bareShown] = [none, bare].map((value) => Number(value.toPrecision(3)));
        return {
          work: `${what} while six jobs wait, ${where}`,
          beside: `1.1 × ${noneShown} with no job, plus ${bareShown} for a bare poll`,
          lull,
          peer: 1.1 * none + bare,
          unit,
          atMost: 1,
        };
      }),
    );
  });
