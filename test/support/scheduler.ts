import { onTestFinished } from 'vitest';
import { publicState } from '../../main/engine/life/state.js';
import { TestScheduler } from '../../main/library/testing.js';

/**
 * The real engine on a virtual clock that begins on Monday 2027-01-04 at 08:00 UTC, with `jobs` added.
 * `work` lists by job (or `job/step`) what each run does; the last entry repeats.
 */
export async function scheduler(jobs, { work = {}, ...options } = {}) {
  const inputs = [];
  const lull = new TestScheduler({
    ...options,
    work: ({ job, step, destination, input, count }) => {
      const key = (step ?? destination) ? `${job}/${step ?? destination}` : job;
      inputs.push([key, input]);
      const script = [work[key] ?? []].flat();
      return script[Math.min(count, script.length - 1)];
    },
  });
  onTestFinished(() => lull.close());
  const withWork = (job) =>
    job.steps || job.remind || job.watch || job.http || job.script || job.backup
      ? job
      : { command: 'true', ...job };
  const add = lull.add.bind(lull);
  Object.assign(lull, {
    add: (more, how) => add([more].flat().map(withWork), how),
    /** Starts as `HH:MM`, with seconds where they are not zero, and the date where it is not the first day. */
    starts: (name) => lull.runs(name).map(({ start }) => start.replace(/^2027-01-04T|(:00)?\.000Z$/g, '')),
    results: (name) => lull.runs(name).map(({ result }) => result),
    inputsOf: (key) => inputs.filter(([name]) => name === key).map(([, input]) => input),
    performed: () => inputs.map(([key]) => key),
    states: () =>
      Object.fromEntries(
        lull.machine.store.jobs.list({}).map(({ spec, state }) => [spec.name, publicState(state)]),
      ),
    act: (name, action) => lull.machine.changeNamed(name, action),
  });
  await lull.add(jobs);
  return lull;
}

export const fails = { result: 'failed' };
