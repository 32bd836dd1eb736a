import type { Command } from 'commander';
import { describeDuration, localTime } from '../../base/units.js';
import type { RunView } from '../../contract/views.js';
import { nameOfOperation } from '../../words/actions.js';
import { describeLateness, inOrder } from '../../words/run.js';
import { api, examples, wholeNumberOf } from '../context.js';
import { type JsonOption, respond, table } from '../output.js';

export const lengthOf = ({ start, end, result }: RunView): string =>
  end && result !== 'skipped' ? describeDuration(Date.parse(end) - Date.parse(start)) : '';

export function notesOf(run: RunView): string {
  const { attempt, stopReason, missed, merged, message, warning } = run;
  const notes = [
    run.operation && nameOfOperation(run.operation),
    describeLateness(run),
    attempt > 1 && `attempt ${attempt}`,
    stopReason && `stopped: ${stopReason}`,
    run.pausedSeconds && `paused for ${describeDuration(run.pausedSeconds * 1000)}`,
    missed && `${missed} missed`,
    merged && `${merged} merged`,
    warning && `warning: ${warning}`,
    message?.split('\n')[0],
  ];
  return notes.filter(Boolean).join('; ');
}

type Options = JsonOption & { limit?: string; since?: string; failed?: boolean };

/** Of all jobs, where neither --limit nor --since says how many. */
const LATEST = 50;

export default function history(command: Command): void {
  command
    .argument('[name]', 'without it, the runs of all jobs')
    .option('--since <when>', 'a duration back from now, like 7d, or a date')
    .option('--failed', 'only the runs that failed')
    .option('--limit <count>', 'only the latest runs');
  examples(command, 'lull history backup --limit 10', 'lull history --since 7d --failed').action(
    async (name: string | undefined, options: Options) => {
      const { since, failed, json } = options;
      const isCut = !(name ?? since ?? json);
      const limit =
        options.limit === undefined ? (isCut ? LATEST : undefined) : wholeNumberOf(options.limit, '--limit');
      const named = (job: string) => (name === undefined ? [job] : []);
      respond(options, await api().call('runs.list', { job: name, limit, since, failed }), (history) => {
        const rows = inOrder(history)
          .slice(-(limit ?? Infinity))
          .map((run) => [
            String(run.id),
            ...named(run.job),
            localTime(run.start),
            lengthOf(run),
            run.result ?? 'running',
            notesOf(run),
          ]);
        if (!rows.length)
          return [name === undefined || since || failed ? 'No such runs.' : 'It has not run yet.'];
        const more =
          isCut && !options.limit && rows.length === LATEST
            ? [`These are the latest ${LATEST}. --since or --limit shows more.`]
            : [];
        return [...table([['RUN', ...named('JOB'), 'START', 'TOOK', 'RESULT', 'NOTES'], ...rows]), ...more];
      });
    },
  );
}
