import type { Command } from 'commander';
import { listed, plural } from '../../../base/units.js';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond } from '../../../cli/output.js';
import type { BackupView } from '../status.js';
import { withStep } from './source.js';

type Options = JsonOption & { newRepository?: boolean; unreadable?: boolean; step?: string };

const lossesIn = ({ accidents, shrunk }: BackupView): string[] => [
  ...accidents.map(({ folders }) => `${listed(folders, 'and')} as it is now`),
  ...(shrunk ? [`a source of ${plural(shrunk.to, 'file')}`] : []),
];

export default function accept(command: Command): void {
  withStep(command)
    .argument('<name>')
    .option('--unreadable', 'go on without the files that it cannot read')
    .option('--new-repository', 'its repository has gone or is another: go on with a new one');
  examples(command, 'lull accept photos', 'lull accept photos --unreadable').action(
    async (job: string, options: Options) => {
      const { newRepository, step } = options;
      const { backups } = await api().call('jobs.get', { job });
      const backup = backups.find((one) => step === undefined || one.step === step);
      const [losses, unread] = backup ? [lossesIn(backup), backup.unreadable] : [[], []];
      // Where nothing else waits for a word, it is those that are meant.
      const unreadable = options.unreadable ?? (!losses.length && unread.length > 0);
      respond(
        options,
        await api().call('backups.accept', { job, step, newRepository, unreadable }),
        ({ name }) => {
          if (newRepository) return [`${name}: the next run uses the repository that is there, or makes one`];
          if (unreadable && unread.length)
            return [`${name}: it goes on without`, ...unread.map((file) => `  ${file}`)];
          if (unreadable || !losses.length) return [`${name}: there is nothing to accept`];
          return losses.map((loss) => `${name}: accepted ${loss}`);
        },
      );
    },
  );
}
