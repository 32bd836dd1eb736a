import type { Command } from 'commander';
import { reportLines } from '../../words/report.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond } from '../output.js';

export default function report(command: Command): void {
  command.option('--since <when>', 'a duration back from now, or a date', '7d');
  examples(command, 'lull report', 'lull report --since 30d').action(
    async (options: JsonOption & { since: string }) => {
      respond(options, await api().call('report.get', { since: options.since }), reportLines);
    },
  );
}
