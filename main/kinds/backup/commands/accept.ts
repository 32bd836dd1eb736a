import type { Command } from 'commander';
import { listed, plural } from '../../../base/units.js';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond } from '../../../cli/output.js';
import type { BackupView } from '../status.js';
import { type SourceOptions, withStep } from './source.js';

type Options = JsonOption & { newRepository?: boolean; unreadable?: boolean } & SourceOptions;

const lossesIn = ({ accidents, shrunk }: BackupView): string[] => [
  ...accidents.map(({ folders }) => `${listed(folders, 'and')} as it is now`),
  ...(shrunk ? [`a source of ${plural(shrunk.to, 'file')}`] : []),
];

export default function accept(command: Command): void {
  withStep(command)
    .argument('<name>')
    .option('--unreadable', 'go on without the files that it cannot read')
    .option(
      '--new-repository',
      'go on with the repository that is there now, as for a disk that takes turns',
    );
  examples(command, 'lull accept photos', 'lull accept photos --unreadable').action(
    async (job: string, options: Options) => {
      const { step, destination } = options;
      const { backups, problems } = await api().call('jobs.get', { job });
      const meant = backups.filter(
        (one) =>
          (step ?? one.step) === one.step &&
          (!one.destination || (destination ?? one.destination) === one.destination),
      );
      const losses = [...new Set(meant.flatMap(lossesIn))];
      const unread = [...new Set(meant.flatMap((one) => one.unreadable))];
      const isLost = problems.some(
        (one) => one.code === 'repository-lost' && (destination ?? one.destination) === one.destination,
      );
      // Where nothing else waits for a word, it is those that are meant.
      const newRepository = options.newRepository ?? (isLost && !losses.length && !options.unreadable);
      const unreadable = options.unreadable ?? (!losses.length && unread.length > 0);
      respond(
        options,
        await api().call('backups.accept', { job, step, destination, newRepository, unreadable }),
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
