import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { run, start } from '../support/processes.js';
import { ROOT } from '../support/sandbox.js';
import { until } from '../support/until.js';

/** Spaces, and letters of more than one code page. */
export const FOLDER = 'C:\\My Lull é東';

/** Neither Debian nor conda-forge has a restic for Windows. From 0.17 it needs Wine 9 or later. */
export const RESTIC = process.env.LULL_TEST_WINDOWS_RESTIC;

async function installLull(app, work) {
  for (const part of ['dist', 'resources', 'package.json'])
    fs.cpSync(path.join(ROOT, part), path.join(app, part), { recursive: true });
  const { bundleDependencies } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
  const versionOf = (name) =>
    JSON.parse(fs.readFileSync(path.join(ROOT, 'node_modules', name, 'package.json'), 'utf8')).version;
  const packages = bundleDependencies.map((name) => `${name}@${versionOf(name)}`);
  await run('npm', [
    'install',
    '--prefix',
    work,
    '--os=win32',
    '--cpu=x64',
    '--ignore-scripts',
    '--no-audit',
    ...packages,
  ]);
  fs.renameSync(path.join(work, 'node_modules'), path.join(app, 'node_modules'));
}

async function fromCondaForge(name, work) {
  const prefix = fs.mkdtempSync(path.join(work, 'conda-'));
  const conda = ['--root-prefix', path.join(work, 'mamba'), '--prefix', path.join(prefix, 'env')];
  const from = ['--platform', 'win-64', '--override-channels', '-c', 'conda-forge'];
  await run('micromamba', ['create', '--yes', '--no-deps', ...conda, ...from, name]);
  return path.join(prefix, 'env');
}

/** PowerShell 7 takes the place of the 5.1 that Windows has. */
async function installPowerShell(folder, work) {
  const installed = await fromCondaForge('powershell=7.5', work);
  const program = fs.readdirSync(installed, { recursive: true }).find((file) => file.endsWith('/pwsh.exe'));
  fs.cpSync(path.join(installed, path.dirname(program)), folder, { recursive: true });
  fs.renameSync(path.join(folder, 'pwsh.exe'), path.join(folder, 'powershell.exe'));
}

/** A Wine of its own, with conda-forge's Node and PowerShell for Windows, and the built Lull in `FOLDER`. */
export async function createWine() {
  const prefix = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'lull-wine-')));
  const screen = start('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp']);
  const env = {
    PATH: process.env.PATH,
    HOME: prefix,
    LANG: 'C.UTF-8',
    DISPLAY: `:${await until(() => /^(\d+)\n/m.exec(screen.output())?.[1], 'Xvfb to start')}`,
    WINEPREFIX: prefix,
    WINEDEBUG: '-all',
    // With the debugger, a crash would be a hang.
    WINEDLLOVERRIDES: 'mshtml,winemenubuilder.exe,winedbg.exe=;powershell.exe=n',
  };
  const onHost = (file) => path.join(prefix, 'drive_c', file.slice(3).replaceAll('\\', '/'));
  let started = 0;

  async function stopServer() {
    await start('wineserver', ['--kill'], { env }).exited;
    await start('wineserver', ['--wait'], { env }).exited;
  }

  const wine = {
    env,
    onHost,
    node: `${FOLDER}\\node.exe`,
    cli: `${FOLDER}\\app\\dist\\cli.cjs`,
    /** Output goes to a file, since Node cannot use the pipes of Linux there. */
    start(argv, variables = {}, input = undefined) {
      const file = path.join(prefix, `output-${(started += 1)}`);
      const out = fs.openSync(file, 'a');
      fs.writeFileSync(`${file}.in`, input ?? '');
      const given = input === undefined ? 'ignore' : fs.openSync(`${file}.in`);
      const child = spawn('wine', argv, {
        env: { ...env, ...variables },
        cwd: onHost(FOLDER),
        stdio: [given, out, out],
      });
      fs.closeSync(out);
      const output = () => fs.readFileSync(file, 'utf8');
      return { child, output, done: once(child, 'exit').then(([code]) => ({ code, output: output() })) };
    },
    async run(argv, variables, input) {
      const { code, output } = await wine.start(argv, variables, input).done;
      if (code !== 0) throw new Error(`${argv.join(' ')}: exit ${code}\n${output}`);
      return output;
    },
    /** Wine reads its drives' labels only as it starts. */
    async restart() {
      await stopServer();
      // Keeps Wine's own services up between commands.
      const stayer = wine.start([wine.node, '-e', 'console.log("up"); setInterval(() => {}, 1e6)']);
      await until(() => /^up/m.test(stayer.output()), 'Wine to start');
    },
    async close() {
      await stopServer();
      await screen.stop();
      fs.rmSync(prefix, { recursive: true, force: true, maxRetries: 5 });
    },
  };
  try {
    fs.mkdirSync(onHost(FOLDER), { recursive: true });
    const node = await fromCondaForge('nodejs=20', prefix);
    fs.copyFileSync(path.join(node, 'node.exe'), onHost(wine.node));
    await installLull(onHost(`${FOLDER}\\app`), path.join(prefix, 'npm'));
    // Else it would ask whether to download Mono.
    await wine.run(['wineboot', '--init'], { WINEDLLOVERRIDES: `mscoree,${env.WINEDLLOVERRIDES}` });
    await wine.run(['winecfg', '-v', 'win10']);
    await installPowerShell(onHost('C:\\windows\\system32\\WindowsPowerShell\\v1.0'), prefix);
    if (RESTIC) fs.copyFileSync(RESTIC, onHost('C:\\windows\\restic.exe'));
    await wine.restart();
  } catch (error) {
    await wine.close();
    throw error;
  }
  return wine;
}
