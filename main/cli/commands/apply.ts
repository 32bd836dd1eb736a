import type { Command } from 'commander';
import type { Result } from '../../contract/methods.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond, table } from '../output.js';
import { warnIfUnattended } from '../unattended.js';

export const changeLines =
  (dryRun: boolean | undefined) =>
  ({ jobs }: Result<'jobs.add'>): string[] => [
    ...table(jobs.map((job) => [job.change, job.name, job.reason])),
    ...(dryRun ? ['This was a dry run: nothing was changed.'] : []),
  ];

export default function apply(command: Command): void {
  command.argument('<file>', 'YAML or JSON; - reads stdin').option('--dry-run', 'say what would change');
  examples(command, 'lull apply jobs.yaml', 'lull export | ssh laptop lull apply -').action(
    async (file: string, options: JsonOption & { dryRun?: boolean }) => {
      const { jobs } = await (await import('../../jobs/job-file.js')).readJobFile(file);
      const { dryRun } = options;
      respond(
        options,
        await api().call('jobs.add', { jobs, ifExists: 'update', fromFile: true, dryRun }),
        changeLines(dryRun),
      );
      if (!dryRun) await warnIfUnattended();
    },
  );
}
