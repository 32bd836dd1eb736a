import type { Command } from 'commander';
import { plural } from '../../../base/units.js';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond } from '../../../cli/output.js';
import { withStep } from './source.js';

export default function accept(command: Command): void {
  withStep(command)
    .argument('<name>')
    .option('--new-repository', 'its repository has gone or is another: go on with a new one');
  examples(command, 'lull accept photos').action(
    async (job: string, options: JsonOption & { newRepository?: boolean; step?: string }) => {
      const { newRepository, step } = options;
      const { backups } = await api().call('jobs.get', { job });
      const shrunk = backups.find((one) => step === undefined || one.step === step)?.shrunk;
      respond(options, await api().call('backups.accept', { job, step, newRepository }), ({ name }) => {
        if (newRepository) return [`${name}: the next run uses the repository that is there, or makes one`];
        return [
          shrunk
            ? `${name}: accepted a source of ${plural(shrunk.to, 'file')}`
            : `${name}: its source has not shrunk`,
        ];
      });
    },
  );
}
