import type { Command } from 'commander';
import { plural } from '../../base/units.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond } from '../output.js';

export default function prune(command: Command): void {
  examples(command, 'lull prune').action(async (options: JsonOption) => {
    respond(options, await api().call('jobs.prune', {}), ({ jobs, runs }) => [
      `Removed ${plural(jobs, 'finished job')} and ${plural(runs, 'old run')}`,
    ]);
  });
}
