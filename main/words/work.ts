import { shellWord } from '../base/quote.js';
import type { JobSpec } from '../engine/index.js';
import { factsOf, kindOf, traitsOf, valueOfWork } from '../kinds/index.js';

/** All that a job would run, in one line, so that nobody imports a command unseen. */
export function describeWork(job: Omit<JobSpec, 'name'>): string {
  const { command, steps, hooks = {}, needs } = job;
  const line = Array.isArray(command)
    ? command.map((word) => (/[\s'"]|^$/.test(word) ? shellWord(word) : word)).join(' ')
    : command;
  const other = traitsOf(job).describe?.(valueOfWork(job)) ?? String(factsOf(job)[0]?.text);
  const work = steps?.map(describeWork).join('; ') ?? line ?? `${kindOf(job)} ${other}`;
  const around = Object.entries(hooks).map(
    ([name, works]) => `${name}: ${works.map(describeWork).join('; ')}`,
  );
  const extras = [...(needs?.check ? [`check: ${needs.check}`] : []), ...around];
  return extras.length ? `${work} (${extras.join('; ')})` : work;
}
