import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { plural } from '../../base/units.js';
import { type SelectionOptions, api, examples, selecting, selectionOf } from '../context.js';
import { jobLines, respond } from '../output.js';

async function cancelOperations(
  names: string[],
  options: SelectionOptions & { run?: boolean },
): Promise<void> {
  const [job, ...others] = names;
  if (job === undefined || others.length || options.run)
    throw badInput('--operation goes with one job, and without --run');
  respond(options, await api().call('operations.cancel', { job }), ({ cancelled }) => [
    `${job}: ${cancelled ? `stopping ${plural(cancelled, 'operation')}` : 'no restore or proof is under way'}`,
  ]);
}

export default function cancel(command: Command): void {
  selecting(command.argument('[name...]'))
    .option('--run', 'only the current run: a repeating job keeps its schedule')
    .option('--operation', 'only the restore or proof that is under way');
  examples(command, 'lull cancel backup --run', 'lull cancel --tag home').action(
    async (names: string[], options: SelectionOptions & { run?: boolean; operation?: boolean }) => {
      if (options.operation) return cancelOperations(names, options);
      respond(
        options,
        await api().call('jobs.cancel', { ...selectionOf(names, options), runOnly: options.run }),
        jobLines,
      );
    },
  );
}
