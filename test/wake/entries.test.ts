import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeFiles } from '../../main/platform/entries.js';
import { splitCommand } from '../../main/importers/crontab.js';
import { linux } from '../../main/platform/linux/index.js';
import { parseTimer } from '../../main/platform/linux/systemd.js';
import { taskScheduler } from '../../main/platform/windows/schtasks.js';
import { currentLauncher } from '../../main/wake/launcher.js';
import { planLogin } from '../../main/wake/login-item.js';
import { AWKWARD, has, installCopy } from '../support/installs.js';
import { run, start } from '../support/processes.js';
import { ROOT, sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

const SCHEMA = [
  path.join(ROOT, '..', 'shared', 'data', 'task-scheduler.xsd'),
  process.env.LULL_TEST_TASK_SCHEMA,
].find((file) => file && fs.existsSync(file));

/** Lull and its folder under awkward paths, with one job that is due and one that is not, and the plan for them. */
async function planned(backend) {
  const box = sandbox();
  const cli = installCopy(box, AWKWARD);
  const home = (box.env.LULL_HOME = box.path(`${AWKWARD} "state" \\\\n`));
  const lull = (...args) => run(process.execPath, [cli, ...args], { env: box.env });
  await lull('add', 'later', '--at', '2031-03-01T09:30:20Z', '--', 'true');
  const plan = JSON.parse(await lull('os', 'install', '--dry-run', '--json', '--backend', backend));
  await lull('add', 'now', '--', 'touch', box.path('ran'));
  return { box, cli, home, ...plan };
}

/** What systemd makes of an `ExecStart`, from its own dump of the unit. The dump is quoted for a shell. */
async function commandLineIn(unit) {
  const env = { ...process.env, SYSTEMD_LOG_LEVEL: 'debug', XDG_RUNTIME_DIR: path.dirname(unit) };
  const { stdout } = await start('systemd-analyze', ['--user', 'verify', '--man=no', unit], { env }).done;
  const line = /Command Line: (.*run-due .*)/.exec(stdout)[1];
  const words = (await run('sh', ['-c', `printf '%s\\0' ${line}`])).split('\0').slice(0, -1);
  // Variables are the one thing that it expands later, at the start.
  return words.map((word) => word.replace(/\$(.?)/g, (_all, next) => (next === '$' ? '$' : `<${next}>`)));
}

describe('with awkward paths', () => {
  test.skipIf(!has('systemd-analyze'))(
    'systemd accepts the units, and their command runs a job',
    async () => {
      const { box, files, commands } = await planned('systemd');
      const units = files.map((file) => box.write(path.basename(file.path), file.content));
      const env = { ...process.env, XDG_RUNTIME_DIR: box.home };
      const verdict = await start('systemd-analyze', ['--user', 'verify', '--man=no', ...units], { env })
        .done;
      expect(verdict).toMatchObject({ code: 0, stdout: '', stderr: expect.not.stringContaining('lull-') });
      expect(files[1].content).toMatch(/^OnCalendar=2031-03-01 09:30:20 UTC\nPersistent=true$/m);
      expect(commands.at(-1)).toEqual(['systemctl', '--user', 'restart', path.basename(units[1])]);

      const [program, ...args] = await commandLineIn(units[0]);
      await run(program, args, { env: {} });
      expect(box.exists('ran')).toBe(true);
      expect(box.exists('.config')).toBe(false);
    },
  );

  test.skipIf(!has('systemd-analyze'))('systemd accepts a timer with no deadline', async () => {
    const box = sandbox();
    const { files } = await box.json('os', 'install', '--dry-run', '--backend', 'systemd');
    const units = files.map((file) => box.write(path.basename(file.path), file.content));
    await run('systemd-analyze', ['--user', 'verify', '--man=no', ...units], {
      env: { ...process.env, XDG_RUNTIME_DIR: box.home },
    });
    expect(files[1].content).not.toContain('OnCalendar');
  });

  test("the crontab's line runs a job, and its catch-up line only once the time has passed", async () => {
    const { box, files } = await planned('cron');
    const [, atBoot, , catchUp] = files[0].content.split('\n');
    const runLine = (line) => {
      const { command, stdin } = splitCommand(line.replace(/^(@reboot|\*\/5 \* \* \* \*) /, ''));
      expect(stdin).toBeUndefined();
      return run('/bin/sh', ['-c', command], { env: { PATH: '/usr/bin:/bin' } });
    };
    await runLine(catchUp);
    expect(box.exists('ran')).toBe(false);
    await runLine(catchUp.replace(/-lt \d+/, '-lt 1000'));
    expect(box.exists('ran')).toBe(true);
    expect(atBoot.slice('@reboot '.length)).toBe(catchUp.split(' || ').at(-1));
  });

  test.skipIf(!has('plistutil') || !has('python3'))(
    'the plist is sound, and its program runs a job',
    async () => {
      const { box, files } = await planned('launchd');
      await run('plistutil', ['-i', box.write('agent.plist', files[0].content), '-o', box.path('agent.bin')]);
      const toJson = 'import json, plistlib, sys; print(json.dumps(plistlib.load(open(sys.argv[1], "rb"))))';
      const agent = JSON.parse(await run('python3', ['-c', toJson, box.path('agent.bin')]));
      expect(agent).toMatchObject({ RunAtLoad: true, StartOnMount: true, AbandonProcessGroup: true });
      expect(agent.StartCalendarInterval.map(({ Minute }) => Minute)).toEqual([
        0, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55,
      ]);

      expect(agent.ProgramArguments[0]).toMatch(/\/Lull$/);
      writeFiles({ files: files.slice(1) });
      await run(agent.ProgramArguments[0], agent.ProgramArguments.slice(1), { env: {} });
      expect(box.exists('ran')).toBe(true);
    },
  );

  test.skipIf(!has('xmllint'))(
    "the task holds its paths, and none of the scheduler's harmful defaults",
    async () => {
      const { box, cli, files } = await planned('schtasks');
      const file = box.write('task.xml', `\ufeff${files[0].content}`, 'utf16le');
      const value = async (name) =>
        (await run('xmllint', ['--xpath', `string(//*[local-name()="${name}"])`, file])).trim();
      expect(await value('Arguments')).toContain(`"${cli}" run-due --home "`);
      const wanted = {
        StartBoundary: '2031-03-01T09:30:20Z',
        DisallowStartIfOnBatteries: 'false',
        StopIfGoingOnBatteries: 'false',
        StartWhenAvailable: 'true',
        ExecutionTimeLimit: 'PT0S',
        RunLevel: 'LeastPrivilege',
      };
      for (const [name, text] of Object.entries(wanted))
        expect([name, await value(name)]).toEqual([name, text]);
    },
  );

  test("the task is valid by Microsoft's schema", async ({ skip }) => {
    skip(
      !SCHEMA || !has('xmllint'),
      'needs xmllint, and task-scheduler.xsd in ../shared/data or LULL_TEST_TASK_SCHEMA',
    );
    const { box, files } = await planned('schtasks');
    const entry = {
      name: 'x',
      home: box.home,
      launcher: currentLauncher(),
      at: 0,
      isWatching: true,
      alarm: 0,
      cues: [{ kind: 'power', name: '' }],
    };
    for (const { content } of [...files, ...taskScheduler.plan(entry).files]) {
      const file = box.write('task.xml', `\ufeff${content}`, 'utf16le');
      const { code, stderr } = await start('xmllint', ['--noout', '--schema', SCHEMA, file]).done;
      expect([code, stderr]).toEqual([0, `${file} validates\n`]);
    }
  });

  test.skipIf(!has('gio') || !has('desktop-file-validate'))(
    'the autostart entry starts the app, hidden',
    async () => {
      const box = sandbox();
      const app = box.write(`${AWKWARD}/app`, `#!/bin/sh\nprintf '%s\\n' "$@" > '${box.path('args')}'\n`, {
        mode: 0o755,
      });
      const home = box.path(`${AWKWARD} "\`state\`" \\n`);
      const { files } = await planLogin(
        { paths: { home }, platform: linux },
        { ...currentLauncher(), app: [app] },
      );
      const entry = box.write('lull.desktop', files[0].content);
      expect(await run('desktop-file-validate', [entry])).toBe('');
      await run('gio', ['launch', entry]);
      expect(await until(() => box.read('args'))).toBe(`--hidden\n--home=${home}\n`);
    },
  );
});

test("reads systemd's word on the timer", () => {
  const shown = (state, enabled, next) =>
    parseTimer(
      `NextElapseUSecRealtime=${next}\nLoadState=loaded\nActiveState=${state}\nUnitFileState=${enabled}\n`,
      'x',
    );
  expect(shown('active', 'enabled', 'Fri 2030-03-01 09:30:00 UTC')).toMatchObject({
    installed: true,
    at: Date.UTC(2030, 2, 1, 9, 30),
  });
  expect(shown('active', 'enabled', '')).toMatchObject({ installed: true, at: null });
  expect(shown('inactive', 'enabled', '')).toMatchObject({ installed: false, detail: 'x.timer is stopped' });
  expect(shown('active', 'disabled', '')).toMatchObject({ installed: false, detail: 'x.timer is disabled' });
  expect(parseTimer('LoadState=not-found\n', 'x').installed).toBe(false);
});
