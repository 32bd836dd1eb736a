import type { Command } from 'commander';
import { type SelectionOptions, api, examples, selecting, selectionOf } from '../context.js';
import { jobLines, respond } from '../output.js';

export default function resume(command: Command): void {
  examples(selecting(command.argument('[name...]')), 'lull resume backup', 'lull resume --all').action(
    async (names: string[], options: SelectionOptions) => {
      respond(
        options,
        await api().call('jobs.pause', { ...selectionOf(names, options), resume: true }),
        jobLines,
      );
    },
  );
}
