import type { Command } from 'commander';
import { waitForResult, waitForResults } from '../../socket/wait.js';
import { badInput, messageOf } from '../../base/errors.js';
import type { JobView } from '../../contract/views.js';
import { readDuration } from '../../time/duration-words.js';
import { api, collect, examples } from '../context.js';
import { resultLines } from '../follow.js';
import { type JsonOption, respond, warn } from '../output.js';
import { runDueIfUnattended } from '../unattended.js';

function timeoutOf(text: string | undefined): number | undefined {
  try {
    return text === undefined ? undefined : readDuration(text);
  } catch (error) {
    throw badInput(`--timeout: ${messageOf(error)}`);
  }
}

type Options = JsonOption & { timeout?: string; next?: boolean; tag?: string[]; queue?: string[] };

const hasSucceeded = ({ lastResult }: JobView): boolean => lastResult?.result === 'succeeded';

function onWaiting({ awaitsScheduler }: JobView): void {
  if (awaitsScheduler) runDueIfUnattended().catch((error: unknown) => warn(messageOf(error)));
}

async function waitForSeveral(options: Options, timeoutMs: number | undefined): Promise<void> {
  if (options.next) throw badInput('--next goes with one job');
  const jobs = await waitForResults(
    api(),
    { tags: options.tag, queues: options.queue },
    { timeoutMs, onWaiting },
  );
  respond(options, { jobs }, () => jobs.flatMap(resultLines));
  if (!jobs.every(hasSucceeded)) process.exitCode = 1;
}

export default function wait(command: Command): void {
  command
    .argument('[name]')
    .option('--queue <queue>', 'wait for all jobs of this queue', collect)
    .option('--tag <tag>', 'wait for all jobs with this tag', collect)
    .option('--timeout <duration>', 'give up after this long, with exit 1')
    .option('--next', 'for a repeating job: wait for a result later than its last');
  examples(command, 'lull wait backup --timeout 1h && echo safe', 'lull wait --queue videos').action(
    async (name: string | undefined, options: Options) => {
      if ((name === undefined) === ((options.tag ?? options.queue) === undefined))
        throw badInput('say which jobs: either a NAME, or --queue or --tag');
      const timeoutMs = timeoutOf(options.timeout);
      if (name === undefined) return waitForSeveral(options, timeoutMs);
      const job = await waitForResult(api(), name, { timeoutMs, next: options.next, onWaiting });
      respond(options, job, resultLines);
      if (!hasSucceeded(job)) process.exitCode = 1;
    },
  );
}
