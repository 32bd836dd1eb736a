import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { type IfExists, POLICIES } from '../../engine/index.js';
import { api, examples } from '../context.js';
import { commandOf, declareJobFlags } from '../job-flags.js';
import type { JsonOption } from '../output.js';
import { adviseOnRestart, warnIfCannotWake, warnIfUnattended } from '../unattended.js';
import { newRepeating, reportChanges } from './apply.js';
import { shellWord } from '../../base/quote.js';

/** In `lull add -- echo hello`, the program would become the name. */
function refuseNameAfterDashes(name: string, words: string[]): void {
  const dashes = process.argv.indexOf('--');
  const isAfter = dashes >= 0 && process.argv.length - dashes - 1 > words.length;
  if (!isAfter || name.startsWith('-')) return;
  const command = [name, ...words].map(shellWord).join(' ');
  throw badInput(
    `give the job a name before --, as in: lull add NAME -- ${command}\nTo run it once, without a name: lull queue -- ${command}`,
  );
}

export default function add(command: Command): void {
  command
    .argument('<name>')
    .argument('[command...]', 'after --: a program and its arguments, or one string for the shell')
    .option('--if-exists <policy>', POLICIES.join(', '))
    .option('--dry-run', 'check it, but add nothing');
  const entryOf = declareJobFlags(command, process.argv[2] === 'add' ? process.argv.slice(3) : undefined);
  examples(
    command,
    'lull add photos --every 6h --power ac -- rsync -a ~/Pictures/ nas:pictures/',
    'lull add mail --when "every weekday at 9 and 17:30" -- mbsync -a',
    "lull add tidy --cron '0 9 * * mon' -- 'rm -f ~/Downloads/*.tmp'",
    'lull add news --every 30m --watch https://example.org/feed.xml',
    'lull add expenses --remind "Log today\'s expenses" --at 22:00 --days daily',
  ).action(
    async (name: string, words: string[], options: JsonOption & { ifExists?: string; dryRun?: boolean }) => {
      refuseNameAfterDashes(name, words);
      const ifExists = options.ifExists?.toLowerCase() as IfExists | undefined;
      if (ifExists && !POLICIES.includes(ifExists))
        throw badInput(`--if-exists: must be one of ${POLICIES.join(', ')}`);
      const job = entryOf(name);
      if (words.length) job.command = commandOf(words);
      if (job.command ?? job.script) job.cwd ??= '.';
      const { dryRun } = options;
      const result = await api().call('jobs.add', {
        jobs: [job],
        ifExists,
        dryRun,
        folder: process.cwd(),
        explain: true,
      });
      reportChanges(options, result);
      if (dryRun) return;
      await adviseOnRestart(newRepeating(result), options);
      await warnIfUnattended();
      await warnIfCannotWake([job]);
    },
  );
}
