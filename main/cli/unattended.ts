import { spawn } from 'node:child_process';
import os from 'node:os';
import { packagePath, resolvePaths } from '../host/paths.js';
import { api } from './context.js';
import { warn } from './output.js';

/* For when no scheduler is running. */

const isUnattended = async (): Promise<boolean> => (await api().call('status.get', {})).role === 'command';

/** Starts a `run-due` in the background, so that a job that was asked for by hand does run. */
export async function runDueIfUnattended(): Promise<void> {
  if (!(await isUnattended())) return;
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1', LULL_HOME: resolvePaths().home };
  const options = { env, cwd: os.tmpdir(), detached: true, stdio: 'ignore', windowsHide: true } as const;
  spawn(process.execPath, [packagePath('dist', 'cli.js'), 'run-due'], options)
    .on('error', (error) => warn(error.message))
    .unref();
}

export async function warnIfUnattended(): Promise<void> {
  if (!process.stderr.isTTY || !(await isUnattended())) return;
  warn('Lull is not running. Start the app or "lull serve", or let the OS wake it: "lull os install"');
}
