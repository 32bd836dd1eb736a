import type { Command } from 'commander';
import { badInput } from '../../../base/errors.js';
import { describeSize, localTime } from '../../../base/units.js';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond, table } from '../../../cli/output.js';
import type { Result } from '../../../contract/methods.js';
import { describeChanges, shortId } from '../words/index.js';
import { following } from './following.js';
import { type SourceOptions, orRepository, sourceOf } from './source.js';

type Options = JsonOption &
  SourceOptions & { snapshot?: string; at?: string; search?: string; changes?: boolean };

const fileLines = ({ files, more, snapshot: newest }: Result<'backups.files'>): string[] => [
  ...table(
    files.map(({ path, isFolder, size, modifiedAt, snapshot }) => [
      modifiedAt && !(isFolder && snapshot) ? localTime(modifiedAt) : '',
      isFolder && snapshot ? '' : describeSize(size),
      isFolder ? `${path}/` : path,
      snapshot && snapshot !== newest ? `gone; last in ${shortId(snapshot)}` : '',
    ]),
  ),
  ...(more ? [`And ${more} more; narrow it with --search.`] : []),
  ...(files.length ? [] : ['Nothing found.']),
];

const changeLines = (changes: Result<'backups.changes'>): string[] => [
  `${describeChanges(changes)}${changes.before ? ` since ${shortId(changes.before)}` : '; it is the first snapshot'}`,
  ...table(changes.folders.map(({ path, bytes }) => ['', describeSize(bytes), path])),
];

export default function files(command: Command): void {
  orRepository(command.argument('[name]').argument('[folder]', 'what is in this folder'))
    .option('--search <text>', 'all whose name holds this, in any snapshot unless you name one')
    .option('--changes', 'how it differs from the snapshot before, and which folders grew most')
    .option('--snapshot <id>', 'in this snapshot (default: the newest)')
    .option('--at <time>', 'as it was then, like yesterday or "3 weeks ago"');
  examples(
    command,
    'lull files photos ~/Pictures --at "3 weeks ago"',
    'lull files photos --search thesis',
    'lull files photos --changes',
  ).action(async (name: string | undefined, inside: string | undefined, options: Options) => {
    const { paths, ...asking } = await sourceOf([name, inside], options);
    const { snapshot, at, search } = options;
    const query = { ...asking, snapshot, at };
    if (options.changes && (paths.length || search !== undefined))
      throw badInput('--changes is of a whole snapshot, and goes with no folder and no --search');
    if (options.changes)
      return respond(
        options,
        await following((token) => api().call('backups.changes', { ...query, token })),
        changeLines,
      );
    const found = await following((token) =>
      api().call('backups.files', { ...query, inside: paths[0], search, token }),
    );
    respond(options, found, fileLines);
  });
}
