import type { Command } from 'commander';
import { type SelectionOptions, api, examples, selecting, selectionOf } from '../context.js';
import { respond } from '../output.js';

export default function rm(command: Command): void {
  examples(selecting(command.argument('[name...]')), 'lull rm backup', 'lull rm --tag test').action(
    async (names: string[], options: SelectionOptions) => {
      const { jobs, cancelled } = await api().call('jobs.remove', selectionOf(names, options));
      respond(options, { jobs, cancelled }, () => [
        ...(jobs.length ? jobs.map((job) => `Removed ${job.name}`) : ['No job matched.']),
        ...cancelled.map((name) => `Cancelled ${name}, which came after a removed job`),
      ]);
    },
  );
}
