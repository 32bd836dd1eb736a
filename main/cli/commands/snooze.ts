import type { Command } from 'commander';
import { badInput, canRead } from '../../base/errors.js';
import { type SelectionOptions, api, examples, selecting, selectionOf } from '../context.js';
import { jobLines, respond, warn } from '../output.js';

type Options = SelectionOptions & { for?: string; until?: string; clear?: boolean };

/** Without a unit, "1h30" would be read as a time of day. */
async function asLength(text: string): Promise<string> {
  const { readDuration } = await import('../../time/duration-words.js');
  return canRead(() => readDuration(text)) ? `${readDuration(text)}ms` : text;
}

export default function snooze(command: Command): void {
  selecting(command.argument('[name]').argument('[until]', 'a duration or a time'))
    .option('--for <duration>', 'the same as a duration after the name')
    .option('--until <time>', 'the same as a time after the name')
    .option('--clear', 'take the snooze back');
  examples(
    command,
    'lull snooze backup 2h',
    'lull snooze --tag home --until 18:00',
    'lull snooze backup --clear',
  ).action(async (_name: unknown, _until: unknown, options: Options) => {
    const words = [...command.args];
    const until = options.clear
      ? null
      : ((options.for && (await asLength(options.for))) ??
        options.until ??
        (words.length > 1 || options.tag || options.id || options.all ? words.pop() : undefined));
    if (until === undefined)
      throw badInput('say until when: a duration like 2h, a time like 18:00, or --clear');
    const result = await api().call('jobs.snooze', { ...selectionOf(words, options), until });
    for (const { name } of result.jobs.filter((job) => job.broughtForward))
      warn(`this brings a run of "${name}" forward: none was due by then. --clear takes it back`);
    respond(options, result, jobLines);
  });
}
