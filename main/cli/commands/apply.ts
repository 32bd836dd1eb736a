import type { Command } from 'commander';
import { describeTime } from '../../base/units.js';
import type { Result } from '../../contract/methods.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond, table, warn } from '../output.js';
import { warnIfCannotWake, warnIfUnattended } from '../unattended.js';

const SHOWN_RUNS = 3;
const MANY_JOBS = 1000;

function timingLines({ schedule, upcoming = [], repeats }: Result<'jobs.add'>['jobs'][number]): string[] {
  const times = upcoming
    .slice(0, SHOWN_RUNS)
    .map((time) => describeTime(Date.parse(time), Date.now()).replace(/^at /, 'today '));
  return [
    ...(schedule ? [`  ${schedule}`] : []),
    ...(repeats && times.length ? [`  Next: ${times.join(', ')}`] : []),
  ];
}

/** Says what became of each job and when it runs, and warns of what was probably not meant. */
export function reportChanges(options: JsonOption & { dryRun?: boolean }, result: Result<'jobs.add'>): void {
  result.warnings.forEach(warn);
  respond(options, result, ({ jobs, lines }) => {
    if (lines) return table(lines);
    const rows = table(jobs.map((job) => [job.change, job.name, job.reason]));
    return [
      ...jobs.flatMap((job, index) => [rows[index] ?? '', ...timingLines(job)]),
      ...(options.dryRun ? ['This was a dry run: nothing was changed.'] : []),
    ];
  });
}

export default function apply(command: Command): void {
  command.argument('<file>', 'YAML or JSON; - reads stdin').option('--dry-run', 'say what would change');
  examples(command, 'lull apply jobs.yaml', 'lull export | ssh laptop lull apply -').action(
    async (file: string, options: JsonOption & { dryRun?: boolean }) => {
      const { jobs, warnings } = await (await import('../../jobs/job-file.js')).readJobFile(file);
      const { dryRun } = options;
      const result = await api().call('jobs.add', {
        jobs,
        ifExists: 'update',
        fromFile: true,
        dryRun,
        explain: true,
        terse: (jobs.length > MANY_JOBS && !options.json) || undefined,
      });
      reportChanges(options, { ...result, warnings: [...warnings, ...result.warnings] });
      if (dryRun) return;
      await warnIfUnattended();
      await warnIfCannotWake(jobs);
    },
  );
}
