import type { BulkMethod, BulkResult } from '../contract/channels.js';
import type { Api, Params, Result } from '../contract/methods.js';
import { checkCall } from '../contract/params.js';
import type { JobView } from '../contract/views.js';
import { UNFINISHED_STATES } from '../engine/life/state.js';

/** These leave alone the jobs that they do not apply to. */
const SELECTIVE: BulkMethod[] = ['jobs.cancel', 'jobs.pause', 'jobs.snooze'];

const standingOf = ({ reason, paused, snoozedUntil, nextRunAt }: JobView): string =>
  [reason, paused, snoozedUntil, nextRunAt].join();

/** Acts on the window's selection, and counts what that did. */
export async function actInBulk(api: Api, method: BulkMethod, unchecked: unknown): Promise<BulkResult> {
  const params = checkCall(method, unchecked).params as Params<BulkMethod>;
  const ids = 'ids' in params && SELECTIVE.includes(method) ? params.ids : undefined;
  const selected = ids ? (await api.call('jobs.list', { ids, brief: true })).jobs : [];
  const before = new Map(selected.map((job) => [job.id, standingOf(job)]));
  const isPause = method === 'jobs.pause' && !('resume' in params && params.resume);
  const result: Result<BulkMethod> = await api.call(
    method,
    isPause ? { ...params, states: UNFINISHED_STATES } : params,
  );
  return {
    count: result.jobs.filter((job) => standingOf(job) !== before.get(job.id)).length,
    cancelled: 'cancelled' in result ? result.cancelled.length : 0,
    undo: 'undo' in result ? result.undo : null,
  };
}
