import type { Command } from 'commander';
import { following } from './source.js';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond } from '../../../cli/output.js';

export default function verify(command: Command): void {
  examples(command.argument('<name>'), 'lull verify photos').action(
    async (job: string, options: JsonOption) => {
      const proof = await following((token) => api().call('backups.verify', { job, token }));
      respond(options, proof, ({ message }) => [`${job} is proven to restore: ${message}`]);
    },
  );
}
