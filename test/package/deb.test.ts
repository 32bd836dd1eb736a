import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { electronRuntime } from '../../scripts/electron-runtime.js';
import { describeOnDesktop } from '../support/desktop.js';
import { AWKWARD } from '../support/installs.js';
import { run, start } from '../support/processes.js';
import { until } from '../support/until.js';
import { asRoot, buildDeb, rootCommand, throwAwayUser } from './support.js';

// These install a package, add a user and start cron. They run with LULL_TEST_MACHINE=1, as root or with sudo.
describe.runIf(process.env.LULL_TEST_MACHINE && process.platform === 'linux')('the installed deb', () => {
  const cleanups = [];
  let deb;
  let zip;
  let user;

  beforeAll(async () => {
    if (fs.existsSync('/opt/Lull'))
      throw new Error('Lull is installed on this machine, and this test would remove it');
    const built = await buildDeb(process.env, { withZip: true });
    zip = built.zip;
    cleanups.unshift(built.remove);
    deb = path.basename(built.deb);
    cleanups.unshift(() => asRoot('dpkg', '--purge', 'lull'));
    await asRoot('dpkg', '--install', built.deb);
    user = await throwAwayUser();
    cleanups.unshift(() => user.remove());
  }, 600_000);

  afterAll(async () => {
    for (const cleanup of cleanups) await cleanup();
    if (deb) expect(fs.readdirSync('/usr/bin')).not.toContain('lull');
  });

  test('says in its name whether it is built on the fallback runtime', async () => {
    expect(deb.includes('fallback')).toBe((await electronRuntime()).fallback !== null);
    expect(await run('desktop-file-validate', ['/usr/share/applications/lull.desktop'])).toBe('');
  });

  test('has a manual page, and completions where each shell looks', async () => {
    expect(await run('zcat', ['/usr/share/man/man1/lull.1.gz'])).toContain('lull import');
    expect(await user.run(['fish', '-c', 'complete -C "lull hist"'])).toMatch(/^history\t/);
    expect(await user.run(['zsh', '-c', 'autoload compinit; compinit -uD; print $_comps[lull]'])).toBe(
      '_lull\n',
    );
    const bash = '. /usr/share/bash-completion/completions/lull; complete -p lull';
    expect(await user.run(['bash', '-c', bash])).toBe('complete -F _lull lull\n');
  });

  test('has what answers ssh for a backup', async () => {
    const askpass = '/opt/Lull/resources/app/resources/askpass';
    expect(await user.run([askpass, 'password:'], { LULL_SSH_PASSWORD: 'right' })).toBe('right\n');
  });

  describeOnDesktop('for an ordinary user', (desktop) => {
    test('a TypeScript job added with lull runs, shows in the tray and is announced', async () => {
      const lull = (...args) => user.run(['lull', ...args], desktop.env);
      await lull('settings', 'set', 'welcomed=true');
      const program = /^Exec=(\S+)/m.exec(fs.readFileSync('/usr/share/applications/lull.desktop', 'utf8'))[1];
      const app = user.start([program], desktop.env);
      onTestFinished(() => app.stop());
      await desktop.trayEntry('No jobs yet');

      await user.write('job.ts', 'const sum: number = 40 + 2;\nexport default (): object => ({ sum });\n');
      await lull('add', 'typed', '--every', '1d', '--script', 'job.ts');
      expect(JSON.parse(await lull('wait', 'typed', '--json')).output).toEqual({ sum: 42 });
      await desktop.trayEntry(/^typed — Next run/);
      await desktop.notification(/^typed succeeded$/);
      await desktop.clickTray('Quit');
      expect(await app.exited).toBe(0);
    });

    test('the zip starts from where it is unpacked, and gives a lull that can be removed again', async () => {
      const env = { ...desktop.env, LULL_HOME: `${user.home}/from-zip` };
      await user.run(['unzip', '-q', zip, '-d', 'My Apps']);
      const shim = (await user.run(['My Apps/Lull/lull', '--install-cli'], env)).trim();
      await user.run([shim, 'settings', 'set', 'welcomed=true'], env);
      const app = user.start(['My Apps/Lull/lull'], env);
      onTestFinished(() => app.stop());
      await desktop.trayEntry('No jobs yet');
      await user.run([shim, 'add', 'zipped', '--', 'true'], env);
      await desktop.notification(/^zipped succeeded$/);
      await desktop.clickTray('Quit');
      expect(await app.exited).toBe(0);
      await user.run([shim, 'os', 'uninstall', '--all'], env);
      expect(await user.run(['ls', '.local/bin'])).toBe('');
    });

    test(
      'with Lull closed, cron wakes it, the job is announced, and nothing stays; and the self-test passes',
      { timeout: 240_000 },
      async () => {
        const env = { ...desktop.env, LULL_HOME: `${user.home}/${AWKWARD} \\\\` };
        const lull = (...args) => user.run(['lull', ...args], env);
        // cron runs one line itself, and Lull runs its imported twin: the two must agree.
        const table = (file) =>
          `WORDS = " $HOME ~"\n* * * * * { printf '\\%s|' "$WORDS" "$PWD" 'a\\\\b\\c'; cat; } > ${file} # note%one \\\\ \\x%5\\%\n`;
        await user.run(['crontab', '-'], {}, { input: table('by-cron') });
        await user.write('table', table('by-lull'));
        await lull('import', 'crontab', 'table');
        await lull('resume', '--all');
        await lull('add', 'woken', '--', 'echo no disk > /dev/stderr; exit 3');
        await lull('os', 'install', '--backend', 'cron');
        // Only the timed line may do the waking, not the daemon's start.
        const lines = (await user.run(['crontab', '-l'])).replace(/^@reboot .*\n/m, '');
        await user.run(['crontab', '-'], {}, { input: lines });
        await until(() => !user.processes().length, 'Lull to be closed');

        // Where the machine's own daemon runs, this one exits at once and leaves the work to that.
        const daemon = start(...rootCommand('/usr/sbin/cron', '-f'));
        onTestFinished(() => daemon.stop());
        // Beside it, since both wait for cron's next minute.
        const other = await throwAwayUser('b');
        onTestFinished(() => other.remove());
        const selfTest = until(() => run('pgrep', ['-x', 'cron'])).then(() =>
          other.run(['lull', 'doctor', '--self-test', '--json'], desktop.env),
        );
        const announced = async () =>
          (await desktop.notifications()).find(({ summary }) => summary === 'woken failed');
        expect(await until(announced, 'cron to wake Lull', 150_000)).toMatchObject({
          body: 'exit 3: no disk',
        });
        await until(() => !user.processes().length, 'every process to end');
        expect(await user.read('by-lull')).toBe(await user.read('by-cron'));

        const { wake } = JSON.parse(await lull('os', 'status', '--json'));
        expect(Date.parse(wake.nextWakeAt)).toBeGreaterThan(Date.now());
        await lull('os', 'uninstall');
        expect(await user.run(['crontab', '-l'])).toBe(table('by-cron'));

        const passed = await run(process.execPath, ['scripts/judge-self-test.js'], { input: await selfTest });
        expect(passed).toMatch(/passed +wake-up: cron/);
        await desktop.notification(/self-test has ended/);
        expect((await other.start(['crontab', '-l']).done).stderr).toMatch(/^no crontab/);
        expect(await other.run(['find', '.', '-ipath', './*lull*'])).toBe('');
      },
    );
  });
});
