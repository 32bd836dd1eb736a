import type { Json } from '../../base/data.js';
import { millis } from '../../base/units.js';
import { joinFileChanges } from '../../catalog/triggers/files.js';
import { boundsOf } from '../life/calendar.js';
import { changeJob } from '../life/change.js';
import { storeMessage } from '../life/inbox.js';
import { type Job, agendaOf, isActive, isFinished } from '../life/job.js';
import type { RunRequest } from '../life/state.js';
import { transition } from '../life/transition.js';
import { recurs } from '../spec.js';
import type { Turn } from '../turn.js';

/**
 * Asks for one run. Triggers that come before it starts join it: the latest input wins, changed paths add up.
 * With `each` the input is stored for a run of its own, also while the job is paused.
 */
export function trigger(turn: Turn, job: Job, input?: Json, each = false): boolean {
  if (each ? isFinished(job) : job.paused || !isActive(job)) return false;
  const [from, until] = boundsOf(job.spec, turn.zone);
  if (turn.now < from || turn.now > until) return false;
  const pending = agendaOf(job).request;
  const at = turn.now + (recurs(job.spec) ? 0 : millis(job.spec.delay));
  const request: RunRequest = each
    ? (pending ?? { cause: 'trigger', at })
    : {
        cause: 'trigger',
        at,
        ...pending,
        ...(pending && job.spec.maxLate && { at: Math.max(pending.at, turn.now - millis(job.spec.window)) }),
        merged: pending && (pending.merged ?? 0) + 1,
        input: input === undefined ? pending?.input : joinFileChanges(pending?.input, input),
      };
  changeJob(turn, job, (draft) => {
    if (each) storeMessage(turn.store, draft, input ?? {});
    transition(draft, { type: 'plan', request });
  });
  return true;
}

/** Fires the jobs that wait for an event, and gives them. If one of them must refuse it, none gets it. */
export const emitEvent = (turn: Turn, event: string, data?: Json): Job[] =>
  turn.store.jobs.triggeredBy('event', event).filter((job) => {
    const each = job.spec.on?.some(
      (one) => typeof one === 'object' && 'event' in one && one.event === event && one.each,
    );
    return trigger(turn, job, data, each);
  });
