import type { Command } from 'commander';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond } from '../../../cli/output.js';
import { following } from './following.js';
import { type SourceOptions, withStep } from './source.js';

export default function verify(command: Command): void {
  examples(withStep(command.argument('<name>')), 'lull verify photos').action(
    async (job: string, options: JsonOption & SourceOptions) => {
      const proof = await following((token) =>
        api().call('backups.verify', { job, step: options.step, destination: options.destination, token }),
      );
      respond(options, proof, ({ message, destination }) => [
        `${job}${destination ? ` at ${destination}` : ''} is proven to restore: ${message}`,
      ]);
    },
  );
}
