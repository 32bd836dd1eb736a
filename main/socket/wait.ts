import { LullError } from '../base/errors.js';
import { describeDuration } from '../base/units.js';
import { hasResult, observe } from '../contract/live.js';
import type { Api, JobRef } from '../contract/methods.js';
import type { JobView } from '../contract/views.js';
import type { JobFilter } from '../engine/index.js';

export interface WaitOptions {
  timeoutMs?: number;
  /** Waits for a result later than the one that is there. */
  next?: boolean;
  /** Called with each state that is not yet a result. */
  onWaiting?: (job: JobView) => void;
}

/** Settles with the job once it has a result. Of a chain appended under one name, that is the last link. */
export function waitForResult(
  api: Api,
  ref: JobRef,
  { timeoutMs, next, onWaiting }: WaitOptions = {},
): Promise<JobView> {
  return new Promise((resolve, reject) => {
    let first: JobView | undefined;
    let latest: JobView | undefined;
    const read = async () => {
      const job = (
        await api.call('jobs.list', typeof ref === 'number' ? { ids: [ref] } : { names: [ref] })
      ).jobs.at(-1);
      if (!job)
        throw new LullError(
          'not-found',
          `there is no job ${typeof ref === 'number' ? `with id ${ref}` : `named "${ref}"`}`,
        );
      return job;
    };
    const end = (settle: () => void) => {
      stop();
      clearTimeout(timer);
      settle();
    };
    const timeOut = () => {
      const message = `no result after ${describeDuration(timeoutMs ?? 0)}${latest ? `: ${latest.reason}` : ''}`;
      end(() => reject(new LullError('failed', message)));
    };
    let timer: NodeJS.Timeout | undefined;
    const onJob = (job: JobView) => {
      first ??= job;
      latest = job;
      const isNew = job.lastResult !== null && job.lastResult.at !== first.lastResult?.at;
      // A job that is always busy would otherwise never be caught between two runs.
      const ranSince = isNew && job.repeats && job.runCount > first.runCount;
      if (ranSince || (hasResult(job) && (isNew || !next))) return end(() => resolve(job));
      if (timeoutMs !== undefined) timer ??= setTimeout(timeOut, Math.min(timeoutMs, 2 ** 31 - 1));
      onWaiting?.(job);
    };
    const stop = observe(api, read, onJob, (error) => end(() => reject(error)));
  });
}

/** Settles with the jobs that the filter picks once all have a result, also those that are added meanwhile. */
export async function waitForResults(
  api: Api,
  filter: JobFilter,
  { timeoutMs = Infinity, onWaiting }: Omit<WaitOptions, 'next'>,
): Promise<JobView[]> {
  const deadline = performance.now() + timeoutMs;
  // A job that repeats may be busy again by the time that another has its result.
  const waitedFor = new Set<number>();
  for (;;) {
    const { jobs } = await api.call('jobs.list', { ...filter, order: 'queue' });
    if (!jobs.length && !waitedFor.size) throw new LullError('not-found', 'no job has that queue or tag');
    const pending = jobs.filter((job) => !hasResult(job) && !(job.repeats && waitedFor.has(job.id)));
    // The last of a queue stands for all before it. One that is paused would not get Lull started for the rest.
    const last = pending.findLast(({ paused }) => !paused) ?? pending.at(-1);
    if (!last) return jobs.filter(({ retired }) => !retired).sort((one, other) => one.id - other.id);
    waitedFor.add(last.id);
    const left = timeoutMs === Infinity ? undefined : Math.max(0, deadline - performance.now());
    await waitForResult(api, last.id, { timeoutMs: left, onWaiting }).catch((error: unknown) => {
      // One that has been removed meanwhile is waited for no longer.
      if (!(error instanceof LullError && error.code === 'not-found')) throw error;
    });
  }
}
