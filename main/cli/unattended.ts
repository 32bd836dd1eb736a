import { spawn } from 'node:child_process';
import os from 'node:os';
import { isObject } from '../base/data.js';
import { resolvePaths } from '../host/home.js';
import { currentLauncher } from '../wake/launcher.js';
import { readRecord } from '../wake/record.js';
import { api } from './context.js';
import { type JsonOption, warn } from './output.js';
import { write } from './stdout.js';

/* For when no scheduler is running. */

const isUnattended = async (): Promise<boolean> => (await api().call('status.get', {})).role === 'command';

let running = 0;

/** Whether a `run-due` that this command has started is still there. On a busy machine it is slow to take the store. */
export const hasStartedRunDue = (): boolean => running > 0;

/** Starts a `run-due` in the background, so that a job that was asked for by hand does run. */
export async function runDueIfUnattended(): Promise<void> {
  if (!(await isUnattended())) return;
  const launcher = currentLauncher();
  const [program = '', ...args] = launcher.cli;
  const env = { ...process.env, ...launcher.env, LULL_HOME: resolvePaths().home };
  const options = { env, cwd: os.tmpdir(), detached: true, stdio: 'ignore', windowsHide: true } as const;
  running += 1;
  spawn(program, [...args, 'run-due'], options)
    .on('error', (error) => warn(error.message))
    .on('close', () => (running -= 1))
    .unref();
}

export async function warnIfUnattended(): Promise<void> {
  if (!process.stderr.isTTY || readRecord(resolvePaths().home).wake || !(await isUnattended())) return;
  warn(
    'Lull is not running. Start it with "lull open" or "lull serve", or let the OS wake it: "lull os install"',
  );
}

/** Says once, with the first job that repeats, what keeps jobs going after a restart. */
export async function adviseOnRestart(added: { id: number | null }[], { json }: JsonOption): Promise<void> {
  const ids = added.flatMap(({ id }) => id || []);
  if (!json && ids.length && (await api().call('os.isFirstNeed', { ids })))
    write('To keep jobs running after a restart, or with Lull closed: lull os install\n');
}

/** For jobs as they were given, of which any may have `wake`. */
export async function warnIfCannotWake(jobs: unknown[]): Promise<void> {
  if (!jobs.some((job) => isObject(job) && job.wake)) return;
  const { alarm } = await api().call('os.status', {});
  if (alarm?.obstacle) warn(`"wake" has no effect yet: ${alarm.obstacle}. ${alarm.fix}`);
}
