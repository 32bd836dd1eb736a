import { type NeedKey, NEEDS } from '../../catalog/needs/index.js';
import type { Problem } from '../../catalog/problems.js';
import type { Signals } from '../../catalog/signals.js';
import { changeJob } from '../life/change.js';
import { type HealthRecord, firstFoundBy, withProblems } from './record.js';
import { setHealth } from './rule.js';
import type { Job } from '../life/job.js';
import { branchesAt } from '../life/place.js';
import type { Turn } from '../turn.js';
import { allNeedsOf, checkNeeds, hasGuard } from '../dispatch/needs.js';

/* A job waits while a need that guards it cannot be read. That may last for good, so the job is not well meanwhile. */

/** In one turn, for one gate. Later turns do not find more, but showing a job does. */
const MAX_MARKED = 1000;

const unreadProblem = (need: NeedKey): Problem => ({
  code: 'need-unreadable',
  summary: `the system does not tell ${NEEDS[need].guards}, so the job waits; to run it without knowing, give it "whenUnknown: run", which the editor has under More policies`,
  detail: null,
  remedy: 'edit',
  subject: need,
});

/** The job's health record with these readings. It stays as it is while that signal is not being read. */
export function withReadings({ spec, health }: Job, signals: Signals, now: number): HealthRecord {
  const checks = allNeedsOf(spec).flatMap((needs) => checkNeeds(needs, signals));
  const need = checks.find(({ isUnread }) => isUnread)?.need;
  const status = checks.find((check) => check.need === firstFoundBy(health, 'signals')?.subject)?.status;
  if (!need && (status === 'checking' || status === 'unknown')) return health;
  return withProblems(health, 'signals', need ? [unreadProblem(need)] : [], now);
}

export function noteUnread(turn: Turn, job: Job, signals: Signals): void {
  const health = withReadings(job, signals, turn.now);
  if (health !== job.health) changeJob(turn, job, (draft) => setHealth(draft, health));
}

/** Brings the ready jobs up to date. Where all of a gate's needs can be read, its first job tells for the rest. */
export function noteUnreadAtGates(turn: Turn, gates: string[], signals: Signals): void {
  const { queue } = turn.store;
  for (const gate of gates) {
    const guarded = branchesAt([gate])
      .flatMap(({ needs, destination }) => [needs, destination])
      .filter(hasGuard);
    if (!guarded.length) continue;
    const isUnread = guarded.some((needs) => checkNeeds(needs, signals).some((check) => check.isUnread));
    const wasUnread = () => queue.head(gate, 1).some(({ health }) => firstFoundBy(health, 'signals'));
    if (!isUnread && !wasUnread()) continue;
    for (const job of queue.head(gate, MAX_MARKED)) noteUnread(turn, job, signals);
  }
}
