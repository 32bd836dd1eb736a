// `npm start`: runs the app, or says what is missing and runs `lull serve`, so that jobs run either way.
import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT, electronRuntime } from './electron-runtime.js';

const LIBRARIES = 'sudo apt-get install libgtk-3-0 libnss3 libasound2 libgbm1 libxss1';

/** Chromium's sandbox needs either user namespaces, or a helper that root owns. */
function sandboxAdvice(binary) {
  const helper = path.join(path.dirname(binary), 'chrome-sandbox');
  const stat = fs.statSync(helper, { throwIfNoEntry: false });
  const isSetUp = stat?.uid === 0 && (stat.mode & 0o4000) !== 0;
  const probe =
    process.getuid() === 0 || isSetUp
      ? { status: 0 }
      : spawnSync('unshare', ['--user', '--map-root-user', 'true']);
  return probe.error || probe.status === 0
    ? null
    : `Electron's sandbox is not set up. Run: sudo chown root '${helper}' && sudo chmod 4755 '${helper}'`;
}

async function app() {
  const onLinux = process.platform === 'linux';
  if (onLinux && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY)
    throw new Error('There is no display (DISPLAY is not set)');
  const { binary, args, fallback } = await electronRuntime();
  if (fallback)
    console.error(
      `The official Electron could not be downloaded; using the pinned fallback, Electron ${fallback.version} from ${fallback.source}.`,
    );
  if (!onLinux) return [binary, args];
  const missing = spawnSync('ldd', [binary], { encoding: 'utf8' }).stdout?.match(/\S+(?= => not found)/g);
  if (missing)
    throw new Error(
      `Electron's system libraries are missing (${missing.join(', ')}). On Debian or Ubuntu: ${LIBRARIES}`,
    );
  const advice = sandboxAdvice(binary);
  if (advice) throw new Error(advice);
  return [binary, args];
}

/** Without what npm has added: a job that runs npm would take this checkout for its own project. */
function ownEnvironment() {
  const isAdded = /^(npm_.*|INIT_CWD|ELECTRON_RUN_AS_NODE)$/;
  const withoutTools = (list) =>
    list
      .split(path.delimiter)
      .filter((folder) => !/(node_modules[\\/]\.bin|node-gyp-bin)$/.test(folder))
      .join(path.delimiter);
  return Object.fromEntries(
    Object.entries(process.env)
      .filter(([name]) => !isAdded.test(name))
      .map(([name, value]) => [name, /^path$/i.test(name) ? withoutTools(value) : value]),
  );
}

const [file, args] = await app().then(
  ([binary, flags]) => [binary, [...flags, ...process.argv.slice(2)]],
  (error) => {
    console.error(`${error.message}.\nRunning "lull serve" instead: jobs run, without tray or window.`);
    return [process.execPath, [path.join(ROOT, 'dist', 'cli.cjs'), 'serve']];
  },
);
const child = spawn(file, args, { stdio: 'inherit', env: ownEnvironment() });
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill('SIGTERM'));
child.on('exit', (code) => process.exit(code ?? 1));
