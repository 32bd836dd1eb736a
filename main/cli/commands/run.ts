import type { Command } from 'commander';
import type { Json } from '../../base/data.js';
import { badInput, LullError } from '../../base/errors.js';
import { api, collect, examples, nameOrTags } from '../context.js';
import { followRun, resultLines } from '../follow.js';
import { type JsonOption, jobLines, plain, respond } from '../output.js';
import { runDueIfUnattended } from '../unattended.js';

type Options = JsonOption & { force?: boolean; follow?: boolean; input?: string; tag?: string[] };

const inputOf = async ({ input }: Options) =>
  input === undefined ? undefined : ((await import('../job-flags.js')).readJson(input, '--input') as Json);

export async function runAndFollow(name: string, options: Options): Promise<void> {
  const before = await api().call('jobs.get', { job: name });
  await api().call('jobs.run', { ids: [before.id], force: options.force, input: await inputOf(options) });
  await runDueIfUnattended();
  const job = await followRun(before, { silent: options.json });
  if (job.lastResult?.at === before.lastResult?.at)
    throw new LullError('failed', `the run of "${job.name}" was cancelled`);
  if (options.json) respond(options, job, () => []);
  else process.stderr.write(`${resultLines(job).map(plain).join('\n')}\n`);
  if (job.lastResult?.result !== 'succeeded') process.exitCode = 1;
}

export default function run(command: Command): void {
  command
    .argument('[name]')
    .option('--tag <tag>', 'the jobs with this tag', collect)
    .option('--input <json>', "this run's input")
    .option('--force', 'ignore its needs')
    .option('-f, --follow', 'show its log and progress, and exit by its result; Ctrl-C leaves it running');
  examples(
    command,
    'lull run backup',
    'lull run backup --force --follow',
    'lull run --tag code',
    `lull run report --input '{"month": 3}'`,
  ).action(async (name: string | undefined, options: Options) => {
    if (options.follow && options.tag)
      throw badInput('--follow goes with one job; "lull logs --tag" shows several');
    if (options.follow && name !== undefined) return runAndFollow(name, options);
    const result = await api().call('jobs.run', {
      ...nameOrTags(name, options),
      force: options.force,
      input: await inputOf(options),
    });
    await runDueIfUnattended();
    for (const job of result.jobs)
      if (job.awaitsScheduler && job.busy) Object.assign(job, { reason: 'Starting', awaitsScheduler: false });
    respond(options, options.tag ? result : result.jobs[0], () => jobLines(result));
  });
}
