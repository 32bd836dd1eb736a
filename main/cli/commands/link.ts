import path from 'node:path';
import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { plural } from '../../base/units.js';
import type { LinkView } from '../../contract/job-files.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond, warn } from '../output.js';
import { adviseOnRestart, warnIfUnattended } from '../unattended.js';
import { newRepeating, reportChanges } from './apply.js';

const linesOf = ({ path: place, jobs, detached, faults }: LinkView): string[] => [
  `${place}: ${plural(jobs, 'job')}`,
  ...detached.map((name) => `  detached: ${name}`),
  ...faults.flatMap(({ message }) => message.split('\n')).map((line) => `  ✗ ${line}`),
];

/** Reads the linked files, and says how each stands. */
export async function listLinks(options: JsonOption): Promise<void> {
  const result = await api().call('links.list', { refresh: true });
  respond(options, result, ({ links }) => (links.length ? links.flatMap(linesOf) : ['Nothing is linked.']));
  if (result.links.some(({ faults }) => faults.length)) process.exitCode = 1;
}

export default function link(command: Command): void {
  command
    .argument('[file]', 'a job file, or a folder of them; without one, reads and lists those that are linked')
    .option('--dry-run', 'say what would change');
  examples(command, 'lull link ~/dotfiles/jobs.yaml', 'lull link ~/dotfiles/lull/', 'lull link').action(
    async (file: string | undefined, options: JsonOption & { dryRun?: boolean }) => {
      const { dryRun } = options;
      if (file === undefined && dryRun) throw badInput('--dry-run goes with a file');
      if (file === undefined) return listLinks(options);
      const result = await api().call('links.add', { path: path.resolve(file), dryRun });
      reportChanges({ ...options, prune: true }, result);
      if (!result.jobs.length) warn(`${path.resolve(file)} has no job for this machine yet`);
      if (dryRun) return;
      await adviseOnRestart(newRepeating(result), options);
      await warnIfUnattended();
    },
  );
}
