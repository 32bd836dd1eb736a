import os from 'node:os';
import type { Command } from 'commander';
import { badInput } from '../../../base/errors.js';
import { localTime, plural } from '../../../base/units.js';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond, warn } from '../../../cli/output.js';
import type { Restored } from '../contract/views.js';
import { describeLinksLeftOut, describePutBack } from '../words/index.js';
import { following } from './following.js';
import { type SourceOptions, orRepository, sourceOf } from './source.js';

type Options = JsonOption &
  SourceOptions & { to?: string; inPlace?: boolean; held?: boolean; snapshot?: string; at?: string };

const NAMED = 20;

const someOf = (paths: string[]): string[] => [
  ...paths.slice(0, NAMED).map((path) => `  ${path}`),
  ...(paths.length > NAMED ? ["  and more, which the restore's log names"] : []),
];

const putBackLines = (result: Restored): string[] => [
  `From the snapshot of ${localTime(result.at)}:`,
  describePutBack(result),
  ...(result.keptBeside ? ['Kept:', ...someOf(result.keptPaths)] : []),
  ...(result.skipped ? ['Left alone:', ...someOf(result.skippedPaths)] : []),
];

async function restoreHeld(job: string | undefined, paths: string[], options: Options): Promise<void> {
  const { to, snapshot, at, repository, step, destination } = options;
  if (job === undefined || paths.length || (to ?? snapshot ?? at ?? repository) !== undefined)
    throw badInput('--held takes only the name of a job, which knows the folders and the snapshot');
  respond(
    options,
    await following((token) => api().call('backups.restoreHeld', { job, step, destination, token })),
    (result) => [...putBackLines(result), 'The snapshot stays held until a run has seen that all is back.'],
  );
}

export default function restore(command: Command): void {
  orRepository(command.argument('[name]').argument('[path...]', 'only these files and folders'))
    .option('--to <folder>', 'where they go; a file that is there already stays')
    .option('--in-place', 'put them back where they were; a file that differs is kept beside')
    .option('--held', 'undo an accident that the job warns of, in place')
    .option('--snapshot <id>', 'from this snapshot (default: the newest)')
    .option('--at <time>', 'as it was then, like yesterday or "3 weeks ago"');
  examples(
    command,
    'lull restore photos --to ~/Restored',
    'lull restore photos ~/Documents/thesis.odt --at yesterday --in-place',
    'lull restore --repository /media/me/Backup --to ~/Restored',
  ).action(async (name: string | undefined, paths: string[], options: Options) => {
    if (options.held) return restoreHeld(name, paths, options);
    const { to, inPlace, snapshot, at } = options;
    if (to === undefined && !inPlace) throw badInput('say where they go, with --to FOLDER or --in-place');
    const order = { ...(await sourceOf([name, ...paths], options)), to, inPlace, snapshot, at };
    const result = await following((token) => api().call('backups.restore', { ...order, token }));
    if (result.linksLeftOut) warn(describeLinksLeftOut(result.linksLeftOut));
    if (inPlace) return respond(options, result, putBackLines);
    respond(options, result, () => [
      `Restored ${plural(result.files, 'file')} into ${result.to}, as of ${localTime(result.at)}`,
    ]);
    if (options.repository && !paths.length && result.to === os.homedir())
      warn('they are in a folder of their own there; "lull recover" puts them at their places in your home');
    if (!result.skipped) return;
    const lead = `${plural(result.skipped, 'file')} not restored: one of that name exists already, and was left as it is`;
    warn([lead, ...someOf(result.skippedPaths)].join('\n'));
    process.exitCode = 1;
  });
}
