import { logged } from '../base/own-log.js';
import { isFreezable } from '../kinds/index.js';
import { setUnready } from '../engine/dispatch/trouble.js';
import { noteUnread, unreadOf } from '../engine/dispatch/unread.js';
import type { Engine } from '../engine/engine.js';
import { channelsIn } from '../engine/life/alerts.js';
import { type Job, isFinished } from '../engine/life/job.js';
import { UNFINISHED_STATES } from '../engine/life/state.js';
import type { JobSpec } from '../engine/spec.js';
import type { SignalHub } from '../signals/hub.js';
import { requirementsOf } from './requirements.js';
import type { LackParts } from './lacks.js';

/** At one time, so that listing a huge store stays quick. The others are checked when they are shown. */
const MAX_CHECKED = 1000;

/** Finds out whether jobs have their programs, folders and secrets. */
export class Readiness {
  constructor(private readonly parts: LackParts & { engine: Engine; signals: Pick<SignalHub, 'refresh'> }) {}

  /** For each job, all that it lacks. */
  async lacksOf(specs: JobSpec[]): Promise<string[][]> {
    const requirements = specs.map((spec, index) => (index < MAX_CHECKED ? requirementsOf(spec) : []));
    if (requirements.every((list) => !list.length)) return specs.map(() => []);
    const find = (await import('./lacks.js')).lackFinder(this.parts);
    const lacks: string[][] = [];
    for (const list of requirements) {
      const found = await Promise.all(
        list.map((one) => find(one).catch(logged("checking a job's readiness"))),
      );
      lacks.push([...new Set(found.filter((lack) => lack !== undefined))]);
    }
    return lacks;
  }

  /** By job name: what the user should hear before saving it. */
  async warningsOf(specs: JobSpec[]): Promise<Map<string, string[]>> {
    const channels = channelsIn(this.parts.engine.store).map(({ name }) => name);
    const lacks = await this.lacksOf(specs);
    const warnings = new Map<string, string[]>();
    const pausing = specs.some(({ whenLost }) => whenLost === 'pause');
    const canFreeze = !pausing || (await this.parts.platform.processes()).freezeTree !== undefined;
    for (const [index, spec] of specs.entries()) {
      const { name, alerts = [] } = spec;
      const unknown = (alerts === 'none' ? [] : alerts).filter((channel) => !channels.includes(channel));
      const all = [
        ...(lacks[index] ?? []),
        ...unknown.map(
          (one) => `alerts: there is no channel named "${one}"; add it with: lull alerts add ${one}`,
        ),
      ];
      if (
        spec.whenLost === 'pause' &&
        !(canFreeze && [...(spec.hooks?.before ?? []), ...(spec.steps ?? [spec])].every(isFreezable))
      )
        all.push(
          `whenLost: ${canFreeze ? 'an http request' : 'on this system a run'} cannot be paused, so it is stopped instead`,
        );
      if (all.length) warnings.set(name, all);
    }
    return warnings;
  }

  /** Checks jobs, by default the next to run, and stores what has changed. Gives them as they then stand. */
  async refresh(given?: Job[]): Promise<Job[]> {
    const { engine } = this.parts;
    const jobs = given ?? engine.store.jobs.list({ states: UNFINISHED_STATES }, { limit: MAX_CHECKED });
    const open = jobs.filter((job) => !isFinished(job)).slice(0, MAX_CHECKED);
    await this.refreshUnread(open);
    const lacks = await this.lacksOf(open.map(({ spec }) => spec));
    const changed = open.filter((job, index) => job.unready !== lacks[index]?.[0]);
    for (const [index, job] of open.entries()) job.unready = lacks[index]?.[0];
    if (!changed.length) return jobs;
    await engine
      .submit((turn) => {
        for (const { id, generation, unready } of changed) {
          const job = turn.store.jobs.get(id);
          if (job?.generation === generation) setUnready(turn, job, unready);
        }
      })
      .catch(logged("storing a job's readiness"));
    return jobs;
  }

  /** The scheduler finds a need that cannot be read only once its job is due. */
  private async refreshUnread(jobs: Job[]): Promise<void> {
    const { engine, signals } = this.parts;
    const guarded = jobs.filter(
      ({ spec, unread }) => unread ?? spec.needs?.wifi ?? spec.needs?.vpn !== undefined,
    );
    if (!guarded.length) return;
    if (!engine.isRunning && guarded.some(({ spec }) => spec.needs?.wifi)) await signals.refresh(['network']);
    const read = engine.signals();
    const changed = guarded.filter((job) => {
      const before = job.unread;
      job.unread = unreadOf(job, read, engine.clock.now());
      return job.unread !== before;
    });
    if (!changed.length) return;
    await engine
      .submit((turn) => {
        for (const job of turn.store.jobs.list({ ids: changed.map(({ id }) => id) }))
          noteUnread(turn, job, read);
      })
      .catch(logged("storing a job's readiness"));
  }
}
