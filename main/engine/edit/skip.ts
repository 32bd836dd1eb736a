import { ignoresNeeds, withinHours } from '../dispatch/next-start.js';
import { changeJob } from '../life/change.js';
import { isFollower, repeats } from '../life/graph.js';
import { takeMessage } from '../life/inbox.js';
import { type Job, agendaOf, isActive, readyOf } from '../life/job.js';
import { consumeParents } from '../life/spread.js';
import { nextWindow, occurrenceAfter, occurrenceAfterStart, snoozedUntilOf } from '../life/timing.js';
import { transition } from '../life/transition.js';
import type { Turn } from '../turn.js';
import { awaitOrExpire, dropRun } from './cancel.js';
import { holdOf } from './snooze.js';

/** The occurrence after the job's next run. A snoozed run stands for all that were due before it. */
function occurrenceAfterNext({ now, zone }: Turn, job: Job): number | null {
  const { nextOccurrence } = agendaOf(job);
  if (nextOccurrence === null) return null;
  const snoozedUntil = snoozedUntilOf(job, now);
  return occurrenceAfter(job, Math.max(snoozedUntil ?? nextOccurrence, nextOccurrence - 1, now), zone);
}

/** When the job's hours let its next run start, if they put it off. */
function openingFor({ now, zone }: Turn, job: Job): number | undefined {
  const { state } = job;
  const due = state.is === 'running' ? state.agenda.nextOccurrence : nextWindow(job)?.ends;
  if (due == null || ignoresNeeds(job)) return undefined;
  const opening = withinHours(job.spec, Math.max(now, due), zone);
  return opening > Math.max(now, due) ? opening : undefined;
}

/** Drops a repeating job's next run, whether it is due or still to come. A run under way goes on. */
export function skipNext(turn: Turn, job: Job): void {
  const { store, now, zone } = turn;
  const { state } = job;
  if (!isActive(job) || !repeats(store, job)) return;
  const { request, nextOccurrence } = agendaOf(job);
  const isSnoozed = snoozedUntilOf(job, now) !== undefined;
  const opening = openingFor(turn, job);
  const isDue = state.is !== 'running' && (readyOf(job) ?? (state.is === 'retrying' || request));
  if (isDue && !isSnoozed && opening === undefined) return dropRun(turn, job);
  // A run that the hours put off stands for all that fall due until they begin.
  const next =
    opening === undefined ? occurrenceAfterNext(turn, job) : occurrenceAfterStart(job, opening, zone);
  const dropsRequestOnly = state.is === 'running' && request && !isSnoozed;
  changeJob(turn, job, (draft) => {
    if (state.is === 'waiting' || state.is === 'running') takeMessage(store, draft);
    if (state.is === 'waiting' && isFollower(store, job)) consumeParents(turn, job);
    if (state.is === 'retrying') transition(draft, { type: 'release' });
    transition(draft, {
      type: 'plan',
      nextOccurrence: dropsRequestOnly ? nextOccurrence : next,
      covered: undefined,
      request: undefined,
      snooze: holdOf(job),
    });
    awaitOrExpire(turn, draft);
  });
}
