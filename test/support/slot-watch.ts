import { MINUTE, millis } from '../../main/base/units.js';

const SLOTS = 2;

/** Checks laws 16 and 17: who may wait for a slot, and how late a run may start. */
export class SlotWatch {
  constructor(lull, check) {
    Object.assign(this, { lull, check });
  }

  get working() {
    return this.lull.machine.engine.active.filter(({ isFrozen, spec }) => !isFrozen && !spec.remind);
  }

  started({ id, job: name, cause, attempt, start, window, snooze }, { spec }) {
    const hasTime = spec.every ?? spec.cron ?? spec.on ?? spec.delay ?? spec.after;
    const others = this.working.filter(({ run }) => run.id !== id);
    if (!hasTime && cause !== 'manual' && !spec.remind)
      this.check(others.length < SLOTS, `law 16: ${name} has no time of its own, and took a third slot`);
    // What follows a question is never skipped, and an interval's grid is the engine's own.
    if (!spec.maxLate || cause !== 'schedule' || attempt > 1 || spec.after || spec.every) return;
    const due = spec.cron && !snooze ? Math.max(window.ends, start - (start % (30 * MINUTE))) : window.ends;
    if (!(spec.cron && snooze))
      this.check(
        start - due <= millis(spec.maxLate),
        `law 17: ${name} started ${(start - due) / MINUTE} min late`,
      );
  }

  audit(views) {
    for (const { id, name, reason, repeats } of views) {
      this.check(!reason.startsWith('Too late'), `law 17: ${name} is too late, and still waits`);
      if (!reason.startsWith('Waiting for a free slot')) continue;
      const { state } = this.lull.machine.store.jobs.get(id);
      const passes = repeats || (state.round ?? state.agenda.request)?.cause === 'manual';
      const holders = this.working.filter(({ workedMs }) => !passes || workedMs < MINUTE);
      this.check(holders.length >= SLOTS, `law 16: ${name} waits for a run that is frozen, or long`);
    }
  }
}
