import { LullError } from '../base/errors.js';
import { describeDuration } from '../base/units.js';
import { hasResult, observe } from '../contract/live.js';
import type { Api, JobRef } from '../contract/methods.js';
import type { JobView } from '../contract/views.js';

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
