import { changeJob } from '../life/change.js';
import { setHealth } from '../health/rule.js';
import { type Draft, type Job, isFinished } from '../life/job.js';
import { linkOf, linksOf } from '../life/linked.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { setStatus } from '../destinations/due.js';
import { destinationsOf, statusOf } from '../destinations/list.js';
import { releaseChannels } from '../health/alerts.js';

export function notePause({ now, store }: Turn, job: Draft, paused: boolean): void {
  if (job.paused === paused) return;
  job.paused = paused;
  const from = paused ? now : (job.pause?.from ?? job.lastSuccessAt ?? job.createdAt);
  job.pause = paused ? { from } : { from, to: now };
  const sinceSuccess = Math.max(0, now - Math.max(from, job.lastSuccessAt ?? 0));
  setHealth(job, { pausedMs: (job.health.pausedMs ?? 0) + sinceSuccess });
  for (const { key } of destinationsOf(job.spec)) {
    const { since, lastSuccessAt = since, pausedMs = 0 } = statusOf(job, key);
    setStatus(job, key, { pausedMs: pausedMs + Math.max(0, now - Math.max(from, lastSuccessAt)) });
  }
  if (!paused) releaseChannels(store);
  if (!paused && job.spec.on) job.listensSince = now;
}

function releaseLink(store: Store, job: Job): void {
  const link = linkOf(store, job);
  if (!link?.isHeld) return;
  store.setMeta(
    'links',
    linksOf(store).map((one) => (one.path === link.path ? { ...one, isHeld: undefined } : one)),
  );
}

/** A paused job does not start by itself. A run under way goes on. */
export function setPaused(turn: Turn, job: Job, paused: boolean): void {
  if (job.paused === paused) return;
  changeJob(turn, job, (draft) => notePause(turn, draft, paused));
  if (!paused) releaseLink(turn.store, job);
}

/** For jobs that come from a backup. One that has ended stays as it is. */
export function pauseUnfinished(turn: Turn, ids: number[]): void {
  for (const job of ids.flatMap((id) => turn.store.jobs.get(id) ?? []))
    if (!isFinished(job)) setPaused(turn, job, true);
}
