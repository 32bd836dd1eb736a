import { isStoreError, messageOf } from '../base/errors.js';
import { logError } from '../base/own-log.js';
import { UNKNOWN_SIGNALS } from '../catalog/signals.js';
import { checkNeeds, allNeedsOf, nextChange, prefersOf } from './dispatch/needs.js';
import { addFailedRun } from './edit/record-failure.js';
import { changeJob, finish, tryPlacing } from './life/change.js';
import { type Job, agendaOf, isFinished } from './life/job.js';
import { spreadEnd } from './life/spread.js';
import { UNFINISHED_STATES } from './life/state.js';
import { firstOccurrence, occurrenceAfter } from './life/timing.js';
import type { Turn } from './turn.js';

/* An error in a turn that is not the store's belongs to a job. That job fails, and the turn is taken again. */

class JobFault extends Error {
  constructor(
    readonly jobId: number,
    cause: unknown,
  ) {
    super(messageOf(cause), { cause });
  }
}

/** Marks an error in `body` as that job's. */
export function blaming<T>(jobId: number, body: () => T): T {
  try {
    return body();
  } catch (error) {
    throw isStoreError(error) || error instanceof JobFault ? error : new JobFault(jobId, error);
  }
}

/** Works out all that a turn may ask about the job's times and needs, and stores nothing. */
function planningFault(job: Job, turn: Turn): string | undefined {
  const { now, zone } = turn;
  try {
    tryPlacing(turn, job);
    firstOccurrence(job.spec, now, zone);
    occurrenceAfter(job, agendaOf(job).nextOccurrence ?? now, zone);
    for (const needs of [...allNeedsOf(job.spec), prefersOf(job.spec)]) {
      checkNeeds(needs, { ...UNKNOWN_SIGNALS, clock: { now: () => now, zone: () => zone } });
      nextChange(needs, now, zone);
    }
    return undefined;
  } catch (error) {
    return `Lull cannot plan it: ${messageOf(error)}`;
  }
}

/**
 * The jobs behind an error that ended a turn, each with its cause. Planning one job may happen in another's name, as
 * for a follower, so all are tried first. That reads every job, which is fine for something this rare.
 */
export function culpritsOf(turn: Turn, error: unknown): Map<number, string> {
  const culprits = new Map<number, string>();
  if (isStoreError(error)) return culprits;
  logError('scheduling', error);
  try {
    for (const job of turn.store.jobs.list({ states: UNFINISHED_STATES })) {
      const fault = planningFault(job, turn);
      if (fault) culprits.set(job.id, fault);
    }
  } catch (unreadable) {
    logError('looking for the job behind an error', unreadable);
  }
  if (!culprits.size && error instanceof JobFault)
    culprits.set(error.jobId, `Lull could not handle its run: ${error.message}`);
  return culprits;
}

/** Finishes the job as failed, also one that repeats. A run that never ran carries the cause into its history. */
export function failBroken(turn: Turn, id: number, message: string): void {
  const job = turn.store.jobs.get(id);
  if (!job || isFinished(job)) return;
  const failure = { code: 'unhandled', summary: 'Lull could not handle it', remedy: 'edit' };
  changeJob(turn, job, (draft) => {
    finish(turn, draft, { result: 'failed', message });
    addFailedRun(turn, draft, { start: turn.now, cause: 'schedule', message, failure });
  });
  spreadEnd(turn, job, 'failed');
}
