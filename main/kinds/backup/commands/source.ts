import type { Command } from 'commander';
import { badInput } from '../../../base/errors.js';
import { askHidden, passwordFromStdin } from '../../../cli/ask.js';
import { api } from '../../../cli/context.js';
import { describeProgress, plain } from '../../../cli/output.js';
import type { BackupSource } from '../contract/views.js';
import { serverVariables } from '../servers.js';

/* What the commands that read a backup share. */

const PROGRESS_MS = 500;

export interface SourceOptions {
  repository?: string;
  backup?: string;
  step?: string;
  destination?: string;
}

export const withStep = (command: Command): Command =>
  command
    .option('--step <name>', 'which step or hook, where the job has several backups')
    .option('--destination <name>', 'which destination, where it has several');

export const orRepository = (command: Command): Command =>
  withStep(command)
    .option('--repository <place>', 'in place of a job; asks for its password, or reads that from stdin')
    .option('--backup <name>', 'which one, where the repository holds several');

export async function askPassword(): Promise<string> {
  const password = process.stdin.isTTY
    ? await askHidden('Password (not shown): ')
    : await passwordFromStdin();
  if (!password) throw badInput('the password is missing; it is read from stdin');
  return password;
}

/** With `--repository` there is no job's name, and all of the words are paths. */
export async function sourceOf(
  words: (string | undefined)[],
  { repository, backup, step, destination }: SourceOptions,
) {
  const paths = words.filter((word) => word !== undefined);
  let source: BackupSource;
  if (repository === undefined) {
    const job = paths.shift();
    if (job === undefined) throw badInput('name a job, or give --repository');
    source = { job, step, destination };
  } else {
    source = { repository, password: await askPassword(), env: serverVariables(process.env) };
  }
  return { source, backup, paths, folder: process.cwd() };
}

/** Shows a long call's progress on a terminal, and stops the call at Ctrl-C. */
export async function following<T>(call: (token: string) => Promise<T>): Promise<T> {
  const token = crypto.randomUUID();
  const { stderr } = process;
  let isOver = false;
  const show = async () => {
    const { progress } = await api().call('backups.progress', { token });
    if (progress && !isOver) stderr.write(`\r\x1b[K\x1b[?7l${plain(describeProgress(progress))}\x1b[?7h`);
  };
  // The call itself reports an owner that has gone.
  const timer = stderr.isTTY ? setInterval(() => void show().catch(() => undefined), PROGRESS_MS) : undefined;
  const stop = () =>
    void api()
      .call('backups.stop', { token })
      .catch(() => undefined);
  process.once('SIGINT', stop).once('SIGTERM', stop);
  try {
    return await call(token);
  } finally {
    isOver = true;
    clearInterval(timer);
    process.off('SIGINT', stop).off('SIGTERM', stop);
    if (timer) stderr.write('\r\x1b[K');
  }
}
