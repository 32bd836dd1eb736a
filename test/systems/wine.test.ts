import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { windowsWord } from '../../main/base/quote.js';
import { reportText } from '../../main/words/self-test.js';
import { run } from '../support/processes.js';
import { ROOT } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { FOLDER, RESTIC, createWine } from './wine.js';
import { filesUnderWine } from './wine-files.js';

const RECORD_ARGS = 'require("fs").writeFileSync("args", JSON.stringify(process.argv.slice(2)))';

/** Warnings, and Wine's own words, come in the same file. */
const answerIn = (output) => JSON.parse(/^[[{][^]*^[\]}]/m.exec(output)[0]);

describe.runIf(process.env.LULL_TEST_SYSTEM === 'wine')('on Windows Node, under Wine', () => {
  let wine;
  let users = 0;
  beforeAll(async () => void (wine = await createWine()), 600_000);
  afterAll(() => wine?.close());

  /** A folder of the test's own, with a LULL_HOME in it. */
  function user() {
    const home = `${FOLDER}\\user ü ${(users += 1)}`;
    const env = { LULL_HOME: `${home}\\state 東` };
    const file = (name) => wine.onHost(`${home}\\${name}`);
    fs.mkdirSync(file(''));
    const lull = [wine.node, wine.cli];
    const box = {
      home,
      env,
      read: (name) => fs.readFileSync(file(name), 'utf8'),
      exists: (name) => fs.existsSync(file(name)),
      file,
      write(name, text, options) {
        fs.mkdirSync(path.dirname(file(name)), { recursive: true });
        fs.writeFileSync(file(name), text, options);
        return `${home}\\${name}`;
      },
      start: (...args) => wine.start([...lull, ...args], env),
      feed: async (input, ...args) => answerIn(await wine.run([...lull, '--json', ...args], env, input)),
      json: (...args) => box.feed(undefined, ...args),
      /** Wine sets USERPROFILE itself, whatever it is given. */
      moveHome(folder) {
        lull.splice(1, 0, '-r', box.write('home.cjs', `process.env.USERPROFILE = ${JSON.stringify(folder)}`));
        env.LULL_HOME = `${folder}\\AppData\\Local\\Lull`;
      },
      history: async (name) => (await box.json('history', name)).runs,
      apply: (...jobs) =>
        box.json(
          'apply',
          box.write(
            'jobs.json',
            JSON.stringify({ jobs: jobs.map((job) => ({ cwd: home, notify: 'never', ...job })) }),
          ),
        ),
      async serve() {
        const server = box.start('serve');
        onTestFinished(() => void server.child.kill('SIGKILL'));
        await until(() => /is running jobs/.test(server.output()), 'lull serve to start');
        return server;
      },
    };
    return box;
  }
  const isAlive = async (pid) =>
    (await wine.start([wine.node, '-e', `process.kill(${pid}, 0)`]).done).code === 0;
  /** A program that notes its id under `name`, and then stays. */
  const stayer = (name, more = '') =>
    `${more}; require("fs").writeFileSync("${name}", String(process.pid)); setInterval(() => {}, 1000)`;

  test('commands, the store and run-due work under paths with spaces and other alphabets', async () => {
    const box = user();
    box.write('job.ts', 'const sum: number = 40 + 2;\nexport default (): object => ({ sum });\n');
    await box.apply(
      { name: 'café 東', command: [wine.node, '-p', 'process.cwd()'] },
      { name: 'typed', script: 'job.ts' },
    );
    expect(await box.json('run-due')).toEqual({ runs: 2, deferred: false });
    expect(await box.json('show', 'typed')).toMatchObject({ state: 'succeeded', output: { sum: 42 } });
    expect((await box.start('logs', 'café 東').done).output).toContain(box.home);
  });

  test('the lock admits one owner, commands reach it by its named pipe, and a kill frees both', async () => {
    const box = user();
    const server = await box.serve();
    expect(await box.start('serve').done).toMatchObject({
      code: 1,
      output: expect.stringContaining('already running'),
    });
    await box.apply({
      name: 'long',
      command: [wine.node, '-e', `if (process.env.LULL_ATTEMPT == 1) { ${stayer('pid')} }`],
    });
    const pid = await until(() => box.read('pid'));
    expect(await box.json('run-due')).toEqual({ runs: 0, deferred: true });

    server.child.kill('SIGKILL');
    await server.done;
    expect(await box.json('run-due')).toEqual({ runs: 1, deferred: false });
    expect(await box.history('long')).toMatchObject([{ stopReason: 'crash' }, { result: 'succeeded' }]);
    expect(await isAlive(pid)).toBe(false);
  });

  test('a string goes to cmd.exe as it is, and its exit code comes back', async () => {
    const box = user();
    box.write('print.js', RECORD_ARGS);
    await box.apply({
      name: 'line',
      command: `"${wine.node}" print.js "a & b" %WORD% && exit 3`,
      env: { WORD: 'é東' },
    });
    await box.json('run-due');
    expect(JSON.parse(box.read('args'))).toEqual(['a & b', 'é東']);
    expect(await box.history('line')).toMatchObject([{ exitCode: 3 }]);
  });

  // None has a `%`: Wine's cmd.exe expands what a variable holds once more, so no quoting can protect it.
  test.each([
    [['two words', 'é東', '', 'C:\\my dir\\']],
    [['a & b', 'x | y', '(a) > b', '^']],
    [['say "hi" & exit 9']],
  ])('a .cmd file on the PATH gets %j as written', async (args) => {
    const box = user();
    box.write('print.js', RECORD_ARGS);
    box.write('pass on.cmd', '@"%NODE%" print.js %*\r\n');
    await box.apply({
      name: 'batch',
      command: ['pass on', ...args],
      env: { NODE: wine.node, PATH: box.home },
    });
    await box.json('run-due');
    expect(JSON.parse(box.read('args'))).toEqual(args);
  });

  test('a stop is Ctrl+C first, so that a program behind cmd.exe can release its lock', async () => {
    const box = user();
    const cleanUp =
      'process.on("SIGINT", () => setTimeout(() => { require("fs").rmSync("lock"); process.exit(1); }, 1000))';
    box.write('tool.js', stayer('lock', cleanUp));
    await box.serve();
    await box.apply({ name: 'tool', command: `"${wine.node}" tool.js`, stop: { wait: '1h' } });
    await until(() => box.read('lock'));
    await box.json('cancel', 'tool');
    await until(async () => (await box.history('tool'))[0].end);
    expect(box.exists('lock')).toBe(false);
  });

  test('what ignores that is ended by force, with its orphans and what it starts meanwhile', async () => {
    const box = user();
    const spawn = (script) =>
      `require("child_process").spawn(process.execPath, ["${script}"], { detached: true, stdio: "ignore" }).unref()`;
    box.write('late.js', stayer('late'));
    box.write('middle.js', spawn('late.js'));
    box.write('child.js', stayer('child'));
    box.write(
      'first.js',
      stayer('first', `${spawn('child.js')}; process.on("SIGINT", () => ${spawn('middle.js')})`),
    );
    await box.serve();
    await box.apply({ name: 'tree', command: [wine.node, 'first.js'], stop: { wait: '8s' } });
    await until(() => box.read('child') && box.read('first'));
    expect(await isAlive(box.read('child'))).toBe(true);
    await box.json('cancel', 'tree');
    await until(async () => (await box.history('tree'))[0].end);
    for (const name of ['first', 'child', 'late'])
      expect([name, await isAlive(box.read(name))]).toEqual([name, false]);
  });

  // `stall` cannot be shown: asked for a process's times, Wine gives those of the one that asks.
  test('low priority reaches the process', async () => {
    const box = user();
    const report = [
      wine.node,
      '-e',
      'setTimeout(() => fs.writeFileSync(process.env.LULL_JOB, String(os.getPriority())), 500)',
    ];
    await box.apply({ name: 'low', command: report, priority: 'low' }, { name: 'normal', command: report });
    await box.json('run-due');
    expect([box.read('low'), box.read('normal')]).toEqual(['19', '0']);
  });

  test('power and idle time come from Win32, with Lull closed', async () => {
    const box = user();
    const first = await box.json('signals');
    expect(first).toMatchObject({
      power: expect.stringMatching(/^(ac|battery)$/),
      idleSeconds: expect.any(Number),
      sources: { power: 'GetSystemPowerStatus', idle: 'GetLastInputInfo' },
    });
    const idle = async () => (await box.json('signals')).idleSeconds;
    const before = await until(async () => ((await idle()) > 15 ? idle() : false), 'the idle time to grow');
    const press =
      'require("./app/node_modules/koffi").load("user32.dll").func("void keybd_event(uint8, uint8, uint, intptr_t)")(16, 0, 0, 0)';
    await wine.run([wine.node, '-e', press]);
    expect(await idle()).toBeLessThan(before);
  });

  test("the task's command runs a job without a console, and gives run-due's exit code", async () => {
    const box = user();
    await box.apply({ name: 'due', command: 'echo ran> ran', longRunning: true });
    const { files } = await box.json('os', 'install', '--dry-run');
    const [, command, words] = /<Command>(.*)<\/Command>\s*<Arguments>(.*)<\/Arguments>/.exec(
      files[0].content,
    );
    const start = `process.exit(child_process.spawnSync(process.env.FILE, [process.env.WORDS], { windowsVerbatimArguments: true }).status)`;
    // Wine's script host lacks the switch that names the language.
    const exitOf = async (line) =>
      (
        await wine.start([wine.node, '-e', start], { FILE: command, WORDS: line.replace('//E:JScript ', '') })
          .done
      ).code;
    expect(await exitOf(words)).toBe(0);
    expect(box.exists('ran')).toBe(true);
    expect(
      await exitOf(words.replace(windowsWord(box.env.LULL_HOME), windowsWord(`${box.home}\\ran\\state`))),
    ).toBe(1);
  });

  test('a notification registers the app, so that Windows knows its sender', async () => {
    const box = user();
    await box.apply({ name: 'note', remind: 'Stretch', cwd: undefined, notify: undefined });
    // The toast's own helper crashes, since Wine has no WinRT.
    expect((await box.start('run-due').done).code).toBe(0);
    const key = 'HKCU\\Software\\Classes\\AppUserModelId\\app.lull.Lull';
    expect(await wine.run(['reg', 'query', key, '/v', 'DisplayName'])).toMatch(/REG_SZ\s+Lull/);
  });

  test("what cmd.exe prints is UTF-8 in the log, and it gets the job's input", async () => {
    const box = user();
    await box.apply(
      { name: 'echo', command: 'echo Grüße 東京!' },
      { name: 'input', command: `"${wine.node}" -e "process.stdin.pipe(process.stdout)"`, stdin: 'fed' },
      { name: 'powershell', command: 'Write-Output "Grüße 東京"', shell: 'powershell' },
    );
    await box.json('run-due');
    for (const [name, text] of Object.entries({
      echo: 'Grüße 東京!',
      input: 'fed',
      powershell: 'Grüße 東京',
    }))
      expect((await box.start('logs', name).done).output).toContain(text);
  });

  test("a program that winget installs while Lull runs is found, also under its download's name", async () => {
    const box = user();
    await box.serve();
    await box.apply({ name: 'tool', command: ['tool', '-e', 'fs.writeFileSync("ran", "")'] });
    await until(async () => (await box.json('show', 'tool')).state === 'failed');
    const program = 'WinGet\\Packages\\tool\\tool_1.2.3_windows_amd64.exe';
    const folder = path.win32.dirname(box.write(program, fs.readFileSync(wine.onHost(wine.node))));
    await wine.run([
      'reg',
      'add',
      'HKCU\\Environment',
      '/v',
      'Path',
      '/t',
      'REG_EXPAND_SZ',
      '/d',
      folder,
      '/f',
    ]);
    onTestFinished(() => wine.run(['reg', 'delete', 'HKCU\\Environment', '/v', 'Path', '/f']));
    await box.json('run', 'tool');
    await until(() => box.exists('ran'));
  });

  test('the self-test passes all that Wine has, and fails at WinRT and Task Scheduler, which it lacks', async () => {
    const box = user();
    const { code, output } = await box.start('doctor', '--self-test', '--json').done;
    const { steps } = answerIn(output);
    console.log(reportText(answerIn(output)));
    const named = (result) => steps.flatMap((step) => (step.result === result ? step.name : []));
    expect(named('failed')).toEqual(['network', 'power saving', 'wake-up']);
    expect(named('skipped')).toEqual(RESTIC ? [] : ['backup', 'proof', 'restore']);
    expect(steps.find(({ name }) => name === 'secret').message).toContain('DPAPI');
    expect([code, box.exists('state 東')]).toEqual([1, false]);
  });

  test("the installer's script adds the folder of lull.cmd to the PATH once, and takes it out again", async () => {
    const box = user();
    const script = box.write(
      'user-path.ps1',
      fs.readFileSync(path.join(ROOT, 'resources', 'package', 'user-path.ps1')),
    );
    const line = (more) => ({
      name: `path${more}`,
      command: `& '${script}' ${more}`,
      shell: ['powershell', '-ExecutionPolicy', 'Bypass'],
    });
    const stored = () => wine.run(['reg', 'query', 'HKCU\\Environment', '/v', 'Path']);
    await box.apply(line(''), { ...line(''), name: 'again', after: 'path' });
    await box.json('run-due');
    expect((await stored()).match(/\\bin\b/g)).toHaveLength(1);
    await box.apply(line('-Remove'));
    await box.json('run-due');
    expect(await stored()).not.toContain('\\bin');
  });

  filesUnderWine(() => wine, user);

  test("the installer's own part compiles, and its uninstaller removes the OS entries, but not in an update", async () => {
    const box = user();
    const bin = wine.onHost(`${box.home}\\resources\\bin`);
    fs.mkdirSync(bin, { recursive: true });
    fs.writeFileSync(path.join(bin, 'lull.cmd'), '@echo %*>> "%~dp0..\\..\\calls"\r\n');
    // electron-builder's frame needs plug-ins that only it has. This one gives the macros what that does.
    const frame = `Target amd64-unicode
!include LogicLib.nsh
!define isUpdated '"\${UPDATED}" == "yes"'
!include "${path.join(ROOT, 'resources', 'package', 'installer.nsh')}"
OutFile frame.exe
RequestExecutionLevel user
SilentInstall silent
Section
  StrCpy $INSTDIR $EXEDIR
  !insertmacro customInstall
  !insertmacro customUnInstall
SectionEnd\n`;
    for (const updated of ['yes', 'no']) {
      await run('makensis', ['-WX', `-DUPDATED=${updated}`, wine.onHost(box.write('frame.nsi', frame))], {
        env: wine.env,
      });
      await wine.run([`${box.home}\\frame.exe`]);
      expect(box.exists('calls')).toBe(updated === 'no');
    }
    expect(box.read('calls')).toBe('os uninstall\r\nos uninstall --login\r\n');
  });
});
