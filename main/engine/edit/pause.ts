import type { Job } from '../life/job.js';
import { save } from '../life/save.js';
import type { Turn } from '../turn.js';

/** Does not save. */
export function notePause({ now }: Turn, job: Job, paused: boolean): void {
  if (job.paused === paused) return;
  job.paused = paused;
  const from = paused ? now : (job.pause?.from ?? job.lastSuccessAt ?? job.createdAt);
  job.pause = paused ? { from } : { from, to: now };
  job.pausedMs = (job.pausedMs ?? 0) + Math.max(0, now - Math.max(from, job.lastSuccessAt ?? 0));
}

/** A paused job does not start by itself. A run under way goes on. */
export function setPaused(turn: Turn, job: Job, paused: boolean): void {
  if (job.paused === paused) return;
  notePause(turn, job, paused);
  if (!paused && job.spec.on) job.listensSince = turn.now;
  save(turn, job);
  if (job.spec.on) turn.effects.push({ type: 'defined', id: job.id });
}
