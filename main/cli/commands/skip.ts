import type { Command } from 'commander';
import { type SelectionOptions, api, examples, selecting, selectionOf } from '../context.js';
import { jobLines, respond } from '../output.js';

export default function skip(command: Command): void {
  examples(selecting(command.argument('[name...]')), 'lull skip backup').action(
    async (names: string[], options: SelectionOptions) => {
      respond(options, await api().call('jobs.skip', selectionOf(names, options)), jobLines);
    },
  );
}
