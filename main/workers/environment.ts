import { spawn } from 'node:child_process';
import os from 'node:os';
import path from 'node:path';

export type Environment = Record<string, string>;

const SHELL_TIMEOUT_MS = 5000;
const MARK = '__LULL_PATH__';
const OWN_VARIABLES =
  /^(ELECTRON_.*|APPIMAGE|APPDIR|ARGV0|OWD|CHROME_DESKTOP|GDK_BACKEND|NO_AT_BRIDGE|NODE_CHANNEL_.*|ORIGINAL_XDG_CURRENT_DESKTOP|LULL_(RUN|JOB|STEP|ATTEMPT|INPUT|OUTPUT))$/;
const SEARCH_PATHS = /^(PATH|LD_LIBRARY_PATH|XDG_DATA_DIRS|GSETTINGS_SCHEMA_DIR)$/;

/** `env` without what Electron, an AppImage or an enclosing Lull job has added to it. */
export function cleanEnvironment(env: NodeJS.ProcessEnv): Environment {
  const clean: Environment = {};
  for (const [name, value] of Object.entries(env)) {
    if (value === undefined || OWN_VARIABLES.test(name)) continue;
    const mount = SEARCH_PATHS.test(name) ? env.APPDIR : undefined;
    const kept = mount
      ? value
          .split(':')
          .filter((entry) => entry && !entry.startsWith(mount))
          .join(':')
      : value;
    if (kept || !mount) clean[name] = kept;
  }
  if (env.ORIGINAL_XDG_CURRENT_DESKTOP) clean.XDG_CURRENT_DESKTOP = env.ORIGINAL_XDG_CURRENT_DESKTOP;
  return clean;
}

/** Lays `extra` over `base`. Windows ignores the case of names, and must not get both `PATH` and `Path`. */
export function withVariables(
  base: Environment,
  extra: Environment,
  platform = process.platform,
): Environment {
  if (platform !== 'win32') return { ...base, ...extra };
  const replaced = new Set(Object.keys(extra).map((name) => name.toUpperCase()));
  return {
    ...Object.fromEntries(Object.entries(base).filter(([name]) => !replaced.has(name.toUpperCase()))),
    ...extra,
  };
}

function loginShell(env: Environment): string {
  try {
    return env.SHELL || os.userInfo().shell || '/bin/sh';
  } catch {
    return '/bin/sh';
  }
}

/** An app started from a desktop or a timer never sees the PATH that the shell's start-up files build. */
function loginPath(env: Environment): Promise<string | undefined> {
  return new Promise((resolve) => {
    const shell = spawn(loginShell(env), ['-ilc', `echo ${MARK}; /usr/bin/printenv PATH; echo ${MARK}`], {
      env,
      stdio: ['ignore', 'pipe', 'ignore'],
      detached: true,
    });
    let output = '';
    const found = () => new RegExp(`${MARK}\\n(.*)\\n${MARK}`).exec(output)?.[1];
    const finish = () => {
      clearTimeout(timer);
      shell.stdout.destroy();
      shell.unref();
      resolve(found());
    };
    const timer = setTimeout(() => {
      shell.kill('SIGKILL');
      finish();
    }, SHELL_TIMEOUT_MS);
    shell.stdout.on('data', (chunk: Buffer) => {
      output = (output + chunk.toString()).slice(-65_536);
      if (found() !== undefined) finish();
    });
    shell.on('error', finish).on('close', finish);
  });
}

let base: Promise<Environment> | undefined;

/** The environment that jobs start from: Lull's own, cleaned, with the login shell's PATH in front. */
export function jobEnvironment(): Promise<Environment> {
  return (base ??= (async () => {
    const env = cleanEnvironment(process.env);
    if (process.platform === 'win32') return env;
    const folders = [await loginPath(env), env.PATH, '/usr/local/bin:/usr/bin:/bin'].flatMap(
      (list) => list?.split(path.delimiter) ?? [],
    );
    return { ...env, PATH: [...new Set(folders.filter(Boolean))].join(path.delimiter) };
  })());
}
