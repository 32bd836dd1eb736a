import type { Ping } from '../ports.js';
import type { Turn } from '../turn.js';
import type { Job } from './job.js';

/** With more waiting, the oldest go. */
const MAX_WAITING = 500;

/** Stores a ping with the commit that it tells of. What sends it is outside the engine. */
export function queuePing({ store, now }: Turn, { spec, runId = 0 }: Job, event: Ping['event']): void {
  if (!spec.ping) return;
  const ping = { url: spec.ping, event, job: spec.name, runId, at: now };
  store.setMeta('pings', [...(store.getMeta('pings') ?? []), ping].slice(-MAX_WAITING));
}
