import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { generateAppRunScript } from 'app-builder-lib/out/targets/appimage/appImageUtil.js';
import { expect, onTestFinished, test, vi } from 'vitest';
import { notifySend } from '../../main/platform/linux/screen.js';
import { electronRuntime } from '../../scripts/electron-runtime.js';
import { appIsUp, startApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { installCopy } from '../support/installs.js';
import { isAlive, run, start } from '../support/processes.js';
import { sandbox } from '../support/sandbox.js';
import { standIn, withCrontab } from '../support/stand-ins.js';
import { until } from '../support/until.js';

const TEXTS = ['-5 files', '--help', 'C:\\new\\table', '$(id) `id` "é東"', '<b>R&D</b>'];
const asMarkup = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
const outsideTheDesktop = (box) => ({ HOME: box.home, LULL_HOME: box.lullHome, PATH: box.env.PATH });

describeOnDesktop('with Lull closed', (desktop) => {
  test('node-notifier shows text as written, also in the C locale', async () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    for (const [name, value] of Object.entries({ ...desktop.env, LC_ALL: 'C' })) vi.stubEnv(name, value);
    const toast = { key: 'k', category: 'failure', urgency: 'normal', sound: false, actions: [] };
    for (const text of TEXTS) await notifySend.show({ ...toast, title: text, body: text }, () => undefined);

    const shown = await desktop.notifications();
    expect(shown.map(({ body }) => body)).toEqual(TEXTS.map(asMarkup));
    // A title that looks like an option gets an invisible first character.
    expect(shown.map(({ summary }) => summary.replace(/^\u2060-/, '-'))).toEqual(TEXTS);
  });

  test('run-due finds the desktop by its processes, and announces text as written', async () => {
    const box = sandbox(desktop.env);
    const inSession = start('sleep', ['600'], { env: box.env });
    box.onClose(() => inSession.stop());
    await box.client.enqueueAll(TEXTS.map((text) => ({ name: text, remind: text })));

    expect((await box.start(['run-due'], { env: outsideTheDesktop(box) }).done).code).toBe(0);
    const shown = await desktop.notifications();
    expect(shown.map(({ summary, body }) => [summary, body])).toEqual(
      TEXTS.map((text) => [text, asMarkup(text)]),
    );
  });

  test('run-due reads the real signals, and waits for the network to settle', async () => {
    const box = sandbox(desktop.env);
    await desktop.setPower('battery');
    await box.client.enqueueAll([
      { name: 'mains', command: 'true', needs: { power: 'ac' } },
      { name: 'online', command: 'true', needs: { network: 'unmetered' } },
    ]);
    expect(await box.json('run-due')).toMatchObject({ runs: 1 });
    expect(await box.client.query()).toMatchObject([{ state: 'enqueued' }, { state: 'succeeded' }]);
    await desktop.setPower('ac');
    expect(await box.json('run-due')).toMatchObject({ runs: 1 });
  });

  test('the app takes over from run-due without cutting off its job', async () => {
    const box = sandbox(desktop.env);
    await box.client.enqueue({ name: 'long', command: 'touch began; until [ -e go ]; do sleep 0.1; done' });
    const runDue = box.start(['run-due']);
    await until(() => box.exists('began'));
    await startApp(box);
    await desktop.trayEntry(/^long — Running/);
    box.write('go', '');

    expect(await runDue.exited).toBe(0);
    await appIsUp(box);
    expect(await box.client.history('long')).toMatchObject([{ result: 'succeeded' }]);
  });

  test('the login item starts the app hidden, and a login job runs once for app and run-due together', async () => {
    const box = withCrontab(sandbox(desktop.env));
    await box.client.enqueue({ name: 'greet', command: 'true', on: 'login' });
    const first = await startApp(box);
    await appIsUp(box);
    const { login } = await box.client.api.call('os.set', { login: true });
    await box.job('greet', ({ recent }) => recent.length > 0);
    await first.stop();
    await box.json('run-due');

    // As at a login: no LULL_HOME, and a first start, which would open the window.
    fs.rmSync(path.join(box.lullHome, 'settings.json'));
    const { LULL_HOME: _unset, ...env } = box.env;
    await start('gio', ['launch', login.detail], { env }).exited;
    await appIsUp(box);
    const { pid } = await box.client.api.call('status.get', {});
    box.onClose(async () => {
      process.kill(pid);
      await until(() => !fs.existsSync(path.join(box.lullHome, 'lull.sock')) && !isAlive(pid));
    });
    await desktop.trayEntry('Open Lull');
    await expect(desktop.exec('xdotool', 'search', '--onlyvisible', '--pid', String(pid))).rejects.toThrow();
    expect(await box.client.history('greet')).toHaveLength(1);

    expect((await box.client.api.call('os.set', { login: false })).login.installed).toBe(false);
    expect(fs.readdirSync(box.path('.config', 'autostart'))).toEqual([]);
  });

  test("the app passes Task Scheduler's call on to run-due", async () => {
    const box = sandbox(desktop.env);
    await box.client.enqueue({ name: 'due', command: 'true' });
    const app = await startApp(box, { args: ['--run-due', `--home=${box.lullHome}`] });
    expect(await app.exited).toBe(0);
    expect((await box.client.wait('due')).state).toBe('succeeded');
    await until(async () => (await box.client.api.call('status.get', {})).role === 'command');
  });

  test('an AppImage registers itself, not its mount, and puts lull on the PATH', async () => {
    const box = withCrontab(sandbox());
    // All of an AppImage but the mounting: the real AppRun, on a system that restricts user namespaces.
    const cli = installCopy(box, 'mount/resources/app');
    const { binary, args } = await electronRuntime(cli.replace(/cli\.cjs$/, 'app.js'));
    const inMount = `import process from 'node:process'; process.execPath = ${JSON.stringify(box.path('mount', 'lull'))};`;
    const preload = pathToFileURL(box.write('in-mount.mjs', inMount)).href;
    box.write('mount/lull', `#!/bin/sh\nexec '${binary}' --import '${preload}' "$@"\n`, { mode: 0o755 });
    box.write('mount/AppRun', generateAppRunScript({ ExecutableName: 'lull', ResourceName: 'lull' }), {
      mode: 0o755,
    });
    standIn(box, { unshare: 'exit 1' });
    const variables = { APPDIR: box.path('mount'), APPIMAGE: box.path('My Lull.AppImage') };
    const exports = Object.entries(variables).map(([name, value]) => `export ${name}='${value}'`);
    box.write('My Lull.AppImage', `#!/bin/sh\n${exports.join('\n')}\nexec "$APPDIR/AppRun" "$@"\n`, {
      mode: 0o755,
    });

    const entry = box.write('app.mjs', `${inMount} await import(${JSON.stringify(args.at(-1))});`);
    const env = { ...box.env, ...desktop.env, ...variables };
    const lull = (await run(binary, [...args.slice(0, -1), entry, '--install-cli'], { env })).trim();
    expect(lull).toBe(box.path('.local', 'bin', 'lull'));
    await run(lull, ['add', 'hello', '--', 'touch', box.path('ran')], { env: box.env });
    await run(lull, ['os', 'install'], { env: box.env });

    const command = /^@reboot (.*)$/m.exec(box.read('crontab'))[1];
    expect(command).toContain('My Lull.AppImage');
    expect(command).not.toContain(variables.APPDIR);
    await run('/bin/sh', ['-c', command], { env: outsideTheDesktop(box) });
    expect(box.exists('ran')).toBe(true);
  });
});
