import { logged } from '../base/own-log.js';
import type { Problem } from '../catalog/problems.js';
import type { Signals } from '../catalog/signals.js';
import {
  type Engine,
  type Job,
  type JobSpec,
  UNFINISHED_STATES,
  channelsIn,
  firstFoundBy,
  isFinished,
  noteUnread,
  setLacks,
  withProblems,
  withReadings,
} from '../engine/index.js';
import { isFreezable } from '../kinds/index.js';
import type { SignalHub } from '../signals/hub.js';
import { withCommandAdvice } from '../words/actions.js';
import type { LackParts } from './lacks.js';
import { requirementsOf } from './requirements.js';
import { type Environment, searchPathOf } from '../platform/environment.js';

/** At one time, so that listing a huge store stays quick. The others are checked when they are shown. */
const MAX_CHECKED = 1000;

/** A queued job looks for its program where its shell did. */
export function withShellPath(spec: JobSpec, variables: Environment = {}): JobSpec {
  const search = searchPathOf(variables);
  return search === undefined ? spec : { ...spec, env: { PATH: search, ...spec.env } };
}

/** Finds out whether jobs have their programs, folders and secrets. */
export class Readiness {
  constructor(private readonly parts: LackParts & { engine: Engine; signals: Pick<SignalHub, 'refresh'> }) {}

  /** For each job, all that it lacks. */
  async lacksOf(specs: JobSpec[]): Promise<Problem[][]> {
    const requirements = specs.map((spec, index) => (index < MAX_CHECKED ? requirementsOf(spec) : []));
    if (requirements.every((list) => !list.length)) return specs.map(() => []);
    const find = (await import('./lacks.js')).lackFinder(this.parts);
    const lacks: Problem[][] = [];
    for (const list of requirements) {
      const found = await Promise.all(
        list.map((one) => find(one).catch(logged("checking a job's readiness"))),
      );
      lacks.push([...new Set(found.filter((lack) => lack !== undefined))]);
    }
    return lacks;
  }

  /** By job name: what the user should hear before saving it. */
  async warningsOf(specs: JobSpec[], { withLacks = true } = {}): Promise<Map<string, string[]>> {
    const channels = channelsIn(this.parts.engine.store).map(({ name }) => name);
    const lacks = withLacks ? await this.lacksOf(specs) : [];
    const warnings = new Map<string, string[]>();
    const pausing = specs.some(({ whenLost }) => whenLost === 'pause');
    const canFreeze = !pausing || (await this.parts.platform.processes()).freezeTree !== undefined;
    for (const [index, spec] of specs.entries()) {
      const { name, alerts = [] } = spec;
      const unknown = (alerts === 'none' ? [] : alerts).filter((channel) => !channels.includes(channel));
      const all = [
        ...(lacks[index] ?? []).map((lack) => withCommandAdvice(lack, name)),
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

  /** In words. Unlike a lack, such a folder may be on a disk that is away, but at saving it is more often mistyped. */
  async missingFoldersOf(spec: JobSpec): Promise<string[]> {
    const folders = requirementsOf(spec).flatMap((one) =>
      one.kind === 'source' || one.kind === 'folder' ? one.path : [],
    );
    if (!folders.length) return [];
    const [{ isMissing }, mounts] = await Promise.all([import('./lacks.js'), this.parts.mounts()]);
    return folders
      .filter((folder) => isMissing(folder, mounts))
      .map((folder) => `the folder ${folder} is not there`);
  }

  /** Checks jobs, by default the next to run, and stores what has changed. Gives them as they then stand. */
  async refresh(given?: Job[]): Promise<Job[]> {
    const { engine } = this.parts;
    const jobs = given ?? engine.store.jobs.list({ states: UNFINISHED_STATES }, { limit: MAX_CHECKED });
    const open = jobs.filter((job) => !isFinished(job)).slice(0, MAX_CHECKED);
    const read = await this.readingsFor(open);
    const lacks = await this.lacksOf(
      open.map(({ id, spec, position }) =>
        position === undefined ? spec : withShellPath(spec, engine.store.shellVariables.get(id)),
      ),
    );
    const now = engine.clock.now();
    const changed = new Map<number, { job: Job; lacks: Problem[] }>();
    for (const [index, job] of open.entries()) {
      const own = lacks[index] ?? [];
      const judged = read && isGuarded(job) ? withReadings(job, read, now) : job.health;
      const health = withProblems(judged, 'readiness', own, now);
      if (health !== job.health) changed.set(job.id, { job: { ...job, health }, lacks: own });
    }
    if (!changed.size) return jobs;
    await engine
      .submit((turn) => {
        for (const { job: checked, lacks } of changed.values()) {
          const job = turn.store.jobs.get(checked.id);
          if (job?.generation !== checked.generation) continue;
          if (read && isGuarded(job)) noteUnread(turn, job, read);
          setLacks(turn, job, lacks);
        }
      })
      .catch(logged("storing a job's readiness"));
    return jobs.map((job) => changed.get(job.id)?.job ?? job);
  }

  /** The scheduler finds a need that cannot be read only once its job is due. Nothing where no job has such a need. */
  private async readingsFor(jobs: Job[]): Promise<Signals | undefined> {
    const { engine, signals } = this.parts;
    const guarded = jobs.filter(isGuarded);
    if (!guarded.length) return undefined;
    if (!engine.isRunning && guarded.some(({ spec }) => spec.needs?.wifi)) await signals.refresh(['network']);
    return engine.signals();
  }
}

const isGuarded = ({ spec, health }: Job): boolean =>
  Boolean(firstFoundBy(health, 'signals') ?? spec.needs?.wifi ?? spec.needs?.vpn !== undefined);
