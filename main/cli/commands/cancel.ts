import type { Command } from 'commander';
import { type SelectionOptions, api, examples, selecting, selectionOf } from '../context.js';
import { jobLines, respond } from '../output.js';

export default function cancel(command: Command): void {
  selecting(command.argument('[name...]')).option(
    '--run',
    'only the current run: a repeating job keeps its schedule',
  );
  examples(command, 'lull cancel backup --run', 'lull cancel --tag home').action(
    async (names: string[], options: SelectionOptions & { run?: boolean }) => {
      respond(
        options,
        await api().call('jobs.cancel', { ...selectionOf(names, options), runOnly: options.run }),
        jobLines,
      );
    },
  );
}
