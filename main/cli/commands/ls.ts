import type { Command } from 'commander';
import { badInput } from '../../base/errors.js';
import { JOB_STATES, type JobState } from '../../engine/life/state.js';
import { api, collect, examples, wholeNumberOf } from '../context.js';
import { type JsonOption, respond, statusOf, table } from '../output.js';

type Options = JsonOption &
  Partial<Record<'tag' | 'state' | 'name' | 'id', string[]> & Record<'limit' | 'offset', string>>;

function stateOf(word: string): JobState {
  const state = JOB_STATES.find((known) => known === word.toLowerCase());
  if (!state) throw badInput(`--state: must be one of ${JOB_STATES.join(', ')}, not "${word}"`);
  return state;
}

export default function ls(command: Command): void {
  command
    .option('--tag <tag>', 'with this tag', collect)
    .option('--state <state>', JOB_STATES.join(', '), collect)
    .option('--name <name>', 'with this name', collect)
    .option('--id <id>', 'with this id', collect)
    .option('--limit <count>', 'at most this many')
    .option('--offset <count>', 'leave out the first ones');
  examples(command, 'lull ls', 'lull ls --tag home --state failed --state running').action(
    async (options: Options) => {
      const result = await api().call('jobs.list', {
        tags: options.tag,
        names: options.name,
        ids: options.id?.map((id) => wholeNumberOf(id, '--id')),
        states: options.state?.flatMap((list) => list.split(',')).map(stateOf),
        limit: options.limit === undefined ? undefined : wholeNumberOf(options.limit, '--limit'),
        offset: options.offset === undefined ? undefined : wholeNumberOf(options.offset, '--offset'),
        brief: !options.json,
      });
      respond(options, result, ({ jobs }) =>
        jobs.length
          ? table([
              ['NAME', 'STATE', 'WHY'],
              ...jobs.map((job) => [job.name, job.retired ? 'retired' : job.state, statusOf(job)]),
            ])
          : ['No jobs.'],
      );
    },
  );
}
