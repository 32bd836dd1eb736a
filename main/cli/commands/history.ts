import type { Command } from 'commander';
import { describeDuration, localTime } from '../../base/units.js';
import type { RunView } from '../../contract/views.js';
import { api, examples, wholeNumberOf } from '../context.js';
import { type JsonOption, respond, table } from '../output.js';

export const lengthOf = ({ start, end }: RunView): string =>
  end ? describeDuration(Date.parse(end) - Date.parse(start)) : '';

export function notesOf({ attempt, stopReason, missed, merged, message, warning }: RunView): string {
  const notes = [
    attempt > 1 && `attempt ${attempt}`,
    stopReason && `stopped: ${stopReason}`,
    missed && `${missed} missed`,
    merged && `${merged} merged`,
    warning && `warning: ${warning}`,
    message,
  ];
  return notes.filter(Boolean).join('; ');
}

export default function history(command: Command): void {
  command.argument('<name>').option('--limit <count>', 'only the latest runs');
  examples(command, 'lull history backup --limit 10').action(
    async (name: string, options: JsonOption & { limit?: string }) => {
      const limit = options.limit === undefined ? undefined : wholeNumberOf(options.limit, '--limit');
      respond(options, await api().call('runs.list', { job: name, limit }), ({ runs }) => {
        const rows = runs.map((run) => [
          String(run.id),
          localTime(run.start),
          lengthOf(run),
          run.result ?? 'running',
          notesOf(run),
        ]);
        return rows.length
          ? table([['RUN', 'START', 'TOOK', 'RESULT', 'NOTES'], ...rows])
          : ['It has not run yet.'];
      });
    },
  );
}
