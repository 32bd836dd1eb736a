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

/** A Wine of its own, with conda-forge's Node for Windows and the built Lull in `FOLDER`. */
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
    WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe,winedbg.exe=',
  };
  const onHost = (file) => path.join(prefix, 'drive_c', file.slice(3).replaceAll('\\', '/'));
  let started = 0;

  const wine = {
    env,
    onHost,
    node: `${FOLDER}\\node.exe`,
    cli: `${FOLDER}\\app\\dist\\cli.cjs`,
    /** Output goes to a file, since Node cannot use the pipes of Linux there. */
    start(argv, variables = {}) {
      const file = path.join(prefix, `output-${(started += 1)}`);
      const out = fs.openSync(file, 'a');
      const child = spawn('wine', argv, {
        env: { ...env, ...variables },
        cwd: onHost(FOLDER),
        stdio: ['ignore', out, out],
      });
      fs.closeSync(out);
      const output = () => fs.readFileSync(file, 'utf8');
      return { child, output, done: once(child, 'exit').then(([code]) => ({ code, output: output() })) };
    },
    async run(argv, variables) {
      const { code, output } = await wine.start(argv, variables).done;
      if (code !== 0) throw new Error(`${argv.join(' ')}: exit ${code}\n${output}`);
      return output;
    },
    async close() {
      await start('wineserver', ['--kill'], { env }).exited;
      await start('wineserver', ['--wait'], { env }).exited;
      await screen.stop();
      fs.rmSync(prefix, { recursive: true, force: true, maxRetries: 5 });
    },
  };
  try {
    fs.mkdirSync(onHost(FOLDER), { recursive: true });
    const conda = ['--root-prefix', path.join(prefix, 'mamba'), '--prefix', path.join(prefix, 'node')];
    const from = ['--platform', 'win-64', '--override-channels', '-c', 'conda-forge'];
    await run('micromamba', ['create', '--yes', '--no-deps', ...conda, ...from, 'nodejs=20']);
    fs.copyFileSync(path.join(prefix, 'node', 'node.exe'), onHost(wine.node));
    await installLull(onHost(`${FOLDER}\\app`), path.join(prefix, 'npm'));
    await wine.run(['wineboot', '--init']);
    await wine.run(['winecfg', '-v', 'win10']);
    // Keeps Wine's own services up between commands.
    wine.start([wine.node, '-e', 'setInterval(() => {}, 1e6)']);
  } catch (error) {
    await wine.close();
    throw error;
  }
  return wine;
}
