import fs from 'node:fs';
import path from 'node:path';
import { badInput } from '../base/errors.js';
import { ownProgram } from '../base/own-program.js';
import { packagePath } from '../base/paths.js';
import { VERSION } from '../base/version.js';
import type { Launcher } from '../platform/entries.js';

/** An AppImage is mounted somewhere else at each start, so the script is found from the inside. */
const CLI_IN_APPIMAGE =
  "import(require('url').pathToFileURL(process.env.APPDIR + '/resources/app/dist/cli.cjs'))";

export function currentLauncher(): Launcher {
  const version = VERSION;
  const program = ownProgram();
  const script = packagePath('dist', 'cli.cjs');
  const cli = [program, script];
  if (!process.versions.electron) return { version, cli, env: {}, app: null, files: cli };

  const env = { ELECTRON_RUN_AS_NODE: '1' };
  const flags = process.argv.filter((arg) => arg === '--no-sandbox');
  const { APPIMAGE: image, APPDIR: mount } = process.env;
  if (image && mount && program.startsWith(mount)) {
    // The last word stands where a script's name would. Without it, AppRun may put it first, which Node refuses.
    const inside = [image, '-e', CLI_IN_APPIMAGE, '--', '--no-sandbox'];
    return { version, cli: inside, env, app: [image, ...flags], files: [image] };
  }
  const isPackaged = /^resources$/i.test(path.basename(path.dirname(packagePath())));
  const app = [program, ...flags, ...(isPackaged ? [] : [packagePath('dist', 'app.js')])];
  return { version, cli, env, app, files: cli };
}

/** macOS runs an app that is still in its dmg, or in Downloads, from a path that is gone after a restart. */
export const isPassing = ({ files }: Launcher): boolean =>
  files.some((file) => /\/AppTranslocation\/|^\/Volumes\/Lull[^/]*\/Lull\.app\//.test(file));

export const MOVE_FIRST = 'Lull is not in the Applications folder; move it there, and start it again';

/** The launcher for a new OS entry. */
export function lastingLauncher(): Launcher {
  const launcher = currentLauncher();
  if (isPassing(launcher)) throw badInput(MOVE_FIRST);
  return launcher;
}

export const isPresent = ({ files }: Launcher): boolean => files.every((file) => fs.existsSync(file));

/**
 * The launcher that an OS entry should name. The app always claims the entry. Any other copy does so only after a
 * move or an update, so that a passing `npx lull` does not leave the entry pointing into its cache.
 */
export function launcherToKeep(recorded: Launcher, isApp: boolean): Launcher {
  if (!isApp && recorded.version === VERSION && isPresent(recorded)) return recorded;
  const current = currentLauncher();
  return isPassing(current) || JSON.stringify(current) === JSON.stringify(recorded) ? recorded : current;
}
