import { afterAll, beforeAll } from 'vitest';
import { createSandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

let jobsMade = 0;

/** Ways to run jobs in `box`. Each gives the job with its latest `run` and `log`, also where that will be retried. */
export function jobsIn(box) {
  const ended = async (name) => (await box.client.history(name)).filter((run) => run.end);
  async function afterRuns(name, count) {
    const run = await until(async () => (await ended(name))[count - 1], `run ${count} of ${name}`);
    const { text } = await box.client.api.call('logs.read', { runId: run.id });
    return { ...(await box.client.get(name)), run, log: text };
  }
  async function add(job) {
    const name = job.name ?? `job-${++jobsMade}`;
    await box.client.enqueue({ name, notify: 'never', ...job }, { ifExists: 'update' });
    return name;
  }
  async function next(name, start) {
    const count = (await ended(name)).length;
    await start();
    return afterRuns(name, count + 1);
  }
  return {
    box,
    add,
    afterRuns,
    once: async (job) => afterRuns(await add(job), 1),
    runNow: (name) => next(name, () => box.client.run(name)),
    /** Adds a job that runs at each `poll`, which is not Run now and so uses caches. */
    polled(job) {
      const name = job.name ?? `job-${++jobsMade}`;
      return add({ name, on: { event: name }, retry: { times: 0 }, ...job });
    },
    poll: (name) => next(name, () => box.client.emit(name)),
    setSecret: (name, value) => box.client.api.call('secrets.set', { name, value }),
  };
}

/** One `lull serve` for all the tests of a file. */
export function sharedLull() {
  const box = createSandbox();
  beforeAll(() => box.serve());
  afterAll(() => box.close());
  return jobsIn(box);
}
