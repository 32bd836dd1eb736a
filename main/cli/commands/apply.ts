import type { Command } from 'commander';
import type { Json } from '../../base/data.js';
import { describeTime } from '../../base/units.js';
import type { Difference } from '../../contract/job-files.js';
import type { Result } from '../../contract/methods.js';
import type { LeftOut } from '../../jobs/expand.js';
import { currentPlatform } from '../../platform/current.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond, table, warn } from '../output.js';
import { adviseOnRestart, warnIfCannotWake, warnIfUnattended } from '../unattended.js';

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

type Changes = Result<'jobs.add'> & { leftOut?: LeftOut[] };

const shown = (value: Json): string =>
  value === null ? '(none)' : typeof value === 'string' ? value : JSON.stringify(value);

export const differenceLines = (differences: Difference[] = []): string[] =>
  differences.map(({ key, from, to }) => `  ${key}: ${shown(from)} → ${shown(to)}`);

/** Says what became of each job and when it runs, and warns of what was probably not meant. */
export const newRepeating = ({ jobs }: Changes) =>
  jobs.filter(({ change, repeats }) => change === 'added' && repeats);

export function reportChanges(
  options: JsonOption & { dryRun?: boolean; prune?: boolean },
  result: Changes,
): void {
  result.warnings.forEach(warn);
  respond(options, result, ({ jobs, lines, orphans = [], leftOut = [] }) => {
    const rows = table([
      ...(lines ?? jobs.map((job) => [job.change, job.name, job.reason])),
      ...leftOut.map(({ name, reason }) => ['left out', name, reason]),
      ...orphans.map((name) =>
        options.prune
          ? ['retired', name, 'No longer in its file']
          : ['orphan', name, 'No longer in its file, and still here; --prune retires it'],
      ),
    ]);
    return [
      ...rows.flatMap((row, index) => {
        const job = jobs[index];
        return job ? [row, ...differenceLines(job.differences), ...timingLines(job)] : row;
      }),
      ...(options.dryRun ? ['This was a dry run: nothing was changed.'] : []),
    ];
  });
}

export default function apply(command: Command): void {
  command
    .argument('<file...>', 'YAML or JSON, or a folder of such files; - reads stdin')
    .option('--prune', 'retire the jobs that these files no longer have')
    .option('--dry-run', 'say what would change');
  examples(
    command,
    'lull apply jobs.yaml',
    'lull apply --prune home.yaml work.yaml',
    'lull export | ssh laptop lull apply -',
  ).action(async (files: string[], options: JsonOption & { dryRun?: boolean; prune?: boolean }) => {
    const { request, warnings, leftOut } = await (
      await import('../../jobs/sources.js')
    ).readToApply({ places: files, system: currentPlatform.name });
    const { dryRun, prune } = options;
    const terse = (request.jobs.length > MANY_JOBS && !options.json) || undefined;
    const result = await api().call('jobs.add', { ...request, dryRun, prune, explain: true, terse });
    reportChanges(options, { ...result, leftOut, warnings: [...warnings, ...result.warnings] });
    if (dryRun) return;
    await adviseOnRestart(newRepeating(result), options);
    await warnIfUnattended();
    await warnIfCannotWake(request.jobs);
  });
}
