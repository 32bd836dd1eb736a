import { DEFAULT_EVENTS } from '../../main/catalog/alerts.js';
import { owedNotices } from '../../main/notify/owed.js';
import { announce } from './announcing.js';

/** Checks laws 9 and 15: a job that is not well shows it, and the user has been told or is still owed that. */
export class HealthWatch {
  constructor(lull, check) {
    Object.assign(this, { lull, check, store: lull.machine.store, shown: [], screen: new Map() });
    /** By job id: its first failed run since its last success. */
    this.failedAt = new Map();
    /** The jobs that the user has removed at some time, and so has dealt with. */
    this.dealtWith = new Set();
    this.store.setMeta('channels', [
      { name: 'phone', kind: 'webhook', where: '', events: [...DEFAULT_EVENTS], after: 1 },
    ]);
    this.startAnnouncer();
  }

  startAnnouncer() {
    announce(this.lull, this);
  }

  /** Law 15. */
  started({ job: name }, { spec, state }) {
    const isKnown = this.lull.machine.engine.signals().wifi !== null;
    this.check(!spec.needs?.wifi || state.round.force || isKnown, `law 15: ${name} ran on an unknown Wi-Fi`);
  }

  ended({ id, jobId, job, result }) {
    if (result === 'failed' && !this.failedAt.has(jobId)) this.failedAt.set(jobId, { runId: id, name: job });
    if (result === 'succeeded' && !this.store.jobs.get(jobId)?.spec.remind) this.failedAt.delete(jobId);
  }

  /** A digest is on the screen before its parts are in the history. */
  isToldOrOwed(test) {
    return [...owedNotices(this.store), ...this.store.notices(), ...this.shown].some(test);
  }

  audit(views) {
    for (const id of [...this.failedAt.keys(), ...(this.known ?? [])])
      if (!views.some((job) => job.id === id && !job.retired)) this.dealtWith.add(id);
    this.known = views.map(({ id }) => id);
    for (const { id, name, health, problem, kind, retired, needs, state, reason, flapping } of views) {
      const failure = this.failedAt.get(id);
      this.check(
        (health === 'good') === (problem === null),
        `law 9: ${name} is ${health}, with the problem ${problem}`,
      );
      const waitsUnread = /^Waiting for .*Wi-Fi "Home" \(unknown/.test(reason);
      this.check(
        !waitsUnread || health !== 'good',
        `law 15: ${name} waits for an unknown Wi-Fi, and is good`,
      );
      if (kind === 'remind' || retired) this.failedAt.delete(id);
      // Only pretend work lets a reminder fail, and a question succeeds outside its run.
      if (kind === 'remind') this.dealtWith.add(id);
      if (kind === 'remind' || retired) continue;
      this.check(!failure || health === 'failing', `law 9: ${name} has failed, and shows as ${health}`);
      if (this.dealtWith.has(id)) continue;
      if (failure && flapping) {
        failure.isOfFlaps = true;
        const isTold = this.isToldOrOwed(({ jobId, category }) => jobId === id && category === 'failure');
        const alert = this.store.db.get(
          "SELECT 1 FROM outbox WHERE record ->> 'runId' <= ? AND kind = 'alert' AND record ->> 'isFlapping'",
          failure.runId,
        );
        this.check(isTold && alert, `law 9: that ${name} flaps was never told`);
      } else if (failure && !failure.isOfFlaps) {
        const isTold = this.isToldOrOwed(
          ({ jobId, runId, category }) => jobId === id && runId >= failure.runId && category !== 'success',
        );
        this.check(isTold, `law 9: the failure of ${name} was never told`);
        const alerts = this.store.db.all(
          "SELECT 1 FROM outbox WHERE record ->> 'runId' = ? AND record ->> 'event' = 'failed'",
          failure.runId,
        );
        this.check(alerts.length === 1, `law 9: the failure of ${name} made ${alerts.length} alerts`);
      }
      if (health === 'overdue' && state === 'enqueued' && needs.some(({ status }) => status === 'unmet')) {
        const isTold =
          this.store.jobs.get(id).health.sparedUntil > this.lull.now.getTime() ||
          this.isToldOrOwed((notice) => notice.jobId === id && notice.health === 'overdue');
        this.check(isTold, `law 9: that ${name} is overdue was never told`);
      }
    }
  }
}
