import { describeWarnings } from '../../catalog/problems.js';
import { reminderOf } from '../../kinds/index.js';
import { changeJob } from '../life/change.js';
import { withDescendants, repeats } from '../life/graph.js';
import { firstFoundBy, foundBy, withProblems } from '../health/record.js';
import { STARTED_EARLY } from '../health/rule.js';
import { type Draft, type Job, agendaOf, isActive, isFinished, roundOf } from '../life/job.js';
import type { Run } from '../life/run.js';
import { firstOccurrence } from '../life/timing.js';
import { transition } from '../life/transition.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { type Shift, latestAfter } from './shift.js';

/* What a clock that was ahead has used up before its time: snoozes, and the jobs that run only once. */

/** By job id, oldest first. Must be asked before the times move. */
export function runsSinceLeap(store: Store, jobs: Job[], { after }: Shift): Map<number, Run[]> {
  const started = jobs.filter(({ lastStart = -Infinity }) => lastStart > after);
  return new Map(started.map(({ id }) => [id, store.runs.ofJob(id).filter(({ start }) => start > after)]));
}

function snoozeAgain(turn: Turn, job: Job, runs: Run[], { after }: Shift): void {
  const snooze = runs.find((run) => run.snooze)?.snooze;
  if (!snooze || snooze.until > after || snooze.until <= turn.now) return;
  if (isFinished(job) || agendaOf(job).snooze) return;
  const again = { until: snooze.until, isRun: snooze.isRun && isActive(job) };
  changeJob(turn, job, (draft) => transition(draft, { type: 'plan', snooze: again }));
}

/** The time of a job that runs only once, if the wrong clock started it and that time is yet to come. */
function timeToCome({ now, zone }: Turn, job: Job, runs: Run[], shift: Shift): number | undefined {
  const [first] = runs;
  if (!first?.window || first.attempt > 1 || runs.some(({ cause }) => cause !== 'schedule')) return undefined;
  const { opens } = first.window;
  if (opens <= shift.after) return opens > now ? opens : undefined;
  // It was planned by the wrong clock, so only a date in its definition can still lie ahead.
  const time = firstOccurrence(job.spec, job.anchor, zone) ?? -Infinity;
  return !first.snooze && time > latestAfter(shift, now) ? time : undefined;
}

/** A reminder does no harm by coming twice. One that the user has cancelled or given a new time stays so. */
function remindAgain(turn: Turn, job: Job, time: number): void {
  const { is } = job.state;
  if (is === 'cancelled' || is === 'retired' || agendaOf(job).nextOccurrence !== null) return;
  changeJob(turn, job, (draft) => {
    // Where it is being shown just now, the end of that run finds it still planned.
    if (!roundOf(job)) transition(draft, { type: 'arm', nextOccurrence: time });
    transition(draft, { type: 'plan', nextOccurrence: time, snooze: undefined });
    draft.last = undefined;
  });
}

/** Other work must not run twice, so the user decides. A failure is told of anyway. */
function warnOfEarlyStart({ now }: Turn, job: Draft): void {
  if (roundOf(job)) return transition(job, { type: 'amend', round: { isEarly: true } });
  if (job.state.is !== 'succeeded' || !job.last) return;
  job.health = withProblems(job.health, 'clock', [STARTED_EARLY], now);
  job.last = { ...job.last, warning: describeWarnings([...foundBy(job.health, 'warning'), STARTED_EARLY]) };
}

/** Call it once the times have moved, with the runs as they were before. */
export function giveBackTime(turn: Turn, id: number, runs: Map<number, Run[]>, shift: Shift): void {
  const { store } = turn;
  const job = store.jobs.get(id);
  if (!job) return;
  if (repeats(store, job)) return snoozeAgain(turn, job, runs.get(id) ?? [], shift);
  const time = timeToCome(turn, job, runs.get(id) ?? [], shift);
  if (time === undefined) return;
  const isReminder = reminderOf(job.spec) !== undefined;
  if (isReminder) remindAgain(turn, job, time);
  // What has followed it was early too.
  for (const other of withDescendants(store, [id])) {
    const early = runs.has(other) && !(other === id && isReminder) ? store.jobs.get(other) : undefined;
    if (early && !firstFoundBy(early.health, 'clock') && !repeats(store, early))
      changeJob(turn, early, (draft) => warnOfEarlyStart(turn, draft));
  }
}
