import { expect, test } from 'vitest';
import { appIsUp, startApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { WORK_WITH_PROGRESS } from '../support/progressing.js';
import { sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

/** The sleeps are a person's pace, and so part of what is tested. */
const PAUSE_SECONDS = 1.5;

describeOnDesktop('the tray under a real pointer', (desktop) => {
  const xdotool = (...args) => desktop.exec('xdotool', ...args.map(String));

  /** The open menus of xfce4-panel, from left to right. */
  async function menus() {
    const ids = await xdotool('search', '--onlyvisible', '--class', 'wrapper|xfce4-panel');
    const places = await Promise.all(
      ids
        .trim()
        .split('\n')
        .map((id) => xdotool('getwindowgeometry', '--shell', id)),
    );
    return places
      .map((text) =>
        Object.fromEntries([...text.matchAll(/(\w+)=(\d+)/g)].map(([, key, value]) => [key, Number(value)])),
      )
      .filter(({ HEIGHT }) => HEIGHT > 60)
      .sort((a, b) => a.X - b.X);
  }

  /** Its rows are equally high, and a separator next to nothing. */
  async function pointAt(depth, items, isWanted) {
    const { X, Y, HEIGHT } = await until(async () => (await menus())[depth], 'the menu to open');
    const y = Y + ((items.findIndex(isWanted) + 0.5) * HEIGHT) / items.length;
    await xdotool('mousemove', X + 40, Math.round(y), 'sleep', PAUSE_SECONDS);
  }

  async function running() {
    const box = sandbox({ ...desktop.env, LULL_SECRETS: 'file' });
    await startApp(box);
    await appIsUp(box);
    return box;
  }

  async function openSubmenuOf(name) {
    const isOwn = ({ label }) => label.startsWith(`${name} — Running`);
    const { items } = await desktop.trayEntry(RegExp(`^${name} — Running`));
    await xdotool('mousemove', 14, 14, 'click', 3, 'sleep', PAUSE_SECONDS);
    await pointAt(0, await desktop.trayMenu(), isOwn);
    return items;
  }

  async function choose(items, label) {
    await pointAt(1, items, (item) => item.label === label);
    await xdotool('click', 1);
  }

  test.each(Object.keys(WORK_WITH_PROGRESS))('Cancel ends a %s at the first try', async (kind) => {
    const box = await running();
    await box.client.enqueue({ name: kind, ...(await WORK_WITH_PROGRESS[kind](box)) });
    await box.job(kind, (job) => job.progress?.fraction);
    const items = await openSubmenuOf(kind);
    const { progress } = await box.client.get(kind);
    await box.job(kind, (job) => job.progress.fraction !== progress.fraction);
    await choose(items, 'Cancel');
    await box.job(kind, ({ state }) => state === 'cancelled');
  });

  test('an open submenu outlasts the runs of other jobs', async () => {
    const box = await running();
    await box.client.enqueue({ name: 'long', command: 'sleep 600' });
    const items = await openSubmenuOf('long');
    await box.client.enqueue({ name: 'often', command: 'sleep 0.3', every: '1s', notify: 'never' });
    await box.job('often', ({ runCount }) => runCount > 2);
    await choose(items, 'Cancel');
    await box.job('long', ({ state }) => state === 'cancelled');
    await desktop.trayEntry(/^often — /);
  });

  test('Cancel for a run that has ended meanwhile spares the next', async () => {
    const box = await running();
    await box.client.enqueue({ name: 'sync', command: 'sleep 600', every: '1h', notify: 'never' });
    const items = await openSubmenuOf('sync');
    await box.client.api.call('jobs.cancel', { names: ['sync'], runOnly: true });
    await box.job('sync', ({ state }) => state === 'enqueued');
    await box.client.run('sync');
    await box.job('sync', ({ state }) => state === 'running');
    await choose(items, 'Cancel');
    await until(() => box.read('state/lull.log').includes('has moved on since the menu showed it'));
    expect(await box.client.get('sync')).toMatchObject({ state: 'running', recent: ['cancelled'] });
  });
});
