import type { BulkMethod, BulkResult } from '../contract/channels.js';
import type { Api, Params, Result } from '../contract/methods.js';
import { checkCall } from '../contract/params.js';
import { UNFINISHED_STATES } from '../engine/index.js';

/** Acts on the window's selection, and counts what that did. */
export async function actInBulk(api: Api, method: BulkMethod, unchecked: unknown): Promise<BulkResult> {
  const params = checkCall(method, unchecked).params as Params<BulkMethod>;
  const isPause = method === 'jobs.pause' && !('resume' in params && params.resume);
  const result: Result<BulkMethod> = await api.call(
    method,
    isPause ? { ...params, states: UNFINISHED_STATES } : params,
  );
  return {
    count: 'changed' in result ? result.changed : result.jobs.length,
    cancelled: 'cancelled' in result ? result.cancelled.length : 0,
    undo: 'undo' in result ? result.undo : null,
    passedOver: 'passedOver' in result ? result.passedOver : [],
    renamed: 'renamed' in result ? result.renamed : [],
  };
}
