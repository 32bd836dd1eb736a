import type { Command } from 'commander';
import { type JsonOption, api, examples } from '../context.js';
import { respond } from '../output.js';

export default function secret(command: Command): void {
  examples(command, 'lull secret').action(async (options: JsonOption) => {
    respond(options, await api().call('secrets.list', {}), ({ names }) => names);
  });
}
