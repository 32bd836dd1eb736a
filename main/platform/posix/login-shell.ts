import { spawn } from 'node:child_process';
import os from 'node:os';
import { type Environment, cleanEnvironment } from '../environment.js';

const SHELL_TIMEOUT_MS = 5000;
const MARK = '__LULL_PATH__';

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

/** Lull's own environment, cleaned, with the login shell's PATH in front. */
export async function loginEnvironment(): Promise<Environment> {
  const env = cleanEnvironment(process.env);
  const folders = [await loginPath(env), env.PATH, '/usr/local/bin:/usr/bin:/bin'].flatMap(
    (list) => list?.split(':') ?? [],
  );
  return { ...env, PATH: [...new Set(folders.filter(Boolean))].join(':') };
}
