// Memory and wake-ups at rest, with 1,000 jobs and none due, beside a bare Electron tray app.
import { setTimeout as delay } from 'node:timers/promises';
import {
  SETTLE_MS,
  WATCH_MS,
  costOver,
  helpers,
  inSandbox,
  numbered,
  onDesktop,
  pssOf,
  startBareTray,
} from './support.js';

async function atRest(pid) {
  const { wakeups: settling } = await costOver(pid, SETTLE_MS);
  const settled = pssOf(pid);
  const { wakeups } = await costOver(pid, WATCH_MS);
  return { settling, settled, wakeups, memory: pssOf(pid) };
}

async function lullAtRest(desktop, box) {
  await box.client.enqueueAll(
    numbered(1000, (n) => ({
      every: '6h',
      delay: `${60 + n}m`,
      needs: { power: 'ac', network: 'unmetered' },
    })),
  );
  const { pid } = await helpers.startApp(box);
  await delay(SETTLE_MS);
  const settled = pssOf(pid);
  await desktop.clickTray('Open Lull');
  const window = await helpers.until(() =>
    desktop.exec('xdotool', 'search', '--onlyvisible', '--name', '^Lull$'),
  );
  await delay(3000);
  await desktop.exec('xdotool', 'windowactivate', '--sync', window.trim(), 'key', 'alt+F4');
  await helpers.until(
    () =>
      desktop.exec('xdotool', 'search', '--onlyvisible', '--name', '^Lull$').then(
        () => false,
        () => true,
      ),
    'the window to close',
  );
  return { ...(await atRest(pid)), settled };
}

async function bareAtRest(desktop, box) {
  const app = await startBareTray(box);
  await desktop.trayEntry('Quit');
  return atRest(app.pid);
}

// One after the other: side by side they would share the pages of one binary, and each look smaller.
export const measure = () =>
  onDesktop(async (desktop) => {
    const lull = await inSandbox(desktop, (box) => lullAtRest(desktop, box));
    const bare = await inSandbox(desktop, (box) => bareAtRest(desktop, box));
    const row = (work, key, unit, atMost) => ({
      work,
      beside: 'a bare tray app',
      lull: lull[key],
      peer: bare[key],
      unit,
      atMost,
    });
    return [
      row('Memory at rest, 1,000 jobs', 'settled', 'MB', 1.1),
      row('The same, once its window has been opened and closed', 'memory', 'MB', 1.2),
      row('Wake-ups at rest, 1,000 jobs', 'wakeups', '/s', 1.2),
      row('Wake-ups in the 4 minutes before that', 'settling', '/s'),
    ];
  });
