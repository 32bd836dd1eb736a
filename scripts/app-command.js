// The command that starts the tray app. Run by itself, for `lull open`, it prints that as JSON, or else what is missing.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { electronRuntime } from './electron-runtime.js';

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

/** Throws an error that says what is missing. */
export async function appCommand() {
  const onLinux = process.platform === 'linux';
  if (onLinux && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY)
    throw new Error('There is no display (DISPLAY is not set)');
  const { binary, args, fallback } = await electronRuntime();
  if (fallback)
    console.error(
      `The official Electron could not be downloaded; using the pinned fallback, Electron ${fallback.version} from ${fallback.source}.`,
    );
  if (!onLinux) return [binary, ...args];
  const missing = spawnSync('ldd', [binary], { encoding: 'utf8' }).stdout?.match(/\S+(?= => not found)/g);
  if (missing)
    throw new Error(
      `Electron's system libraries are missing (${missing.join(', ')}). On Debian or Ubuntu: ${LIBRARIES}`,
    );
  const advice = sandboxAdvice(binary);
  if (advice) throw new Error(advice);
  return [binary, ...args];
}

if (fs.realpathSync(process.argv[1]) === import.meta.filename) {
  try {
    console.log(JSON.stringify(await appCommand()));
  } catch (error) {
    console.log(`${error.message}.`);
    process.exitCode = 1;
  }
}
