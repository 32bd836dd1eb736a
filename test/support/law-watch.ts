import { MINUTE, millis } from '../../main/base/units.js';
import { TestScheduler } from '../../main/library/testing.js';
import { ClockWatch } from './clock-watch.js';
import { HealthWatch } from './health-watch.js';
import { MomentWatch } from './moment-watch.js';
import { ScheduleWatch } from './schedule-watch.js';
import { SlotWatch } from './slot-watch.js';

export const isOver = ({ state }) => ['succeeded', 'failed', 'cancelled'].includes(state);

const periodOf = ({ every, cron }) => (cron ? 30 * MINUTE : millis(every));

/** Watches every run of a scheduler, and checks the laws that speak of runs. It knows no rule of the engine. */
export class LawWatch {
  constructor() {
    this.faults = [];
    /** By job name: what its runs do. */
    this.scripts = new Map();
    /** By job id: how many causes it has had that no run has used, its schedule aside. */
    this.causes = new Map();
    this.lastOccurrence = new Map();
    this.lastResult = new Map();
    /** The runs whose hooks were told that the work had succeeded. */
    this.toldSuccess = new Set();
    this.running = new Map();
    /** The ids of the jobs that their file no longer has. */
    this.retired = new Set();
    /** By follower id: the answers that it has yet to run with. */
    this.answers = new Map();
    this.lull = new TestScheduler({ work: (task) => this.work(task) });
    this.store = this.lull.machine.store;
    this.health = new HealthWatch(this.lull, (holds, fault) => this.check(holds, fault));
    this.moment = new MomentWatch(this.lull, (holds, fault) => this.check(holds, fault));
    this.schedule = new ScheduleWatch(this.lull, (holds, fault) => this.check(holds, fault));
    this.slots = new SlotWatch(this.lull, (holds, fault) => this.check(holds, fault));
    this.clock = new ClockWatch(this.lull, (holds, fault) => this.check(holds, fault));
    this.lull.machine.onEvent = ({ type, run, job }) => {
      if (type === 'started') this.started(run, job);
      if (type === 'ended') this.ended(run);
      if (type === 'ended') this.health.ended(run);
      if (type === 'started') this.moment.started(run, job);
      if (type === 'ended') this.moment.ended(run);
      if (type === 'started') this.schedule.started(run, job);
      if (type === 'ended') this.schedule.ended(run);
      if (type === 'started') this.slots.started(run, job);
      if (type === 'skipped') this.schedule.forgo([run.jobId]);
      if (type === 'started') this.health.started(run, job);
    };
  }

  check(holds, fault) {
    if (!holds) this.faults.push(fault);
  }

  parentsOf(id) {
    return this.store.edges.parents(id).map(({ parent }) => parent);
  }

  childrenOf(id) {
    return this.store.edges.children(id).map(({ child }) => child);
  }

  awaitedBy(id, views) {
    const awaited = this.store.edges.parents(id).filter(({ ready }) => !ready);
    return views.filter((job) => awaited.some(({ parent }) => parent === job.id));
  }

  work({ job, step, input, count }) {
    if (step && input.result === 'succeeded') this.toldSuccess.add(this.running.get(job));
    if (step) return { takes: '9m' };
    const script = this.scripts.get(job);
    return this.isCalm ? undefined : script[count % script.length];
  }

  /** A new job has one cause: that it was added. */
  allow(ids) {
    for (const id of ids) this.causes.set(id, (this.causes.get(id) ?? 1) + 1);
  }

  allowTriggered() {
    this.allow(this.store.jobs.list({}).flatMap(({ id, spec }) => (spec.on ? id : [])));
  }

  linkedTo(ids) {
    const linked = new Set(ids);
    for (const id of linked)
      for (const other of [...this.parentsOf(id), ...this.childrenOf(id)]) linked.add(other);
    return [...linked];
  }

  /** A request reaches the ancestors that had failed, and revives what ended with them. */
  allowRequested(ids) {
    this.allow(this.linkedTo(ids));
  }

  allowEdited(id) {
    this.allowRequested([id]);
    this.forgoAnswers(this.linkedTo([id]));
    this.lastOccurrence.delete(id);
    this.schedule.edited(id);
  }

  /** The times that were noted so far are those of another clock. */
  clockWasSet(wasAhead) {
    // A snooze or a reminder that the wrong clock has used up comes again.
    if (wasAhead)
      this.allow(
        this.store.jobs
          .list({})
          .flatMap(({ id, spec }) =>
            spec.remind || this.store.runs.ofJob(id).some((run) => run.snooze) ? id : [],
          ),
      );
    this.lastOccurrence.clear();
    this.schedule.owed.clear();
    this.moment.frozenSince = undefined;
  }

  /** Law 1. */
  started({ id, jobId, job: name, attempt, start, cause }, { spec, input }) {
    this.check(!this.retired.has(jobId), `law 8: ${name} ran while it was retired`);
    this.wasCrowded ||= this.running.size > 0;
    this.running.set(name, id);
    this.answers.get(jobId)?.delete(input?.reply);
    if (attempt > 1) {
      const last = this.lastResult.get(jobId);
      return this.check(
        last !== 'succeeded' && last !== 'failed',
        `law 1: ${name} ran again after it ${last}`,
      );
    }
    const period = periodOf(spec);
    const last = this.lastOccurrence.get(jobId);
    // An interval keeps half its length between two runs; a cron line runs once in each of its half hours.
    const isNew = spec.cron
      ? Math.floor(start / period) > Math.floor(last / period)
      : start - last >= period / 2;
    if (period && cause === 'schedule' && (last === undefined || isNew))
      return this.lastOccurrence.set(jobId, start);
    this.causes.set(jobId, (this.causes.get(jobId) ?? 1) - 1);
    this.check(this.causes.get(jobId) >= 0, `law 1: ${name} ran without a cause`);
  }

  /** Law 5. */
  ended({ id, jobId, job: name, result }) {
    if (this.running.get(name) === id) this.running.delete(name);
    this.lastResult.set(jobId, result);
    const stands = !this.toldSuccess.has(id) || result === 'succeeded' || result === 'cancelled';
    this.check(stands, `law 5: the work of ${name} had succeeded, and its run is "${result}"`);
    if (result === 'succeeded' && !this.store.jobs.get(jobId)?.spec.remind)
      this.allow(this.childrenOf(jobId));
  }

  expectAnswer(question, text, views) {
    this.allow(this.childrenOf(question.id));
    for (const id of question.repeats ? this.childrenOf(question.id) : []) {
      const { spec } = this.store.jobs.get(id);
      const isFollower = !periodOf(spec) && !spec.on && this.parentsOf(id).length === 1;
      if (isFollower && !spec.remind && !isOver(views.find((job) => job.id === id)))
        this.answers.set(id, new Set([...(this.answers.get(id) ?? []), text]));
    }
  }

  /** For jobs whose runs the user drops. */
  forgoAnswers(ids) {
    for (const id of ids) this.answers.delete(id);
  }

  /** Law 4. */
  auditAnswers(views) {
    for (const { id, name } of views)
      this.check(!this.answers.get(id)?.size, `law 4: ${name} lost an answer`);
  }

  /** Law 7, for a span in which only time has passed. */
  auditNextTimes(before, after, runs) {
    for (const { id, name, state, nextRunAt } of before) {
      const job = after.find((one) => one.id === id);
      if (state !== 'enqueued' || !nextRunAt || this.parentsOf(id).length) continue;
      const { spec } = this.store.jobs.get(id);
      const shown = Date.parse(nextRunAt);
      const run = runs.find(({ jobId }) => jobId === id);
      const start = run ? Date.parse(run.start) : Infinity;
      const window = Math.max(millis(spec.window), spec.every ? 30 * MINUTE : 0);
      this.check(start >= shown - window, `law 7: ${name} started before ${nextRunAt}`);
      const isLate = start > shown && shown <= this.lull.now.getTime() && !isOver(job);
      const wasHeld =
        spec.needs ||
        spec.prefers ||
        spec.queue ||
        this.isHeld ||
        this.wasCrowded ||
        before.find((one) => one.id === id).busy;
      this.check(!isLate || wasHeld, `law 7: ${name} did not start at ${nextRunAt}`);
    }
  }

  /** Law 7, at any moment. Throws the faults so far. */
  audit(views) {
    this.health.audit(views);
    this.moment.audit(views);
    this.schedule.audit(views);
    this.slots.audit(views);
    this.forgoAnswers(
      [...this.answers.keys()].filter((id) => !views.some((job) => job.id === id && !isOver(job))),
    );
    for (const job of views) {
      const { id, name, state, reason, question, nextRunAt, paused } = job;
      if (state === 'succeeded' || state === 'failed') this.causes.set(id, 0);
      const lies = {
        'has no reason': /^$|undefined|^Starting|Waiting for( |$)(to|$)|Waiting for {2}/.test(reason),
        'waits for an answer to no question': reason.includes('your answer') && !question,
        'waits for no parent': state === 'blocked' && !this.parentsOf(id).length,
        'waits for a parent that has ended':
          state === 'blocked' &&
          (!job.repeats || reason.startsWith('Waiting')) &&
          this.awaitedBy(id, views).some(isOver),
        'has finished, and a next run': isOver(job) && nextRunAt !== null,
        'waits for nothing': reason === 'Its schedule has ended' && !paused,
      };
      for (const [lie, isTold] of Object.entries(lies))
        this.check(!isTold, `law 7: ${name} ${lie}: ${reason}`);
    }
    const faults = this.faults.filter((fault) => fault.startsWith(process.env.LULL_LAW ?? ''));
    if (faults.length) throw new Error(faults.join('\n'));
  }
}
