import type { Command } from 'commander';
import { CONVERSION_OFFER } from '../words/index.js';
import { describeWork } from '../../../words/work.js';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond } from '../../../cli/output.js';

export default function convert(command: Command): void {
  command.argument('<name>').option('--dry-run', 'say what it would become');
  examples(command, 'lull convert "back up Documents"').action(
    async (job: string, options: JsonOption & { dryRun?: boolean }) => {
      const { dryRun } = options;
      respond(options, await api().call('backups.convert', { job, dryRun }), ({ definition }) => [
        `${dryRun ? 'Would convert' : 'Converted'} ${definition.name}: ${describeWork(definition)}`,
        ...(dryRun ? [CONVERSION_OFFER] : []),
      ]);
    },
  );
}
