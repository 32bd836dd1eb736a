import type { Problem } from '../../catalog/problems.js';
import { traitsOf } from '../../kinds/index.js';
import { type NeedCheck, PLACE_NEEDS } from '../dispatch/needs.js';
import { worksOf } from '../spec.js';
import type { Store } from '../tables.js';
import { missingParent, repeats } from './graph.js';
import { type Job, endedBadly, isActive, isFinished, isRetired } from './job.js';
import { linkOf } from './linked.js';
import { isBusy, nextRunOf, snoozedUntilOf } from './timing.js';
import { hasDestinations } from '../destinations/list.js';

/* The one rule for what can be done to a job now. The tray, the window and notifications offer just these. */

export type GeneralAction =
  | 'run'
  /** Without waiting for its needs. For a frozen run: go on. */
  | 'run-anyway'
  /** Ends the run that is under way or due. A repeating job keeps its schedule. */
  | 'cancel-run'
  | 'cancel-operation'
  /** Drops the next run of a repeating job. */
  | 'skip'
  | 'answer'
  | 'pause'
  | 'resume'
  | 'snooze'
  | 'end-snooze'
  | 'log'
  | 'edit'
  /** Finishes the job, with all its future runs. */
  | 'cancel'
  | 'remove';

/** These are offered only while they are the remedy of a problem. */
export type GeneralRemedy = 'set-secret' | 'undo-secret' | 'open-parent';

/** What is true of a job besides what is stored. */
export interface Circumstances {
  store: Store;
  now: number;
  needs: NeedCheck[];
  /** Those of each destination that is due, by its name. */
  awaited: Map<string, NeedCheck[]>;
  isFrozen: boolean;
  hasOperation: boolean;
}

/** Whether a job that is blocked or finished could have a run of its own. */
function canRevive(store: Store, job: Job): boolean {
  if (isRetired(job) || waitsForRetired(store, job)) return false;
  const hasParents = job.spec.after !== undefined || job.chain !== undefined;
  return !hasParents || !missingParent(store, job);
}

function waitsForRetired(store: Store, { state }: Job): boolean {
  const parents = state.is === 'cancelled' ? (state.beforeRemoval?.parents ?? []) : [];
  return parents.some((id) => store.jobs.get(id)?.state.is === 'retired');
}

function canRun(store: Store, job: Job): boolean {
  // It serves the destinations that the run under way has done with.
  if (job.state.is === 'running') return hasDestinations(job.spec) && repeats(store, job);
  if (isActive(job)) return true;
  // For one that ended with its parent, it is the parent that runs.
  const endedWithParent = endedBadly(job) && job.last?.inherited === true;
  return endedWithParent ? !waitsForRetired(store, job) : canRevive(store, job);
}

const lacksPlace = (needs: NeedCheck[]): boolean =>
  needs.some(({ need, status }) => status === 'unmet' && PLACE_NEEDS.includes(need));

function generalActions(
  job: Job,
  { store, now, needs, awaited, isFrozen, hasOperation }: Circumstances,
): string[] {
  const isRunnable = canRun(store, job);
  const isUnmet = (checks: NeedCheck[]) => checks.some(({ status }) => status === 'unmet');
  const isHeld = isUnmet(needs) || [...awaited.values()].some((own) => isUnmet(own) && !lacksPlace(own));
  const offered: Record<GeneralAction, boolean> = {
    run: isRunnable,
    'run-anyway': isFrozen || (isRunnable && isHeld),
    'cancel-run': isBusy(job, now),
    'cancel-operation': hasOperation,
    skip: job.state.is !== 'running' && nextRunOf(job) !== null && repeats(store, job),
    answer: job.state.is === 'asking',
    pause: !job.paused && !isFinished(job),
    resume: job.paused,
    snooze: !isFinished(job) || canRevive(store, job),
    'end-snooze': snoozedUntilOf(job, now) !== undefined,
    log: job.lastRunId !== undefined,
    edit: !isRetired(job),
    cancel: !isFinished(job),
    remove: !linkOf(store, job),
  };
  return (Object.keys(offered) as GeneralAction[]).filter((action) => offered[action]);
}

const actionsOfKinds = ({ spec }: Job): string[] =>
  worksOf(spec).flatMap(({ work }) =>
    Object.entries(traitsOf(work).actions ?? {}).flatMap(([name, { isRemedy }]) => (isRemedy ? [] : name)),
  );

/** A problem's remedy as things stand: a general action only while it is offered. */
function remedyNow(
  { remedy, destination = '' }: Problem,
  general: string[],
  around: Circumstances,
): string | null {
  // Without its disk or its folder, a run could only do harm.
  if (remedy === 'run' && lacksPlace(around.awaited.get(destination) ?? [])) return null;
  if (remedy === 'run' && general.includes('run-anyway'))
    return lacksPlace(around.needs) ? null : 'run-anyway';
  const isGeneral = ['run', 'log', 'edit', 'cancel-run', 'answer'].includes(remedy ?? '');
  return isGeneral && !general.includes(remedy ?? '') ? null : remedy;
}

/** A job's actions, and its problems with remedies that are among them. */
export function withActions<P extends Problem>(
  job: Job,
  found: P[],
  around: Circumstances,
): { actions: string[]; problems: P[] } {
  const general = generalActions(job, around);
  const problems = found.map((problem) => ({
    ...problem,
    remedy: remedyNow(problem, general, around),
  }));
  const remedies = problems.flatMap(({ remedy, alternative }) => [remedy ?? [], alternative ?? []].flat());
  return { actions: [...new Set([...general, ...actionsOfKinds(job), ...remedies])], problems };
}
