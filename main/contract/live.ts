import type { Api, ApiEvent } from './methods.js';
import type { JobView } from './views.js';

export const touchesJobs = (event: ApiEvent): boolean => event.type === 'jobs' || event.type === 'reset';

/**
 * Gives `read`'s value at once, and again whenever an event has made it differ. Reads never overlap, so a slow
 * reader skips states instead of falling behind. Returns a function that stops it.
 */
export function observe<T>(
  api: Api,
  read: () => Promise<T>,
  onValue: (value: T) => void,
  onError: (error: Error) => void,
  matters: (event: ApiEvent) => boolean = touchesJobs,
): () => void {
  let stale = false;
  let reading = false;
  let stopped = false;
  let last: string | undefined;

  async function refresh(): Promise<void> {
    stale = true;
    if (reading) return;
    reading = true;
    while (stale && !stopped) {
      stale = false;
      try {
        const value = await read();
        const text = JSON.stringify(value);
        if (!stopped && text !== last) onValue(value);
        last = text;
      } catch (error) {
        if (!stopped) onError(error instanceof Error ? error : new Error(String(error)));
      }
    }
    reading = false;
  }

  const unsubscribe = api.subscribe((event) => void (matters(event) && refresh()));
  void refresh();
  return () => {
    stopped = true;
    unsubscribe();
  };
}

/** A job has a result to report: it is finished, or it repeats, has one, and no further run is under way or due. */
export function hasResult(job: JobView): boolean {
  if (job.state === 'succeeded' || job.state === 'failed' || job.state === 'cancelled') return true;
  return job.repeats && !job.busy && job.lastResult !== null;
}
