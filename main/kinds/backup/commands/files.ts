import type { Command } from 'commander';
import { describeSize, localTime } from '../../../base/units.js';
import { type SourceOptions, following, orRepository, sourceOf } from './source.js';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond, table } from '../../../cli/output.js';

type Options = JsonOption & SourceOptions & { snapshot?: string; at?: string; search?: string };

export default function files(command: Command): void {
  orRepository(command.argument('[name]').argument('[folder]', 'what is in this folder'))
    .option('--search <text>', 'all whose name holds this')
    .option('--snapshot <id>', 'in this snapshot (default: the newest)')
    .option('--at <time>', 'as it was then, like yesterday or "3 weeks ago"');
  examples(
    command,
    'lull files photos ~/Pictures --at "3 weeks ago"',
    'lull files photos --search thesis',
  ).action(async (name: string | undefined, inside: string | undefined, options: Options) => {
    const { paths, ...asking } = await sourceOf([name, inside], options);
    const { snapshot, at, search } = options;
    const query = { ...asking, inside: paths[0], snapshot, at, search };
    respond(
      options,
      await following((token) => api().call('backups.files', { ...query, token })),
      (found) => [
        ...table(
          found.files.map(({ path, isFolder, size, modifiedAt }) => [
            modifiedAt ? localTime(modifiedAt) : '',
            isFolder && search ? '' : describeSize(size),
            isFolder ? `${path}/` : path,
          ]),
        ),
        ...(found.more ? [`And ${found.more} more; narrow it with --search.`] : []),
        ...(found.files.length ? [] : ['Nothing found.']),
      ],
    );
  });
}
