import type { Command } from 'commander';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond } from '../../../cli/output.js';

export default function sheet(command: Command): void {
  examples(command.argument('<name>'), 'lull sheet photos | lp').action(
    async (job: string, options: JsonOption) => {
      respond(options, await api().call('backups.sheet', { job }), ({ text }) => text.trimEnd().split('\n'));
    },
  );
}
