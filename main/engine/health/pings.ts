import type { Job } from '../life/job.js';
import type { Turn } from '../turn.js';
import type { Ping } from './outbox.js';

export function queuePing({ store, now }: Turn, { spec }: Job, event: Ping['event']): void {
  if (spec.ping && (event !== 'start' || spec.pingStart !== false))
    store.outbox.add(spec.ping, { kind: 'ping', event, method: spec.pingMethod, job: spec.name, at: now });
}
