// From plugging in until the waiting command has started, in the app, beside a bare D-Bus listener.
import { setTimeout as delay } from 'node:timers/promises';
import { helpers, inSandbox, onDesktop, percentile, program } from './support.js';

const ROUNDS = 60;
const UPOWER = 'org.freedesktop.UPower';
const commandIn = (box) => `date +%s%N > '${box.path('started')}'`;

async function latencies(desktop, box, prepare) {
  const setOnBattery = (value) =>
    desktop.buses.system.call({
      ...{
        destination: UPOWER,
        path: '/org/freedesktop/UPower',
        interface: 'org.freedesktop.DBus.Properties',
      },
      ...{ member: 'Set', signature: 'ssv', body: [UPOWER, 'OnBattery', ['b', value]] },
    });
  const samples = [];
  for (let round = 0; round < ROUNDS; round++) {
    await setOnBattery(true);
    box.write('started', '');
    await delay(50);
    await prepare(round);
    await delay(700);
    const pluggedIn = performance.timeOrigin + performance.now();
    await setOnBattery(false);
    await delay(100);
    samples.push(Number(await helpers.until(() => box.read('started').trim())) / 1e6 - pluggedIn);
  }
  return percentile(samples, 0.95);
}

export const measure = () =>
  onDesktop(async (desktop) => {
    const lull = await inSandbox(desktop, async (box) => {
      await helpers.startApp(box);
      await helpers.appIsUp(box);
      return latencies(desktop, box, (round) =>
        box.client.enqueue({
          name: `${round}`,
          command: commandIn(box),
          needs: { power: 'ac' },
          notify: 'never',
        }),
      );
    });
    const peer = await inSandbox(desktop, async (box) => {
      const listener = helpers.start(process.execPath, [await program('bare-listener'), commandIn(box)], {
        env: box.env,
      });
      box.onClose(() => listener.stop());
      await helpers.until(() => listener.output().includes('listening'));
      return latencies(desktop, box, () => undefined);
    });
    return [
      {
        work: 'Plug in, until the command has started (p95)',
        beside: 'a bare listener',
        lull,
        peer,
        unit: 'ms',
        atMost: 2,
      },
    ];
  });
