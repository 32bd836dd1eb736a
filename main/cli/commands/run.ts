import type { Command } from 'commander';
import { LullError } from '../../base/errors.js';
import { api, examples } from '../context.js';
import { followRun, resultLines } from '../follow.js';
import { type JsonOption, jobLines, plain, respond } from '../output.js';
import { runDueIfUnattended } from '../unattended.js';

type Options = JsonOption & { force?: boolean; follow?: boolean };

export async function runAndFollow(name: string, options: Options): Promise<void> {
  const before = await api().call('jobs.get', { job: name });
  await api().call('jobs.run', { ids: [before.id], force: options.force });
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
    .argument('<name>')
    .option('--force', 'ignore its needs')
    .option('-f, --follow', 'show its log and progress, and exit by its result; Ctrl-C leaves it running');
  examples(command, 'lull run backup', 'lull run backup --force --follow').action(
    async (name: string, options: Options) => {
      if (options.follow) return runAndFollow(name, options);
      const result = await api().call('jobs.run', { names: [name], force: options.force });
      await runDueIfUnattended();
      for (const job of result.jobs)
        if (job.awaitsScheduler && job.busy)
          Object.assign(job, { reason: 'Starting', awaitsScheduler: false });
      respond(options, result.jobs[0], () => jobLines(result));
    },
  );
}
