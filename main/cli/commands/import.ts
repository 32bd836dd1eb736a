import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { readTextFile } from '../../base/text-file.js';
import { plural } from '../../base/units.js';
import type { Result } from '../../contract/methods.js';
import { api, examples } from '../context.js';
import { type JsonOption, respond, table, warn } from '../output.js';

type Options = JsonOption & { system?: boolean; dryRun?: boolean };

function lines({ jobs, added }: Result<'crontab.import'>, { system, dryRun }: Options): string[] {
  if (!jobs.length) return ['The crontab has no jobs.'];
  const known = jobs.length - added;
  const outcome = `${dryRun ? 'Would add' : 'Added'} ${plural(added, 'job')}, paused${known ? `; ${known} already imported` : ''}.`;
  const nextSteps = [
    'Your crontab is unchanged, so cron still runs these lines. To hand them over:',
    `  1. Put a # before each of them ${system ? 'in the file' : 'with "crontab -e"'}.`,
    '  2. lull resume --tag crontab',
    '  3. lull os install, so that they also run while Lull is closed',
  ];
  return [
    ...table(jobs.map(({ name, cron, command }) => [name, cron ?? 'at login', String(command)])),
    outcome,
    ...(dryRun ? ['This was a dry run: nothing was changed.'] : nextSteps),
  ];
}

export default function importCommand(command: Command): void {
  command
    .argument('<kind>', 'crontab')
    .argument('[file]', '- reads stdin; without one, your own crontab is read')
    .option('--system', 'the lines name a user, as in /etc/crontab')
    .option('--dry-run', 'say what would be added');
  examples(
    command,
    'lull import crontab',
    'lull import crontab /etc/cron.d/backup --system --dry-run',
  ).action(async (kind: string, file: string | undefined, options: Options) => {
    if (kind !== 'crontab') throw badInput(`cannot import "${kind}"; say "lull import crontab [FILE]"`);
    const text = file === undefined ? undefined : await readTextFile(file);
    const result = await api().call('crontab.import', {
      text,
      system: options.system,
      dryRun: options.dryRun,
    });
    if (!options.json) result.warnings.forEach(warn);
    respond(options, result, () => lines(result, options));
    if (!result.jobs.length && result.warnings.length) throw badInput('no line could be imported');
  });
}
