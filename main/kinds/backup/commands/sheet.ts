import type { Command } from 'commander';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond } from '../../../cli/output.js';
import { type SourceOptions, withStep } from './source.js';

export default function sheet(command: Command): void {
  examples(withStep(command.argument('<name>')), 'lull sheet photos | lp').action(
    async (job: string, options: JsonOption & SourceOptions) => {
      respond(
        options,
        await api().call('backups.sheet', {
          job,
          step: options.step,
          destination: options.destination,
          isPrinted: true,
        }),
        ({ text }) => text.trimEnd().split('\n'),
      );
    },
  );
}
