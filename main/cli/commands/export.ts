import fs from 'node:fs';
import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { plural } from '../../base/units.js';
import type { JobSpec } from '../../engine/index.js';
import { linkedFileAt } from '../../jobs/linked-target.js';
import { type SelectionOptions, api, examples, selecting, selectionOf } from '../context.js';
import { respond } from '../output.js';
import { write } from '../stdout.js';

/** The shell has emptied the file by now. An empty linked file keeps its jobs, and one with only some of them would not. */
async function refuseToRetire(exported: JobSpec[]): Promise<void> {
  const output = fs.fstatSync(1, { bigint: true });
  const file = output.isFile() ? await linkedFileAt(api(), output) : undefined;
  if (!file) return;
  const names = new Set(exported.map(({ name }) => name));
  const { jobs } = await api().call('jobs.list', {});
  const lost = jobs.filter(({ name, source, retired }) => source === file && !retired && !names.has(name));
  if (lost.length)
    throw badInput(
      `${file} is linked, and this export lacks ${plural(lost.length, 'job')} of it, so nothing was written. ` +
        'Lull keeps them; if the shell has emptied the file, restore it, or export all jobs to it',
    );
}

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
    await refuseToRetire(jobs);
    // YAML has escaped its control characters already; its tabs must stay as they are.
    if (options.json) respond(options, { jobs }, () => []);
    else write(yaml);
  });
}
