import fs from 'node:fs';
import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { readTextFile } from '../../base/text-file.js';
import { plural } from '../../base/units.js';
import { describeWork } from '../../words/work.js';
import {
  type Findings,
  IMPORT_FORMATS,
  type ImportFormat,
  type PlannedImport,
} from '../../contract/imports.js';
import { confirm, isInteractive } from '../ask.js';
import { api, examples } from '../context.js';
import { type JsonOption, print, respond, warn } from '../output.js';

type Options = JsonOption & {
  system?: boolean;
  dryRun?: boolean;
  scan?: boolean;
  yes?: boolean;
  suggested?: boolean;
};

const jobLines = ({ job, format, schedule, isNew, warnings, suggestion }: PlannedImport): string[] => [
  `${job.name} (${format}${isNew ? '' : ', already imported'})`,
  `  ${schedule}`,
  `  ${describeWork(job)}`,
  ...warnings.map((warning) => `  Note: ${warning}`),
  ...(suggestion ? [`  Suggested: ${suggestion.words}`] : []),
];

function handOverLines(imports: PlannedImport[]): string[] {
  const ways = imports.flatMap(({ job, switchOff }) =>
    switchOff ? ('command' in switchOff ? switchOff.command : `${job.name}: ${switchOff.words}`) : [],
  );
  const resume = `lull resume ${[...new Set(imports.map(({ format }) => `--tag ${format}`))].join(' ')}`;
  if (!ways.length) return [`To start them: ${resume}`];
  return [
    'The originals are unchanged, and still run. To hand them over:',
    '  1. Switch them off:',
    ...[...new Set(ways)].map((way) => `       ${way}`),
    `  2. ${resume}`,
    '  3. lull os install, so that they also run while Lull is closed',
  ];
}

async function bringIn({ found, warnings }: Findings, options: Options, { listed: isListed = false } = {}) {
  const { dryRun, suggested } = options;
  const { imports } = await api().call('import.add', { found, dryRun, suggested });
  const added = imports.filter(({ isNew }) => isNew).length;
  const notes = imports.flatMap(({ job, warnings: own }) => own.map((warning) => `${job.name}: ${warning}`));
  const known = imports.length - added;
  if (!options.json && !isListed) warnings.forEach(warn);
  const about = imports.map(({ job, warnings: _named, ...rest }) => ({ name: job.name, ...rest }));
  respond(
    options,
    { jobs: imports.map(({ job }) => job), warnings: [...warnings, ...notes], added, imports: about },
    () => {
      if (!imports.length) return ['No jobs were found.'];
      return [
        ...(isListed ? [] : imports.flatMap(jobLines)),
        `${dryRun ? 'Would add' : 'Added'} ${plural(added, 'job')}, paused${known ? `; ${known} already imported` : ''}.`,
        ...(dryRun ? [] : handOverLines(imports)),
        ...(dryRun && !options.scan ? ['This was a dry run: nothing was changed.'] : []),
        ...(dryRun && !suggested && imports.some(({ suggestion }) => suggestion)
          ? ['With --suggested, they also get what is suggested.']
          : []),
      ];
    },
  );
  return imports.filter(({ isNew }) => isNew);
}

async function findingsIn(format: ImportFormat, files: string[], { system }: Options): Promise<Findings> {
  const [file, ...others] = files;
  if (file === undefined) return api().call('import.scan', { format });
  const isOneFile = !others.length && !fs.statSync(file, { throwIfNoEntry: false })?.isDirectory();
  if (format !== 'crontab' || !(isOneFile || system))
    return (await import('../../importers/index.js')).readForeign(format, files);
  const { crontabFindings } = await import('../../importers/crontab.js');
  return crontabFindings(await readTextFile(file), {
    file: file === '-' ? undefined : file,
    hasUsers: system,
  });
}

async function scan(options: Options): Promise<void> {
  const findings = await api().call('import.scan', {});
  if (options.yes) return void (await bringIn(findings, options));
  const fresh = await bringIn(findings, { ...options, dryRun: true });
  if (!fresh.length || options.json || options.dryRun) return;
  if (!isInteractive()) return print('To bring them in: lull import --scan --yes');
  if (!(await confirm('Bring them in?', true))) return;
  const suggested =
    options.suggested ??
    (fresh.some(({ suggestion }) => suggestion) && (await confirm('With what is suggested?', true)));
  await bringIn(findings, { ...options, suggested }, { listed: true });
}

export default function importCommand(command: Command): void {
  const formats = Object.keys(IMPORT_FORMATS);
  command
    .argument('[kind]', formats.join(', '))
    .argument('[file...]', "files or folders; - reads stdin; without one, your own scheduler's jobs are read")
    .option('--scan', 'list the jobs of all your schedulers, and offer to bring them in')
    .option('--yes', 'with --scan: bring them in without asking')
    .option('--suggested', 'give a backup the needs and the tool that Lull suggests')
    .option('--system', "a crontab's lines name a user, as in /etc/crontab")
    .option('--dry-run', 'say what would be added');
  examples(
    command,
    'lull import --scan',
    'lull import systemd ~/.config/systemd/user/backup.timer',
    'lull import crontab /etc/cron.d/backup --system --dry-run',
  ).action(async (kind: string | undefined, files: string[], options: Options) => {
    if (options.scan && kind !== undefined)
      throw badInput('--scan looks at all your schedulers, and takes no kind or file');
    if (options.scan) return scan(options);
    if (kind === undefined || !formats.includes(kind))
      throw badInput(
        `${kind === undefined ? '' : `cannot import "${kind}"; `}say "lull import --scan", or one of ${formats.join(', ')}`,
      );
    const format = kind as ImportFormat;
    if (options.system && (format !== 'crontab' || files.length > 1))
      throw badInput('--system goes with one crontab');
    if (format === 'opml' && !files.length)
      throw badInput('name the file that your feed reader has exported');
    if (options.system && !files.length)
      throw badInput('a system crontab must be given as a file, like /etc/crontab');
    const findings = await findingsIn(format, files, options);
    await bringIn(findings, options);
    if (!findings.found.length && findings.warnings.length) {
      const cause = options.json ? `: ${findings.warnings[0]}` : '';
      throw badInput(`${format === 'crontab' ? 'no line' : 'nothing'} could be imported${cause}`);
    }
  });
}
