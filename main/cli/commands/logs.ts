import type { Command } from 'commander';
import { badInput, LullError } from '../../base/errors.js';
import type { Selection } from '../../contract/methods.js';
import { localTime } from '../../base/units.js';
import type { NewsView, RunView } from '../../contract/views.js';
import { resolvePaths } from '../../host/home.js';
import { readOwnLog } from '../../store/own-log-text.js';
import { inOrder } from '../../words/run.js';
import { api, collect, examples, nameOrTags, wholeNumberOf } from '../context.js';
import { eventually, logReader, printLog } from '../follow.js';
import { type JsonOption, plain, respond, warn } from '../output.js';

type Options = JsonOption & { follow?: boolean; run?: string; tag?: string[]; self?: boolean };

/** Skips have no log, and those that follow each other are one record. */
const lastRunOf = async (job: string | number | undefined): Promise<RunView | undefined> =>
  (await api().call('runs.list', { job, limit: 2 })).runs.findLast(({ result }) => result !== 'skipped');

async function findRun(
  name: string | undefined,
  id: string | undefined,
  follow: boolean,
): Promise<RunView | undefined> {
  if (id === undefined) {
    const latest = () => lastRunOf(name);
    return follow ? eventually(latest) : latest();
  }
  const run = inOrder(await api().call('runs.list', { job: name })).find(
    (one) => one.id === wholeNumberOf(id, '--run'),
  );
  if (!run) throw new LullError('not-found', `--run: ${name ? `"${name}" has` : 'there is'} no run ${id}`);
  return run;
}

/** Marks a job's news as read, and gives it. That of the run just shown is in its log, and the rest goes to stderr. */
async function readNews({ id, jobId, job }: RunView, options: Options): Promise<NewsView[]> {
  // The record of an operation may have no job, and a run's job may have gone.
  if (!jobId || !(await api().call('jobs.count', { ids: [jobId], unread: true })).count) return [];
  const all = (await api().call('news.list', { job: jobId })).news;
  const news = all
    .filter(({ unread, runId }) => unread && (options.run === undefined || runId === id))
    .reverse();
  const earlier = options.json ? [] : news.filter(({ runId }) => runId !== id);
  for (const { at, text, url } of earlier)
    warn(`news of "${job}", ${localTime(at)}:\n${[text, url].filter(Boolean).join(' ')}`);
  const upTo = news.at(-1)?.id;
  if (upTo)
    await api().call('news.read', { job: jobId, upTo, runId: options.run === undefined ? undefined : id });
  return news;
}

async function printOwnLog(options: JsonOption): Promise<void> {
  const paths = resolvePaths();
  const log = await readOwnLog(paths);
  respond(options, { file: paths.ownLog, log }, () => log.split(/\r?\n/).filter(Boolean));
}

/** One after another, each under its name. */
async function printSeveral(selection: Selection, options: Options): Promise<void> {
  if (options.run !== undefined) throw badInput('--run goes with one job');
  const { jobs } = await api().call('jobs.list', { ...selection, brief: true });
  const runs: RunView[] = [];
  const news: NewsView[] = [];
  let log = '';
  const add = (text: string) => (options.json ? (log += text) : printLog(text));
  if (!jobs.length) warn('no job has that tag');
  for (const { id, name } of jobs.filter(({ retired }) => !retired)) {
    const run = await lastRunOf(id);
    await add(`── ${plain(name)}: ${run ? (run.result ?? 'running') : 'has not run yet'} ──\n`);
    if (!run) continue;
    runs.push(run);
    let last = '\n';
    const catchUp = logReader(run.id, (text) => add((last = text)));
    await (options.follow ? eventually(async () => (await catchUp()) || undefined) : catchUp());
    if (!last.endsWith('\n')) await add('\n');
    news.push(...(await readNews(run, options)));
  }
  respond(options, { runs, log, news }, () => []);
}

export default function logs(command: Command): void {
  command
    .argument('[name]')
    .option('--tag <tag>', 'the last run of each job with this tag', collect)
    .option('--self', "print Lull's own log")
    .option('-f, --follow', 'keep printing until the run ends')
    .option('--run <id>', 'an earlier run, restore or proof, as in "lull history"');
  examples(
    command,
    'lull logs backup',
    'lull logs backup -f',
    'lull logs --tag code',
    'lull logs --self',
  ).action(async (name: string | undefined, options: Options) => {
    if (options.self) {
      if (name ?? options.tag ?? options.follow ?? options.run)
        throw badInput('--self goes with no job, --tag, --run or --follow');
      return printOwnLog(options);
    }
    if ((name ?? options.tag ?? options.run) === undefined)
      throw badInput("say which job, or --self for Lull's own log");
    if (options.tag) return printSeveral(nameOrTags(name, options), options);
    const run = await findRun(name, options.run, options.follow ?? false);
    if (!run)
      return options.json
        ? respond(options, { runs: [], log: '', news: [] }, () => [])
        : warn(`"${name}" has not run yet`);
    let log = '';
    const catchUp = logReader(run.id, (text) => (options.json ? (log += text) : printLog(text)));
    await (options.follow ? eventually(async () => (await catchUp()) || undefined) : catchUp());
    respond(options, { runs: [run], log, news: await readNews(run, options) }, () => []);
  });
}
