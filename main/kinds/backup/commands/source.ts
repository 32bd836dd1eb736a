import type { Command } from 'commander';
import { badInput } from '../../../base/errors.js';
import { askHidden, isInteractive, passwordFromStdin } from '../../../cli/ask.js';
import type { BackupSource } from '../contract/views.js';
import { openedAtTerminal, shellVariables } from './server.js';

/* What the commands that read a backup share. */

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
    const env = isInteractive() ? (await openedAtTerminal(repository)).env : shellVariables();
    source = { repository, password: await askPassword(), env };
  }
  return { source, backup, paths, folder: process.cwd() };
}
