import type { NeedKey } from '../../catalog/needs/index.js';
import type { Signals } from '../../catalog/signals.js';
import type { Job } from '../life/job.js';
import { type Gate, save } from '../life/save.js';
import type { Turn } from '../turn.js';
import { checkNeeds, hasGuard, needsOf } from './needs.js';

/* A job waits while a need that guards it cannot be read. That may last for good, so the job is not well meanwhile. */

/** In one turn, for one gate. Later turns do not find more, but showing a job does. */
const MAX_MARKED = 1000;

/** What `job.unread` should be with these readings. It stays as it is while that signal is not being read. */
export function unreadOf(job: Job, signals: Signals, now: number): Job['unread'] {
  const checks = checkNeeds(needsOf(job.spec), signals);
  const need: NeedKey | undefined = checks.find(({ isUnread }) => isUnread)?.need;
  if (need) return need === job.unread?.need ? job.unread : { need, since: now };
  const status = checks.find((check) => check.need === job.unread?.need)?.status;
  return status === 'checking' || status === 'unknown' ? job.unread : undefined;
}

/** Says whether anything has changed. */
export function noteUnread(turn: Turn, job: Job, signals: Signals): boolean {
  const unread = unreadOf(job, signals, turn.now);
  if (unread === job.unread) return false;
  job.unread = unread;
  save(turn, job);
  return true;
}

/** Brings the ready jobs up to date. Where all of a gate's needs can be read, its first job tells for the rest. */
export function noteUnreadAtGates(turn: Turn, gates: string[], signals: Signals): void {
  const { queue } = turn.store;
  for (const gate of gates) {
    const { needs } = JSON.parse(gate) as Gate;
    if (!hasGuard(needs)) continue;
    const isUnread = checkNeeds(needs, signals).some((check) => check.isUnread);
    if (!isUnread && !queue.head(gate, 1)[0]?.unread) continue;
    for (const job of queue.head(gate, MAX_MARKED)) {
      // An earlier version may have stored this gate without the job's `whenUnknown: run`.
      if (!noteUnread(turn, job, signals) && isUnread && !job.unread) save(turn, job);
    }
  }
}
