import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FreedesktopNotifications } from '../../main/platform/linux/freedesktop.js';
import { appIsUp, startApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

describeOnDesktop('notifications', (desktop) => {
  async function running() {
    const box = sandbox(desktop.env);
    box.write('bin/xdg-open', `#!/bin/sh\necho "$1" > '${box.path('opened')}'\n`, { mode: 0o755 });
    box.env.PATH = `${box.path('bin')}:${box.env.PATH}`;
    await startApp(box);
    await appIsUp(box);
    return box;
  }
  const recorded = (box, count) =>
    until(async () => (await box.client.api.call('notices.list', {})).notices.length === count);

  test("a job's text stays text", async () => {
    const box = await running();
    await box.finish({
      name: '-5 <b>files</b>',
      command: ['sh', '-c', 'printf %s "$0" >&2; exit 1', '<b>&amp; C:\\new\\table $(id)'],
    });
    expect(await desktop.notification(/failed/)).toMatchObject({
      summary: '-5 <b>files</b> failed',
      body: 'exit 1: &lt;b&gt;&amp;amp; C:\\new\\table $(id)',
    });
  });

  test('Retry runs the job again', async () => {
    const box = await running();
    await box.finish({ name: 'flaky', command: '[ -e tried ] || { touch tried; exit 1; }' });
    await desktop.clickNotification('Retry');
    await recorded(box, 2);
    await desktop.notification('flaky succeeded');
  });

  test("a job's next result takes the last one down, and comes as a new one, which Plasma needs to show it", async () => {
    const box = await running();
    await box.finish({ name: 'flaky', command: '[ ! -e tried ] && touch tried' });
    await until(desktop.shownCount);
    const closedBefore = Number(await desktop.exec('dunstctl', 'count', 'history'));
    await box.client.run('flaky');
    await until(async () => Number(await desktop.exec('dunstctl', 'count', 'history')) > closedBefore);
    expect(await until(desktop.shownCount)).toBe(1);
    const titles = (await desktop.notifications()).map(({ summary }) => summary);
    expect(titles).toEqual(['flaky succeeded', 'flaky failed']);
  });

  test('a Retry that has to wait says why', async () => {
    const box = await running();
    await box.finish({ name: 'backup', command: 'false', needs: { power: 'ac' } });
    await desktop.setPower('battery');
    await box.job('backup', ({ needs }) => needs[0].status === 'unmet');
    await desktop.clickNotification('Retry');
    await box.job('backup', ({ busy }) => busy);
    expect((await desktop.notification('backup is waiting to run')).body).toBe(
      'Waiting for mains power (on battery, 64%)',
    );
  });

  test('long work shows its progress in one notification, whose Cancel ends the run and takes it down', async () => {
    const box = await running();
    await box.client.enqueue({
      name: 'copy',
      every: '1h',
      longRunning: true,
      command: 'for n in $(seq 99); do echo "::progress $n% Copying"; sleep 0.5; done',
    });
    await box.job('copy', ({ progress }) => progress?.fraction > 0.06);
    expect(await until(desktop.shownCount)).toBe(1);
    await desktop.clickNotification('Cancel');
    expect((await box.job('copy', ({ state }) => state === 'enqueued')).recent).toEqual(['cancelled']);
    await until(async () => (await desktop.shownCount()) === 0);
    expect((await desktop.notifications()).at(-1)).toMatchObject({
      summary: 'copy is running',
      body: expect.stringMatching(/^\d+% · Copying$/),
    });
  });

  test('a reminder can be snoozed, and a click opens its link', async () => {
    const box = await running();
    await box.finish({
      name: 'expenses',
      remind: { text: "Log today's expenses", url: 'http://127.0.0.1/sheet?a=1&b=2' },
    });
    await desktop.clickNotification('Snooze');
    const { snoozedUntil, lastResult } = await box.job('expenses', (job) => job.snoozedUntil);
    expect(Math.floor((Date.parse(snoozedUntil) - Date.parse(lastResult.at)) / 60_000)).toBe(10);

    await desktop.notifications();
    await box.client.run('expenses');
    await desktop.clickNotification();
    expect(await until(() => box.read('opened'))).toBe('http://127.0.0.1/sheet?a=1&b=2\n');
  });

  test('a click counts that Lull, being busy, reads together with the id of its notification', async () => {
    vi.stubEnv('DBUS_SESSION_BUS_ADDRESS', desktop.env.DBUS_SESSION_BUS_ADDRESS);
    onTestFinished(() => void vi.unstubAllEnvs());
    const backend = new FreedesktopNotifications();
    onTestFinished(() => backend.close());
    const click =
      'until [ "$(dunstctl count displayed)" = 1 ]; do sleep 0.05; done; dunstctl action 0; dunstctl count';
    const call = backend.bus.call.bind(backend.bus);
    backend.bus.call = (message) => {
      const reply = call(message);
      if (message.member === 'Notify')
        execFileSync('sh', ['-c', click], { env: { ...process.env, ...desktop.env }, timeout: 60_000 });
      return reply;
    };
    const actions = [];
    const toast = { key: 'a', title: 'a failed', body: '', actions: [], urgency: 'normal', sender: 'app' };
    await backend.show(toast, (action) => actions.push(action));
    expect(await until(() => actions[0], 'the click')).toBe('default');
  });

  test('jobs run while the daemon is away, and are announced again when it is back', async () => {
    const box = await running();
    await box.finish({ name: 'before', command: 'true' });
    await desktop.notification('before succeeded');
    await desktop.stopService('dunst');
    expect((await box.finish({ name: 'meanwhile', command: 'true' })).state).toBe('succeeded');
    await recorded(box, 2);
    await desktop.startService('dunst');
    await desktop.reset();
    await box.finish({ name: 'after', command: 'false' });
    expect((await desktop.notification('after failed')).body).toBe('exit 1');
  });
});
