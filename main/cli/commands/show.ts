import type { Command } from 'commander';
import { describeSize, localTime } from '../../base/units.js';
import type { JobDetail } from '../../contract/views.js';
import { api, examples } from '../context.js';
import { kindLines } from '../kinds.js';
import { type JsonOption, operationLines, problemLines, respond, statusOf, table } from '../output.js';
import { faultLines, needLines } from './why.js';

function detailLines(job: JobDetail, ofKinds: Record<string, string[]>): string[] {
  const { lastResult: last, bytes, definition } = job;
  const work = definition[job.kind];
  const fields: Record<string, string[]> = {
    Name: [job.name],
    State: [`${job.retired ? 'retired' : job.state}${job.paused ? ', paused' : ''}`],
    Why: [statusOf(job)],
    Health: [job.health, ...problemLines(job)],
    Now: operationLines(job),
    Work:
      job.kind === 'steps' ? [] : [`${job.kind}: ${typeof work === 'string' ? work : JSON.stringify(work)}`],
    [job.kind === 'steps' ? 'Steps' : 'Graph']: job.graph.map(({ name, state }) => `${name}: ${state}`),
    Schedule: [job.schedule],
    Needs: needLines(job),
    Next: job.upcoming.map(localTime),
    Last: last ? [`${last.result} ${localTime(last.at)}${last.message ? `: ${last.message}` : ''}`] : [],
    Succeeded: job.lastSuccessAt ? [localTime(job.lastSuccessAt)] : [],
    Warning: last?.warning ? [last.warning] : [],
    ...ofKinds,
    Output: job.output === null ? [] : [JSON.stringify(job.output).slice(0, 2000)],
    Data:
      bytes.metered + bytes.unmetered
        ? [`${describeSize(bytes.unmetered)} unmetered, ${describeSize(bytes.metered)} metered`]
        : [],
    File: job.source ? [`${job.source}${job.linked ? ' (linked)' : ''}`, ...faultLines(job)] : [],
    Tags: job.tags.length ? [job.tags.join(', ')] : [],
  };
  return table(
    Object.entries(fields).flatMap(([label, lines]) =>
      lines.map((line, index) => [index ? '' : label, line]),
    ),
  );
}

export default function show(command: Command): void {
  examples(command.argument('<name>'), 'lull show backup', 'lull show backup --json').action(
    async (name: string, options: JsonOption) => {
      const job = await api().call('jobs.get', { job: name });
      const ofKinds = await kindLines(job);
      respond(options, job, () => detailLines(job, ofKinds));
    },
  );
}
