import { DAY, MINUTE, SECOND, millis } from '../../main/base/units.js';
import { setOverrides } from '../../main/engine/dispatch/overrides.js';
import { pruneExpired } from '../../main/engine/edit/prune.js';
import { TestScheduler } from '../../main/library/testing.js';
import { WRONG_BY } from './clock-watch.js';
import { contractOf } from './contract.js';
import { LawWatch, isOver } from './law-watch.js';

/** Plays a user's actions through the contract, and checks the laws that speak of an action's effect. */
export class LawModel {
  constructor() {
    this.watch = new LawWatch();
    this.lull = this.watch.lull;
    this.call = contractOf(this.lull);
    this.undos = [];
    this.serial = 0;
    /** By name: the entries that were taken out of the file. */
    this.dropped = new Map();
  }

  async play(action, value) {
    this.before = await this.views();
    if (this.before.length || ['add', 'undo', 'hold', 'setClock'].includes(action)) await this[action](value);
    this.watch.audit(await this.views());
  }

  /** With every obstacle gone, all that was accepted gets its run. */
  async finish() {
    this.watch.isCalm = true;
    if (this.watch.clock.offset) await this.play('setClock', {});
    await this.play('set', { power: 'ac', network: 'unmetered', wifi: 'Home' });
    await this.play('resume', []);
    await this.play('hold', false);
    await this.play('advance', '12h');
    this.watch.auditAnswers(await this.views());
    this.watch.audit(await this.views());
  }

  close() {
    this.lull.close();
  }

  async views() {
    return (await this.call('jobs.list', {})).jobs;
  }

  isRunning(id) {
    return this.watch.store.jobs.get(id).state.is === 'running';
  }

  /** As the window selects, by id. */
  ids(indexes) {
    const picked = indexes.length ? indexes.map((n) => this.before[n % this.before.length]) : this.before;
    return [...new Set(picked.map(({ id }) => id))];
  }

  /** Undefined where Lull refuses, which it may, with a reason. */
  async attempt(method, params) {
    try {
      return await this.call(method, params);
    } catch (error) {
      if (!error.code) throw error;
      this.refusal = error.message;
    }
  }

  specOf(name, { random: { when, policy, parents }, kind, follows, deadline, wifi }, candidates) {
    const after = candidates.length ? parents.map((n) => candidates[n % candidates.length].name) : [];
    const work = kind === 'question' ? { remind: { text: 'Go?', reply: true } } : { command: 'true' };
    const hooks = kind === 'hooked' ? { finally: 'true' } : undefined;
    return {
      name,
      ...work,
      hooks,
      ...(follows && after.length ? {} : when),
      ...policy,
      ...(wifi && { needs: { ...policy.needs, wifi } }),
      ...(deadline && { prefers: { power: 'ac' }, deadline, maxLate: undefined }),
      after,
    };
  }

  async add(job) {
    const spec = this.specOf(
      `j${(this.serial += 1)}`,
      job,
      this.before.filter(({ retired }) => !retired),
    );
    this.watch.scripts.set(spec.name, job.random.work);
    await this.call('jobs.add', { jobs: [spec] });
  }

  /** Adds a job under a name that is taken. */
  async addAgain([index, job, ifExists]) {
    const { id, name } = this.before[index % this.before.length];
    const others = this.before.filter((other) => other.name !== name && !other.retired);
    // A retired job that is added by hand comes back, and is meant to run.
    const wasRetired = this.watch.retired.delete(id);
    if (wasRetired) this.watch.allowEdited(id);
    const result = await this.attempt('jobs.add', { jobs: [this.specOf(name, job, others)], ifExists });
    if (wasRetired && !result) this.watch.retired.add(id);
  }

  async advance(time) {
    const from = this.lull.runs().length;
    this.watch.wasCrowded = this.before.filter(({ state }) => state === 'running').length > 0;
    await this.lull.advance(time);
    this.watch.auditNextTimes(this.before, await this.views(), this.lull.runs().slice(from));
  }

  set(signals) {
    this.watch.allowTriggered();
    return this.lull.setSignals(signals);
  }

  sleep(time) {
    return this.lull.sleep(time);
  }

  crash(time) {
    return this.lull.machine.powerCut(millis(time), async () => this.watch.health.startAnnouncer());
  }

  /** Law 14. Sets the clock far ahead or behind, or roughly right again if it is wrong, with Lull running or closed. */
  async setClock({ isAhead, isClosed, offBy = 0 }) {
    const { machine } = this.lull;
    const { clock } = this.watch;
    const wrongBy = clock.offset;
    clock.offset = wrongBy ? 0 : isAhead ? WRONG_BY : -WRONG_BY;
    const jump = clock.offset - wrongBy + (wrongBy ? offBy * MINUTE : 0);
    await this.storeOtherTimes();
    if (!wrongBy) await this.tidyUp();
    const kept = clock.beginnings(wrongBy ? Math.max(0, -offBy * MINUTE) : 0);
    // An undo is offered for a minute, and is not stored.
    this.undos = [];
    this.watch.clockWasSet(wrongBy > 0);
    if (isClosed) await machine.powerCut(jump + MINUTE, async () => this.watch.health.startAnnouncer());
    else await machine.setClock(machine.clock.now() + jump);
    await this.tidyUp();
    clock.auditKept(kept);
    if (wrongBy) clock.auditStore(wrongBy);
  }

  /** Those that no other step stores. The hold and the override are over when this ends. */
  async storeOtherTimes() {
    await this.lull.machine.change(({ store, now }) => {
      const channels = store
        .getMeta('channels')
        .map((one) => ({ ...one, report: 'daily', reportAt: now + DAY }));
      store.setMeta('channels', channels);
      store.setMeta('lastCancelAll', now);
      if (!this.watch.isHeld) store.setMeta('hold', now + SECOND);
      setOverrides(store, now, { idle: false }, { lasts: SECOND });
    });
    await this.lull.advance('1s');
  }

  /** Twice, since ages count up to the pass before. */
  async tidyUp() {
    for (let pass = 0; pass < 2; pass++) await this.lull.machine.change(pruneExpired);
  }

  loseScreen(isDark) {
    this.watch.health.isDark = isDark;
  }

  emit(event) {
    this.watch.allowTriggered();
    return this.call('events.emit', { event });
  }

  force(indexes) {
    return this.run(indexes, true);
  }

  async run(indexes, force = false) {
    const ids = this.ids(indexes);
    this.watch.allowRequested(ids);
    const from = this.lull.runs().length;
    const result = await this.attempt('jobs.run', { ids, force });
    const started = this.lull
      .runs()
      .slice(from)
      .map(({ jobId }) => jobId);
    const idle = this.before.filter((job) => isOver(job) || job.state === 'blocked');
    for (const { id, name } of idle.filter((job) => started.includes(job.id))) {
      const isEarly = this.watch
        .parentsOf(id)
        .some((parent) => this.isRunning(parent) && ids.includes(parent));
      this.watch.check(!isEarly || !ids.includes(id), `run: ${name} did not wait for its parent`);
    }
    this.watch.check(
      result || indexes.length || (ids.length === 1 && /retired/.test(this.refusal)),
      `run: all jobs were refused: ${this.refusal}`,
    );
  }

  /** Law 2. Gives the views after the action. */
  async neverSooner(method, params, isException = () => false) {
    const result = await this.call(method, params);
    const after = await this.views();
    const timeOf = ({ nextRunAt }) => (nextRunAt ? Date.parse(nextRunAt) : Infinity);
    for (const was of this.before.filter((job) => !isException(job))) {
      const job = after.find(({ id }) => id === was.id);
      if (!job) continue;
      this.watch.check(!isOver(was) || isOver(job), `law 2: ${method} revived ${job.name}`);
      if (was.busy) continue;
      this.watch.check(timeOf(job) >= timeOf(was), `law 2: ${method} brought ${job.name} forward`);
    }
    return { result, after };
  }

  pause(indexes) {
    return this.neverSooner('jobs.pause', { ids: this.ids(indexes) });
  }

  resume(indexes) {
    return this.call('jobs.pause', { ids: this.ids(indexes), resume: true });
  }

  hold(isHeld) {
    this.watch.isHeld = isHeld;
    return isHeld ? this.neverSooner('hold.set', { hold: true }) : this.call('hold.set', { hold: null });
  }

  skip(indexes) {
    this.watch.schedule.forgo(this.ids(indexes));
    this.watch.forgoAnswers(this.ids(indexes));
    return this.neverSooner('jobs.skip', { ids: this.ids(indexes) });
  }

  cancel(indexes) {
    return this.neverSooner('jobs.cancel', { ids: this.ids(indexes) });
  }

  async cancelRuns(indexes) {
    const ids = this.ids(indexes);
    this.watch.forgoAnswers(ids);
    this.watch.schedule.cancelRuns(ids);
    const { after } = await this.neverSooner('jobs.cancel', { ids, runOnly: true });
    for (const was of this.before.filter((job) => !job.busy && !this.watch.parentsOf(job.id).length)) {
      const job = after.find(({ id }) => id === was.id);
      this.watch.check(isOver(job) === isOver(was), `cancel: ${job.name} had no current run, and was ended`);
    }
  }

  snooze([indexes, until]) {
    const ids = this.ids(indexes);
    const isException = (job) => ids.includes(job.id) && (ids.length === 1 || job.question !== null);
    this.watch.allowRequested(this.before.filter(isException).map(({ id }) => id));
    if (ids.length === 1) return this.attempt('jobs.snooze', { ids, until });
    return this.neverSooner('jobs.snooze', { ids, until }, isException);
  }

  endSnooze(indexes) {
    return this.call('jobs.snooze', { ids: this.ids(indexes), until: null });
  }

  async remove(indexes) {
    const { result } = await this.neverSooner('jobs.remove', { ids: this.ids(indexes), undoable: true });
    this.undos.push(result.undo);
  }

  removeFinished() {
    return this.neverSooner('jobs.prune', {});
  }

  async undo(index) {
    const [undo] = this.undos.splice(index % this.undos.length, 1);
    if (undo) await this.attempt('jobs.restore', { undo });
  }

  /** Law 3. A run that is due may start in the slot that a removal frees, so only a home at rest is compared. */
  async removeAndUndo([indexes, inOrder]) {
    const picture = async () =>
      JSON.stringify(
        (await this.views()).map(({ id, state, nextRunAt, lastResult, question }) => {
          const runs = this.lull.machine.store.runs.ofJob(id);
          return [id, state, nextRunAt, lastResult, question, runs, this.watch.parentsOf(id).sort()];
        }),
      );
    if (this.before.some(({ state }) => state === 'running')) return;
    const before = await picture();
    const undos = [];
    for (const id of this.ids(indexes))
      undos.push((await this.call('jobs.remove', { ids: [id], undoable: true })).undo);
    for (const undo of inOrder ? undos : undos.reverse()) await this.call('jobs.restore', { undo });
    const after = await picture();
    this.watch.check(after === before, `law 3: undo gave ${after} for ${before}`);
  }

  async edit(index, change) {
    const [id] = this.ids([index]);
    const { definition } = await this.call('jobs.get', { job: id });
    await this.attempt('jobs.edit', { id, job: change(definition, id) });
  }

  update([index, job]) {
    return this.edit(index, ({ name }, id) => {
      this.watch.allowEdited(id);
      return this.specOf(name, job, this.before);
    });
  }

  /** Gives a job that has a schedule another one. */
  retime([index, when]) {
    return this.edit(index, (definition, id) => {
      const { every, cron, flex: _flex, ...rest } = definition;
      if (!(every ?? cron)) return definition;
      // A change reopens a repeating job that has finished.
      this.watch.allowRequested([id]);
      this.watch.lastOccurrence.delete(id);
      this.watch.schedule.retimed(id);
      return { ...rest, ...when };
    });
  }

  replaceWork(index) {
    return this.edit(index, (definition, id) => {
      this.watch.allowEdited(id);
      return { ...definition, remind: undefined, command: `echo ${(this.serial += 1)}` };
    });
  }

  rename(index) {
    return this.edit(index, (definition, id) => {
      const name = `j${(this.serial += 1)}`;
      this.watch.scripts.set(name, this.watch.scripts.get(definition.name));
      // A change reopens a repeating job that has finished.
      this.watch.allowRequested([id]);
      return { ...definition, name };
    });
  }

  async reply() {
    for (const job of this.before.filter(({ question, state }) => question && state === 'enqueued')) {
      const text = `answer ${(this.serial += 1)}`;
      this.watch.expectAnswer(job, text, this.before);
      await this.call('jobs.reply', { job: job.id, text });
    }
  }

  /** Applies one file with all the jobs but those that `leaves` says, and with `more`. Undefined if it is refused. */
  async applyFile(leaves, more = [], prune = true) {
    const kept = this.before.filter((job) => !job.retired && !leaves(job));
    const details = await Promise.all(kept.map(({ id }) => this.call('jobs.get', { job: id })));
    const jobs = [...details.map(({ definition }) => definition), ...more];
    const files = [{ source: { file: '/jobs.yaml' }, count: jobs.length, awayFolders: [] }];
    return this.attempt('jobs.add', { jobs, files, prune, ifExists: 'update', fromFile: true });
  }

  async prune(indexes) {
    const leaving = new Set(this.ids(indexes));
    for (const id of leaving) for (const child of this.watch.childrenOf(id)) leaving.add(child);
    if (!(await this.applyFile(() => false))) return;
    for (const { id, name } of this.before.filter((job) => leaving.has(job.id) && !job.retired))
      this.dropped.set(name, (await this.call('jobs.get', { job: id })).definition);
    const result = await this.applyFile(({ id }) => leaving.has(id));
    for (const { id, name, retired } of result ? await this.views() : []) {
      const wasRetired = this.before.find((job) => job.id === id).retired;
      this.watch.check(retired === (wasRetired || leaving.has(id)), `law 8: ${name} is retired: ${retired}`);
      if (retired) this.watch.retired.add(id);
    }
  }

  /** A name that comes back gives its job no new cause, so law 1 holds it to what it was owed. */
  async giveBack(indexes) {
    const ids = this.ids(indexes);
    const back = this.before.filter(
      ({ id, name, retired }) => retired && ids.includes(id) && this.dropped.has(name),
    );
    for (const { id } of back) this.watch.retired.delete(id);
    const result = await this.applyFile(
      () => false,
      back.map(({ name }) => this.dropped.get(name)),
      false,
    );
    for (const { id, name, runCount } of back) {
      const job = await this.call('jobs.get', { job: name });
      if (job.retired) this.watch.retired.add(id);
      const isBack = job.id === id && !job.retired && job.runCount >= runCount;
      this.watch.check(isBack || !result, `law 8: ${name} did not come back with its history`);
    }
  }

  /** Law 6. */
  async exportAndApply() {
    const { jobs } = await this.call('jobs.export', {});
    const fresh = new TestScheduler({ start: this.lull.now.toISOString() });
    try {
      await contractOf(fresh)('jobs.add', { jobs, ifExists: 'update', fromFile: true });
      await fresh.advance('3h');
      const started = new Set(fresh.runs().map(({ job }) => job));
      // The links of an appended chain get names of their own, so they are matched by their order.
      const exported = this.before.filter(({ retired }) => !retired);
      const mayStart = jobs.filter((_entry, index) => !isOver(exported[index]) && !exported[index].paused);
      for (const name of started)
        this.watch.check(
          mayStart.some((entry) => entry.name === name),
          `law 6: the export started ${name}`,
        );
    } finally {
      fresh.close();
    }
  }
}
