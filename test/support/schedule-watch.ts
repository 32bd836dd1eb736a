import { MINUTE, millis } from '../../main/base/units.js';

/** Checks laws 12 and 13: no scheduled run is lost, and work that must not run twice does not. */
export class ScheduleWatch {
  constructor(lull, check) {
    Object.assign(this, { lull, check, store: lull.machine.store });
    /** By job id: the time by which its next scheduled run must be due. */
    this.owed = new Map();
    /** By job id: its latest run, and whether it began as one that must not run twice. */
    this.latest = new Map();
  }

  get now() {
    return this.lull.now.getTime();
  }

  /** For jobs whose next run the user drops or moves. */
  forgo(ids) {
    for (const id of ids) this.owed.delete(id);
  }

  /** A cancel drops a run that is due, or that has joined another's wake-up. One that was asked for is not that run. */
  cancelRuns(ids) {
    const isAskedFor = ({ state }) =>
      state.agenda?.request ?? (state.round && state.round.cause !== 'schedule');
    const spares = (id) => this.owed.get(id) > this.now && isAskedFor(this.store.jobs.get(id));
    this.forgo(ids.filter((id) => !spares(id)));
  }

  /** A new time replaces a run that is yet to come, and not one that is waiting. */
  retimed(id) {
    if (this.owed.get(id) > this.now) this.owed.delete(id);
  }

  edited(id) {
    this.owed.delete(id);
    this.latest.delete(id);
  }

  started({ jobId, job: name, attempt, cause, start, window }, { spec, state }) {
    const { isOnce, result } = this.latest.get(jobId) ?? {};
    this.check(
      attempt === 1 || !isOnce || result === 'retry',
      `law 13: ${name} started again after its run was ${result}`,
    );
    this.latest.set(jobId, { isOnce: spec.whenInterrupted === 'fail' });
    // A retry at a named time stands for the occurrences that have passed.
    if (state.round?.isAtNamedTime && this.owed.get(jobId) <= start) this.owed.delete(jobId);
    if (attempt > 1) return;
    if (cause === 'schedule' || this.owed.get(jobId) <= start) this.owed.delete(jobId);
    // Lull cannot know that a job with conditions could start at its next occurrence, so that is never dropped.
    const hasConditions = spec.prefers ?? Object.keys(spec.needs ?? {}).length;
    if (cause === 'schedule' && spec.every && hasConditions)
      this.owed.set(jobId, Math.max(start, window.ends) + millis(spec.every));
  }

  ended({ jobId, result, cause }) {
    const latest = this.latest.get(jobId);
    if (latest) latest.result = result;
    if (result === 'succeeded' && cause !== 'schedule') this.owed.delete(jobId);
  }

  audit(views) {
    const watched = views.flatMap((view) => {
      const { spec, state } = this.store.jobs.get(view.id);
      const isOnSchedule =
        (spec.every ?? spec.cron) && !spec.after?.length && !spec.missed && !state.agenda?.snooze;
      return isOnSchedule && state.agenda ? { ...view, stored: state } : [];
    });
    this.forgo([...this.owed.keys()].filter((id) => !watched.some((view) => view.id === id)));
    for (const { id, name, nextRunAt, stored } of watched) {
      // What is shown as next for any other is not its schedule's.
      if (stored.round || stored.agenda.request || nextRunAt === null) continue;
      const shown = Date.parse(nextRunAt);
      const owed = this.owed.get(id) ?? shown;
      const late = Math.round((shown - owed) / MINUTE);
      this.check(shown <= owed, `law 12: ${name} has lost a run, and is next due ${late} min later`);
      this.owed.set(id, shown);
    }
  }
}
