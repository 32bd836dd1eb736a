/* The messages of a trigger with `each`. They are stored one by one, and each becomes the input of a run of its own. */

import type { Json } from '../../base/data.js';
import { LullError } from '../../base/errors.js';
import { describeSize } from '../../base/units.js';
import type { Store } from '../tables.js';
import type { Draft, Job } from './job.js';

export const INBOX_LIMIT = { messages: 10_000, bytes: 100_000_000 };

export const waitingMessages = ({ inbox }: Job): number => (inbox ? inbox.next - inbox.first : 0);

/** Where the job can hold no more. */
export function refusalOf(job: Job, message: Json): LullError | undefined {
  const count = waitingMessages(job);
  const bytes = job.inbox?.bytes ?? 0;
  if (count < INBOX_LIMIT.messages && bytes + JSON.stringify(message).length <= INBOX_LIMIT.bytes)
    return undefined;
  return new LullError(
    'failed',
    `"${job.spec.name}" has ${count} messages waiting (${describeSize(bytes)}), and holds no more; this one was refused`,
  );
}

/** Throws where the inbox is full. */
export function storeMessage(store: Store, job: Draft, message: Json): void {
  const refusal = refusalOf(job, message);
  if (refusal) throw refusal;
  const { first = 0, next = 0, bytes = 0 } = job.inbox ?? {};
  store.messages.add(job.id, next, message);
  job.inbox = { first, next: next + 1, bytes: bytes + JSON.stringify(message).length };
}

/** Takes out the oldest. */
export function takeMessage(store: Store, job: Draft): Json | undefined {
  if (!job.inbox) return undefined;
  const { first, next, bytes } = job.inbox;
  const message = store.messages.take(job.id, first) ?? null;
  job.inbox =
    first + 1 < next ? { first: first + 1, next, bytes: bytes - JSON.stringify(message).length } : undefined;
  return message;
}
