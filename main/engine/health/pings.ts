import type { OutboxMessage } from '../tables.js';
import type { Turn } from '../turn.js';
import type { Job } from '../life/job.js';

export type Ping = Extract<OutboxMessage, { kind: 'ping' }>;

/** Stores a ping with the commit that it tells of. What sends it is outside the engine. */
export function queuePing({ store, now }: Turn, { spec, lastRunId = 0 }: Job, event: Ping['event']): void {
  if (spec.ping)
    store.outbox.add(spec.ping, {
      kind: 'ping',
      event,
      method: spec.pingMethod,
      job: spec.name,
      runId: lastRunId,
      at: now,
    });
}
