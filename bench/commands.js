// 300 `sh -c true` jobs, one at a time, in the app, beside task-spooler. Each side's queue is filled first.
import path from 'node:path';
import { electronRuntime } from '../scripts/electron-runtime.js';
import { helpers, inSandbox, inTurns, median, numbered, onDesktop, timed } from './support.js';

const JOBS = 300;

async function inLull(box, round) {
  const { client } = box;
  await client.api.call('hold.set', { hold: true });
  const jobs = await client.enqueueAll(
    numbered(JOBS, (n) => ({ name: `${round}-${n}`, command: ['sh', '-c', 'true'] })),
  );
  return timed(() => Promise.all([client.wait(jobs.at(-1).id), client.api.call('hold.set', { hold: null })]));
}

async function inSpooler(box) {
  const env = { ...box.env, TS_SOCKET: box.path('spooler'), TMPDIR: box.home };
  // Its clients stay behind with the pipes that they were given, so they get none.
  const shell = (script) =>
    helpers.run('sh', ['-ec', `exec >/dev/null 2>&1; ${script}`], { env, cwd: box.home });
  await shell(`mkfifo gate; tsp cat gate; for n in $(seq ${JOBS}); do tsp sh -c true; done`).catch(() => {
    throw new Error('this part needs task-spooler: sudo apt-get install task-spooler');
  });
  return timed(() => shell(': > gate; tsp -w')).finally(() => shell('tsp -K'));
}

/** The floor for any Electron app: its own `spawn`, with no store and no queue. */
async function inBareApp(box) {
  const { binary, args } = await electronRuntime(
    path.join(import.meta.dirname, 'programs', 'bare-spawner.js'),
  );
  return Number(await helpers.run(binary, args, { env: { ...box.env, JOBS: String(JOBS) } }));
}

export const measure = () =>
  onDesktop((desktop) =>
    inSandbox(desktop, async (box) => {
      await helpers.startApp(box);
      await helpers.appIsUp(box);
      await box.client.api.call('settings.set', { concurrency: 1 });
      await box.finish({ name: 'first', command: 'true', notify: 'never' });
      const { lull, peer, bare } = await inTurns(5, {
        bare: () => inBareApp(box),
        lull: (round) => inLull(box, round),
        peer: () => inSandbox(null, inSpooler),
      });
      const each = (samples) => median(samples) / JOBS;
      return [
        {
          work: '300 `sh -c true` jobs in the app, each',
          beside: 'task-spooler',
          lull: each(lull),
          peer: each(peer),
          unit: 'ms',
          atMost: 1,
        },
        {
          work: 'The same',
          beside: 'a bare Electron app that only spawns',
          lull: each(lull),
          peer: each(bare),
          unit: 'ms',
        },
      ];
    }),
  );
