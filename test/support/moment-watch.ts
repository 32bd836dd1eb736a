import { millis } from '../../main/base/units.js';

/** Checks laws 10 and 11: what a preference may do, and how long a run may be frozen. */
export class MomentWatch {
  constructor(lull, check) {
    Object.assign(this, { lull, check });
    /** By job id: the run that is under way, with the definition that it began with. */
    this.running = new Map();
  }

  started({ id, jobId, job: name, cause, attempt, start, window }, { spec }) {
    this.running.set(jobId, { id, spec });
    if (!spec.prefers || cause === 'manual' || attempt > 1) return;
    const isPreferred = this.lull.machine.engine.signals().power === 'ac';
    this.check(
      isPreferred || start >= window.ends + millis(spec.deadline),
      `law 10: ${name} gave way before its deadline`,
    );
  }

  ended({ id, jobId, job: name, stopReason, pausedMs = 0 }) {
    const { spec } = this.running.get(jobId)?.id === id ? this.running.get(jobId) : {};
    if (!spec) return;
    this.check(stopReason !== 'power' || spec.needs?.power, `law 10: ${name} was stopped for a preference`);
    this.check(!pausedMs || spec.whenLost === 'pause', `law 11: ${name} was frozen unasked`);
    const mayBeStopped = spec.whenLost !== 'pause' || spec.pauseLimit;
    this.check(
      stopReason !== 'power' || mayBeStopped,
      `law 11: ${name} was stopped, and its pause has no limit`,
    );
  }

  audit(views) {
    const now = this.lull.now.getTime();
    const frozenSince = new Map();
    for (const { id, name, reason, frozen, needs, nextRunAt, runId, runsAnywayAt, state } of views) {
      const { deadline } = this.lull.machine.store.jobs.get(id).spec;
      if (reason.startsWith('Would rather')) {
        const limit = Date.parse(runsAnywayAt);
        this.check(
          now < limit && limit <= Math.max(now, Date.parse(nextRunAt)) + millis(deadline),
          `law 10: ${name} waits past its deadline`,
        );
      }
      if (!frozen) continue;
      const { spec } = this.running.get(id);
      const isEdited =
        JSON.stringify(spec.needs) !== JSON.stringify(this.lull.machine.store.jobs.get(id).spec.needs);
      this.check(
        state === 'running' && reason.startsWith('Paused, waiting'),
        `law 11: ${name} is frozen, and says: ${reason}`,
      );
      this.check(
        isEdited || needs.some(({ status }) => status === 'unmet'),
        `law 11: ${name} is frozen with its needs met`,
      );
      frozenSince.set(runId, this.frozenSince?.get(runId) ?? now);
      const limit = spec.pauseLimit ? millis(spec.pauseLimit) : Infinity;
      this.check(now - frozenSince.get(runId) <= limit, `law 11: ${name} is frozen for too long`);
    }
    this.frozenSince = frozenSince;
  }
}
