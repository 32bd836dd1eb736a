import { expect, onTestFinished, test } from 'vitest';
import { dictionary } from '../../main/platform/linux/dbus.js';
import { appIsUp, launchApp, startApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { start } from '../support/processes.js';
import { sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

function underSway(desktop) {
  const windowsIn = (node) =>
    node.pid ? [node] : [...node.nodes, ...node.floating_nodes].flatMap(windowsIn);
  const windows = async () => windowsIn(JSON.parse(await desktop.exec('swaymsg', '-t', 'get_tree')));
  const mako = (member, signature, ...body) =>
    desktop.buses.session.call({
      destination: 'org.freedesktop.Notifications',
      path: '/fr/emersion/Mako',
      interface: 'fr.emersion.Mako',
      ...{ member, signature, body },
    });
  /** Presses Shift again and again, until stopped. */
  function keepTyping() {
    const keys = Array.from({ length: 600 }, () => ['-k', 'Shift_L', '-s', '200']).flat();
    const typist = start('wtype', keys, { env: { ...process.env, ...desktop.env } });
    onTestFinished(() => typist.stop());
    return typist;
  }

  test("the tray opens a Wayland window, and so does a notification's click", async () => {
    const box = sandbox(desktop.env);
    const app = await launchApp(box);
    await desktop.clickTray('Open Lull');
    expect(await until(async () => (await windows())[0], 'the window')).toMatchObject({
      shell: 'xdg_shell',
      name: expect.stringContaining('Lull'),
    });
    await desktop.exec('swaymsg', '[title=Lull] kill');
    await until(async () => !(await windows()).length, 'the window to close');

    await box.finish({ name: 'backup', command: 'echo no disk >&2; exit 3' });
    await desktop.trayEntry(/^backup — Failed/);
    const shown = await until(
      async () => (await mako('ListNotifications'))[0].map(dictionary)[0],
      'a notification',
    );
    expect(shown).toMatchObject({ summary: 'backup failed', body: 'exit 3: no disk' });
    if (process.env.LULL_TEST_PICTURES)
      await desktop.screenshot(`${process.env.LULL_TEST_PICTURES}/wayland-notice.png`);
    await mako('InvokeAction', 'us', shown.id, 'default');
    await until(async () => (await windows())[0]?.visible, 'the window of the job');
    const page = await app.window();
    await page.getByText('no disk', { exact: true }).first().waitFor();
    const { width } = (await windows())[0].window_rect;
    await until(async () => (await page.evaluate('innerWidth')) === width, 'the page to fill its tile');
    if (process.env.LULL_TEST_PICTURES)
      await desktop.screenshot(`${process.env.LULL_TEST_PICTURES}/wayland-window.png`);
  });

  test('an idle job waits while someone types in another program, starts when they stop, and stops when they return', async () => {
    const box = sandbox(desktop.env);
    const typist = keepTyping();
    await startApp(box);
    await appIsUp(box);
    await box.client.enqueue({ name: 'quiet', command: 'exec sleep 600', needs: { idle: '3s' } });
    await box.job('quiet', ({ reason }) => reason.endsWith('(in use)'));
    expect(await box.client.api.call('signals.get', {})).toMatchObject({
      idleSeconds: 0,
      sources: { idle: 'the Wayland compositor' },
    });
    await typist.stop();
    await box.job('quiet', ({ state }) => state === 'running');
    keepTyping();
    await box.job('quiet', ({ state }) => state === 'enqueued');
    expect(await box.client.history('quiet')).toMatchObject([{ stopReason: 'idle' }]);
  });

  test('with Lull closed, typing is seen, and a quiet of unknown length is unknown', async () => {
    const box = sandbox(desktop.env);
    expect(await box.json('signals')).toMatchObject({ idleSeconds: null });
    keepTyping();
    expect(await box.json('signals')).toMatchObject({ idleSeconds: 0 });
  });

  test("without the compositor, logind's hint counts once a desktop has set it", async () => {
    const box = sandbox({ ...desktop.env, WAYLAND_DISPLAY: 'gone' });
    const [owner, session] = ['org.freedesktop.login1.Session', '/org/freedesktop/login1/session/auto'];
    const setHint = async (hint, since) => {
      await desktop.mock('logind', 'RemoveObject', session).catch(() => undefined);
      const properties = `{'Type': <'wayland'>, 'IdleHint': <${hint}>, 'IdleSinceHint': <uint64 ${since * 1000}>}`;
      await desktop.mock('logind', 'AddObject', session, owner, properties, '@a(ssss) []');
      return (await box.json('signals')).idleSeconds;
    };
    expect(await setHint(false, 0)).toBeNull();
    expect(await setHint(false, Date.now() - 600_000)).toBe(0);
    expect(await setHint(true, Date.now() - 600_000)).toBeGreaterThanOrEqual(600);
  });
}

describeOnDesktop('under Wayland', underSway, { wayland: true });
