// The command that starts the tray app. Run by itself, for `lull open`, it prints that as JSON, or else what is missing.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { electronRuntime } from './electron-runtime.js';
import { sandboxAdvice } from './electron-sandbox.js';

const LIBRARIES = 'sudo apt-get install libgtk-3-0 libnss3 libasound2 libgbm1 libxss1';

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
  const advice = [...args, ...process.argv].includes('--no-sandbox') ? null : sandboxAdvice(binary);
  if (advice?.isFatal) throw new Error(advice.text);
  if (advice) console.error(`Outside this terminal, ${advice.text}.`);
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
