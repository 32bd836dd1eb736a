import type { Command } from 'commander';
import { localTime, plural } from '../../../base/units.js';
import { type SourceOptions, following, orRepository, sourceOf } from './source.js';
import { api, examples } from '../../../cli/context.js';
import { type JsonOption, respond, warn } from '../../../cli/output.js';

type Options = JsonOption & SourceOptions & { to: string; snapshot?: string; at?: string };

export default function restore(command: Command): void {
  orRepository(command.argument('[name]').argument('[path...]', 'only these files and folders'))
    .requiredOption('--to <folder>', 'where they go; a file that is there already stays')
    .option('--snapshot <id>', 'from this snapshot (default: the newest)')
    .option('--at <time>', 'as it was then, like yesterday or "3 weeks ago"');
  examples(
    command,
    'lull restore photos --to ~/Restored',
    'lull restore photos ~/Documents/thesis.odt --at yesterday --to ~/Desktop',
    'lull restore --repository /media/me/Backup --to ~/Restored',
  ).action(async (name: string | undefined, paths: string[], options: Options) => {
    const { to, snapshot, at } = options;
    const order = { ...(await sourceOf([name, ...paths], options)), to, snapshot, at };
    const result = await following((token) => api().call('backups.restore', { ...order, token }));
    respond(options, result, () => [
      `Restored ${plural(result.files, 'file')} into ${result.to}, as of ${localTime(result.at)}`,
    ]);
    if (!result.skipped) return;
    warn(
      `${plural(result.skipped, 'file')} not restored: one of that name exists already, and was left as it is`,
    );
    process.exitCode = 1;
  });
}
