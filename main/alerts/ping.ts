import { SECOND } from '../base/units.js';
import { type Outcome, type Ping, detachedTask } from '../engine/index.js';
import { runHttp } from '../kinds/http/worker/http.js';
import { runGuarded } from '../workers/guard.js';
import type { NetworkParts } from '../workers/network/parts.js';

const TIMEOUT = 10 * SECOND;
const SUFFIXES = { start: '/start', succeeded: '', failed: '/fail' };

export async function sendPing(
  url: string,
  { event, job, method }: Ping,
  parts: NetworkParts,
): Promise<Outcome> {
  const context = { ...parts, log: { write: () => undefined } };
  // The address may be a secret as a whole, so its ending is added once that is filled in.
  const worker: typeof runHttp = (task, guarded) => {
    const address =
      task.work.http?.url.replace(/\/*(?=[?#]|$)/, (slashes) => SUFFIXES[event] || slashes) ?? '';
    return runHttp({ ...task, work: { http: { url: address, method } } }, guarded);
  };
  const signal = AbortSignal.timeout(TIMEOUT);
  const outcome = await runGuarded<typeof context>(
    worker,
    detachedTask(job, { http: { url } }, signal),
    context,
  );
  return signal.aborted ? { result: 'retry' } : outcome;
}
