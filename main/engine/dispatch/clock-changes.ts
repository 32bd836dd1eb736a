import { lapse } from '../edit/cancel.js';
import { changeJob } from '../life/change.js';
import { hasUnusedAnswer } from '../life/graph.js';
import { type Job, agendaOf, readyOf, roundOf } from '../life/job.js';
import { coveredDueAt } from '../life/least-gap.js';
import {
  firstOccurrence,
  nextCalendarOccurrence,
  occurrenceAfter,
  snoozedUntilOf,
  windowOf,
} from '../life/timing.js';
import { transition } from '../life/transition.js';
import { isByCalendar, recurs } from '../spec.js';
import type { Turn } from '../turn.js';

/* What becomes of stored deadlines after an absence, or in a new zone. These are rare, so they may read every job. */

const waitingJobs = (turn: Turn): Job[] =>
  turn.store.jobs.list({ states: ['enqueued', 'running', 'blocked'] });

/** Moves the jobs that go by the machine's wall clock. One that is due already stays due. */
export function afterZoneChange(turn: Turn): void {
  for (const job of waitingJobs(turn)) {
    const { spec } = job;
    const due = agendaOf(job).nextOccurrence;
    if (due === null || due <= turn.now || spec.timezone || !(isByCalendar(spec) || (spec.at ?? spec.from)))
      continue;
    const nextOccurrence = recurs(spec)
      ? nextCalendarOccurrence(job, turn.now, turn.zone)
      : firstOccurrence(spec, job.anchor, turn.zone);
    changeJob(turn, job, (draft) => transition(draft, { type: 'plan', nextOccurrence }));
  }
}

/** Drops the occurrences of `missed: skip` jobs that fell after `from` and before `until`, while Lull was away. */
export function skipMissed(turn: Turn, from: number, until: number, wasAsleep: boolean): void {
  for (const job of turn.store.jobs.skippingMissed()) {
    if (wasAsleep && job.spec.missed === 'skip-if-off') continue;
    if ((coveredDueAt(job) ?? Infinity) < until)
      changeJob(turn, job, (draft) => transition(draft, { type: 'plan', covered: undefined }));
    const { nextOccurrence, request } = agendaOf(job);
    if (nextOccurrence === null || snoozedUntilOf(job, turn.now) !== undefined) continue;
    const { ends } = windowOf(job, nextOccurrence);
    const ready = readyOf(job);
    const wasDueBefore = ready && !roundOf(job) && (ready === 'due' || ends <= from);
    if (ends >= until || wasDueBefore) continue;
    if (recurs(job.spec)) {
      const next = occurrenceAfter(job, until - 1, turn.zone);
      changeJob(turn, job, (draft) => transition(draft, { type: 'plan', nextOccurrence: next }));
    } else if (!request && !(job.paused && ends <= from) && !hasUnusedAnswer(turn.store, job)) {
      changeJob(turn, job, (draft) =>
        lapse(turn, draft, 'its time passed while the computer was asleep or off'),
      );
    }
  }
}
