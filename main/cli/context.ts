import type { Command } from 'commander';
import type { Session } from '../socket/session.js';
import { badInput } from '../base/errors.js';
import type { Selection } from '../contract/methods.js';
import { openSession } from '../host/borrow.js';
import { type JsonOption, warn } from './output.js';

/* What commands share. */

let session: Session | undefined;

export const api = (): Session => (session ??= openSession(undefined, warn));

export const closeSession = async (): Promise<void> => session?.close();

const shownExamples = new WeakMap<Command, string[]>();

export function examples(command: Command, ...lines: string[]): Command {
  shownExamples.set(command, lines);
  return command.addHelpText('after', `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`);
}

export const examplesOf = (command: Command): string[] => shownExamples.get(command) ?? [];

/** For an option that may be given more than once. */
export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Splits `KEY=VALUE` at its first separator. */
export function splitPair(text: string, flag: string, separator = '='): [string, string] {
  const at = text.indexOf(separator);
  if (at < 1) throw badInput(`${flag}: "${text}" must be written NAME${separator}VALUE`);
  return [text.slice(0, at), text.slice(at + 1)];
}

export function wholeNumberOf(text: string, flag: string): number {
  if (!/^\d{1,15}$/.test(text)) throw badInput(`${flag}: "${text}" must be a whole number`);
  return Number(text);
}

/** For an option that takes known words, with commas between or one at a time. */
export const wordsAmong = <Word extends string>(
  given: string[] | undefined,
  known: readonly Word[],
  flag: string,
) =>
  given
    ?.flatMap((list) => list.split(','))
    .map((typed) => {
      const word = known.find((one) => one === typed.trim().toLowerCase());
      if (!word) throw badInput(`${flag}: must be one of ${known.join(', ')}, not "${typed}"`);
      return word;
    });

export interface SelectionOptions extends JsonOption {
  tag?: string[];
  queue?: string[];
  id?: string[];
  all?: boolean;
}

export const selecting = (command: Command): Command =>
  command
    .option('--tag <tag>', 'the jobs with this tag', collect)
    .option('--queue <queue>', 'the jobs of this queue', collect)
    .option('--id <id>', 'the job with this id', collect)
    .option('--all', 'all jobs');

export function selectionOf(names: string[], { tag, queue, id, all }: SelectionOptions): Selection {
  const named = Boolean(names.length || tag || queue || id);
  if (!named && !all) throw badInput('say which jobs: a NAME, --tag, --queue, --id or --all');
  if (named && all) throw badInput('--all cannot go with a name, --tag, --queue or --id');
  return { names, tags: tag, queues: queue, ids: id?.map((text) => wholeNumberOf(text, '--id')), all };
}

/** For a command that takes one job, or all with a tag. */
export function nameOrTags(name: string | undefined, { tag }: { tag?: string[] }): Selection {
  if ((name === undefined) === (tag === undefined)) throw badInput('say which jobs: either a NAME or --tag');
  return name === undefined ? { tags: tag } : { names: [name] };
}
