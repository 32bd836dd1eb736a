import type { Command } from 'commander';
import { LullError, badInput } from '../../base/errors.js';
import { readBytes, decodeText } from '../../base/text-file.js';
import { plural } from '../../base/units.js';
import { DEFAULT_QUEUE, FINISHED_ITEMS, MAX_ITEMS_AT_ONCE } from '../../contract/queues.js';
import type { JobView } from '../../contract/views.js';
import { cleanEnvironment } from '../../platform/environment.js';
import { describeCounts } from '../../words/queue.js';
import { api, examples } from '../context.js';
import { commandOf, declareJobFlags } from '../job-flags.js';
import { type JsonOption, jobLines, respond, statusOf, table, warn } from '../output.js';
import { warnIfUnattended } from '../unattended.js';

type Options = JsonOption & { name?: string; first?: string; last?: string; clear?: boolean };

const MAX_LINES = 100_000;
/** Of a longer list, only the first is shown. */
const SHOWN = 20;
/** These describe the shell itself, and not what it would hand on. */
const OF_THE_SHELL = /^(PWD|OLDPWD|SHLVL|_)$/;

async function commandsOnStdin(): Promise<string[]> {
  const text = await decodeText(await readBytes('-'), 'standard input');
  const commands = text.split('\n').filter((line) => !/^\s*(#|$)/.test(line));
  if (!commands.length) throw badInput('standard input holds no command; give one on each line');
  if (commands.length > MAX_LINES) throw badInput(`at most ${MAX_LINES} commands can be queued at once`);
  return commands;
}

const itemLines = (jobs: JobView[]): string[] =>
  table(jobs.map((job) => [job.name, job.queued ?? '', statusOf(job)]));

async function addItems(words: string[], entry: Record<string, unknown>, options: Options): Promise<void> {
  const [only] = words.length === 1 ? words : [];
  const commands: unknown[] = only === '-' ? await commandsOnStdin() : [commandOf(words)];
  const variables = Object.fromEntries(
    Object.entries(cleanEnvironment(process.env)).filter(([name]) => !OF_THE_SHELL.test(name)),
  );
  const jobs: JobView[] = [];
  const warnings = new Set<string>();
  while (commands.length) {
    const slice = commands.splice(0, MAX_ITEMS_AT_ONCE);
    const added = await api().call('queues.add', {
      job: entry,
      commands: slice,
      folder: process.cwd(),
      variables,
    });
    jobs.push(...added.jobs);
    for (const warning of added.warnings) warnings.add(warning);
  }
  warnings.forEach(warn);
  respond(options, { jobs, warnings: [...warnings] }, () => [
    `Added ${plural(jobs.length, 'command')} to the queue "${jobs[0]?.queue}"`,
    ...itemLines(jobs.slice(0, jobs.length > SHOWN ? 1 : SHOWN)).map((line) => `  ${line}`),
  ]);
  await warnIfUnattended();
}

async function list(queue: string | undefined, options: Options): Promise<void> {
  const { queues } = await api().call('queues.list', { queue });
  const filter = { queued: true, queues: queue === undefined ? undefined : [queue] };
  const { jobs } = await api().call('jobs.list', { ...filter, order: 'queue', brief: !options.json });
  const lines = queues.flatMap(({ name, counts }) => [
    `${name}: ${describeCounts(counts)}`,
    ...itemLines(jobs.filter((job) => job.queue === name)).map((line) => `  ${line}`),
  ]);
  respond(options, { queues, jobs }, () =>
    lines.length ? lines : ['Nothing is queued. Add a command with: lull queue -- COMMAND'],
  );
}

async function clear(queue: string | undefined, options: Options): Promise<void> {
  if (queue !== undefined && !(await api().call('queues.list', { queue })).queues.length)
    throw new LullError('not-found', `there is no queue named "${queue}"`);
  const filter = { ...FINISHED_ITEMS, queues: queue === undefined ? undefined : [queue] };
  const finished = (await api().call('jobs.list', { ...filter, brief: true })).jobs;
  const ids = finished.filter(({ unread }) => !unread).map(({ id }) => id);
  const { jobs } = ids.length ? await api().call('jobs.remove', { ...filter, ids }) : { jobs: [] };
  const kept = finished.find(({ unread }) => unread);
  respond(options, { jobs }, () => [
    `Cleared ${plural(jobs.length, 'finished command')}${queue === undefined ? '' : ` from the queue "${queue}"`}`,
    ...(kept ? [`Kept ${finished.length - ids.length} with unread news; see "lull logs ${kept.name}"`] : []),
  ]);
}

export default function queue(command: Command): void {
  command
    .argument(
      '[command...]',
      'after --: a program and its arguments, or one string for the shell; - reads one a line',
    )
    .option('--name <queue>', `the queue (default: ${DEFAULT_QUEUE})`)
    .option('--first <name>', 'let this queued command run next')
    .option('--last <name>', 'let this queued command run last')
    .option('--clear', 'remove the commands that have finished');
  const entryOf = declareJobFlags(command, process.argv[2] === 'queue' ? process.argv.slice(3) : undefined);
  examples(
    command,
    'lull queue -- make -j2 all',
    'lull queue --name videos --power ac --idle 5m -- ffmpeg -y -i a.mov a.mp4',
    'lull queue --power ac - < commands.txt',
    'lull queue',
    'lull wait --queue videos',
  ).action(async (words: string[], options: Options) => {
    const { name: _unnamed, ...entry } = entryOf('');
    const { name = entry.queue as string | undefined, first, last } = options;
    if ((entry.queue ?? name) !== name) throw badInput('--name and --queue both name the queue; give one');
    if ([words.length, first, last, options.clear].filter(Boolean).length > 1)
      throw badInput('give only one of a command, --first, --last and --clear');
    if (words.length) return addItems(words, { ...entry, queue: name }, options);
    if (Object.keys(entry).some((key) => key !== 'queue'))
      throw badInput('say what to run: a command after --, or - to read one a line');
    const moved = first ?? last;
    if (moved !== undefined)
      return respond(
        options,
        await api().call('queues.move', { job: moved, to: first ? 'first' : 'last' }),
        jobLines,
      );
    return options.clear ? clear(name, options) : list(name, options);
  });
}
