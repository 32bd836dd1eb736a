import type { Command } from 'commander';
import { waitForResult } from '../../socket/wait.js';
import { badInput, messageOf } from '../../base/errors.js';
import type { JobView } from '../../contract/views.js';
import { readDuration } from '../../time/duration-words.js';
import { api, examples } from '../context.js';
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

export default function wait(command: Command): void {
  command
    .argument('<name>')
    .option('--timeout <duration>', 'give up after this long, with exit 1')
    .option('--next', 'for a repeating job: wait for a result later than its last');
  examples(command, 'lull wait backup --timeout 1h && echo safe').action(
    async (name: string, options: JsonOption & { timeout?: string; next?: boolean }) => {
      const onWaiting = ({ awaitsScheduler }: JobView) => {
        if (awaitsScheduler) runDueIfUnattended().catch((error: unknown) => warn(messageOf(error)));
      };
      const job = await waitForResult(api(), name, {
        timeoutMs: timeoutOf(options.timeout),
        next: options.next,
        onWaiting,
      });
      respond(options, job, resultLines);
      if (job.lastResult?.result !== 'succeeded') process.exitCode = 1;
    },
  );
}
