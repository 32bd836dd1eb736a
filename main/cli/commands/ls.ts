import type { Command } from 'commander';
import { localTime, plural } from '../../base/units.js';
import { type JobFilter, HEALTHS, JOB_STATES } from '../../engine/index.js';
import { api, collect, examples, wholeNumberOf, wordsAmong } from '../context.js';
import { type JsonOption, respond, statusOf, table, warn } from '../output.js';

type Options = JsonOption &
  Partial<
    Record<'tag' | 'queue' | 'state' | 'health' | 'name' | 'id', string[]> &
      Record<'limit' | 'offset', string>
  >;

/** The hint is for a person, who asked for failures and may miss some. */
async function hintAtHealth(filter: JobFilter): Promise<void> {
  const others = JOB_STATES.filter((state) => !filter.states?.includes(state));
  const { count } = await api().call('jobs.count', { ...filter, states: others, health: ['failing'] });
  if (others.length && count)
    warn(
      `${plural(count, 'other job')} failed too, but a job that repeats never has the state "failed". See: lull ls --health failing`,
    );
}

export default function ls(command: Command): void {
  command
    .option('--tag <tag>', 'with this tag', collect)
    .option('--queue <queue>', 'of this queue, in its order', collect)
    .option('--state <state>', JOB_STATES.join(', '), collect)
    .option('--health <health>', HEALTHS.join(', '), collect)
    .option('--name <name>', 'with this name', collect)
    .option('--id <id>', 'with this id', collect)
    .option('--limit <count>', 'at most this many')
    .option('--offset <count>', 'leave out the first ones');
  examples(
    command,
    'lull ls',
    'lull ls --health failing,overdue',
    'lull ls --tag home --state failed --state running',
  ).action(async (options: Options) => {
    const filter: JobFilter = {
      tags: options.tag,
      queues: options.queue,
      names: options.name,
      ids: options.id?.map((id) => wholeNumberOf(id, '--id')),
      states: wordsAmong(options.state, JOB_STATES, '--state'),
      health: wordsAmong(options.health, HEALTHS, '--health'),
    };
    const result = await api().call('jobs.list', {
      ...filter,
      limit: options.limit === undefined ? undefined : wholeNumberOf(options.limit, '--limit'),
      offset: options.offset === undefined ? undefined : wholeNumberOf(options.offset, '--offset'),
      order: options.queue && 'queue',
      brief: !options.json,
    });
    respond(options, result, ({ jobs }) =>
      jobs.length
        ? table([
            ['NAME', 'STATE', 'HEALTH', 'LAST SUCCESS', 'WHY'],
            ...jobs.map((job) => [
              job.name,
              job.retired ? 'retired' : job.state,
              job.health,
              job.lastSuccessAt ? localTime(job.lastSuccessAt).slice(0, 16) : '-',
              statusOf(job),
            ]),
          ])
        : ['No jobs.'],
    );
    if (!options.json && filter.states?.includes('failed') && !filter.health) await hintAtHealth(filter);
  });
}
