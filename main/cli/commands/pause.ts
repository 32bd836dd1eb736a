import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { localTime } from '../../base/units.js';
import { type SelectionOptions, api, examples, selecting, selectionOf } from '../context.js';
import { jobLines, respond } from '../output.js';

export default function pause(command: Command): void {
  selecting(command.argument('[name...]')).option(
    '--for <duration>',
    'with --all: hold everything for this long',
  );
  examples(command, 'lull pause backup', 'lull pause --all --for 1h').action(
    async (names: string[], options: SelectionOptions & { for?: string }) => {
      const selection = selectionOf(names, options);
      if (options.for === undefined)
        return respond(options, await api().call('jobs.pause', selection), jobLines);
      if (!options.all) throw badInput('--for goes with --all; to put off one job, use "lull snooze"');
      const status = await api().call('hold.set', { hold: options.for });
      respond(options, status, ({ hold }) => [
        typeof hold === 'string' ? `All jobs are paused until ${localTime(hold)}` : 'Nothing is paused',
      ]);
    },
  );
}
