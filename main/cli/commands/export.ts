import type { Command } from 'commander';
import { type SelectionOptions, api, examples, selecting, selectionOf } from '../context.js';
import { respond } from '../output.js';
import { write } from '../stdout.js';

export default function exportJobs(command: Command): void {
  examples(
    selecting(command.argument('[name...]')),
    'lull export > jobs.yaml',
    'lull export --tag home --json',
  ).action(async (names: string[], options: SelectionOptions) => {
    const { all: _all, ...filter } = selectionOf(names, {
      ...options,
      all: !(names.length || options.tag || options.id),
    });
    for (const job of names) await api().call('jobs.get', { job });
    const { jobs, yaml } = await api().call('jobs.export', filter);
    // YAML has escaped its control characters already; its tabs must stay as they are.
    if (options.json) respond(options, { jobs }, () => []);
    else write(yaml);
  });
}
