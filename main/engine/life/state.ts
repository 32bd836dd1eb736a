import type { Json } from '../../base/data.js';
import type { Cause } from './run.js';

/* The states of a job. `transition` is the only way from one to the next; docs/engine.md has the diagram. */

/** The states that users see. `waiting`, `retrying` and `asking` all show as `enqueued`, and `retired` as `cancelled`. */
export const JOB_STATES = ['enqueued', 'blocked', 'running', 'succeeded', 'failed', 'cancelled'] as const;
export type JobState = (typeof JOB_STATES)[number];
export const UNFINISHED_STATES: JobState[] = ['enqueued', 'blocked', 'running'];
export type FinalState = 'succeeded' | 'failed' | 'cancelled';

/** A run asked for outside the schedule. Several requests make one run. */
export interface RunRequest {
  cause: 'manual' | 'trigger';
  at: number;
  force?: boolean;
  input?: Json;
  /** How many further triggers have joined it. */
  merged?: number;
}

/** The job does not start by itself before `until`. */
export interface Snooze {
  until: number;
  /** It also asks for a run at `until`, whether or not one would be due. */
  isRun: boolean;
  /** The job's last run has asked for it, and not the user. */
  isOwn?: boolean;
  /** It has brought back a job that had finished, and that had these counts then. */
  revived?: { generation: number; runCount: number };
}

/** What is still to come for a job that has not finished. */
export interface Agenda {
  nextOccurrence: number | null;
  /** For an `every` job: the start of its last run that counted for the schedule, less any jitter. */
  gapFrom?: number;
  /** An occurrence before `nextOccurrence` that this run stands for, unless the machine is away at its time. */
  covered?: number;
  request?: RunRequest;
  snooze?: Snooze;
  /** Expedited, but past the battery budget for this occurrence. */
  demoted?: boolean;
  /** Its run has been due for its `deadline`, and no longer waits for what it prefers. */
  gaveWay?: boolean;
}

/** The work for one cause, from its first attempt to its result. */
export interface Round {
  cause: Cause;
  force: boolean;
  attempt: number;
  retries: number;
  /** How many more it has had at times that the work named, and whether the next is one of those. */
  namedRetries?: number;
  isAtNamedTime?: boolean;
  /** When the next attempt is due. */
  dueAt: number;
  /** When the first was due, for a job with a `deadline`, which counts from then. */
  firstDueAt?: number;
  /** For a job with `maxLate`: no attempt starts after this. */
  startBy?: number;
  /** It was asked for outside the schedule, and takes the place of an occurrence only if it succeeds. */
  isExtra?: boolean;
  /** A clock that was ahead has started it before its time. */
  isEarly?: boolean;
}

/** Why a job may start as soon as its needs and a slot allow: its time has come, or its window is open. */
export type Ready = 'due' | 'shared' | 'needs';

/** How the last round ended. */
export interface LastResult {
  result: FinalState;
  at: number;
  message?: string;
  warning?: string;
  /** The job did not run: it ended because a parent did. */
  inherited?: boolean;
  /** The job has finished because its time was over, which a wrong clock may have caused. */
  hasLapsed?: boolean;
}

/** How a job stood before the removal of a parent cancelled it, kept so that the removal can be undone. */
export interface BeforeRemoval {
  state: Unfinished;
  last?: LastResult;
  parents: number[];
}

export type Enqueued = { agenda: Agenda; ready?: Ready } & (
  | { is: 'waiting' }
  /** Between two attempts of a round. `message` is what the last one said; `isCutOff`, that a removal ended it. */
  | { is: 'retrying'; round: Round; message?: string; isCutOff?: boolean }
  /** It has asked a question in that run, and waits for the answer. */
  | { is: 'asking'; runId: number }
);

export type Unfinished =
  | Enqueued
  /** It waits for its parents. */
  | { is: 'blocked'; agenda: Agenda }
  /** `isCancelled`: someone has cancelled this run, which has yet to stop. */
  | { is: 'running'; agenda: Agenda; round: Round; runId: number; isCancelled?: boolean };

type Finished = { is: 'succeeded' } | { is: 'failed' } | { is: 'cancelled'; beforeRemoval?: BeforeRemoval };

export type State =
  | Unfinished
  | Finished
  /** Its file no longer has it. It keeps how it stood, for when its name comes back. */
  | { is: 'retired'; before: { state: Unfinished | Finished; last?: LastResult } };

export const isEnqueued = (state: State): state is Enqueued =>
  state.is === 'waiting' || state.is === 'retrying' || state.is === 'asking';

export const isFinal = (state: JobState): boolean =>
  state === 'succeeded' || state === 'failed' || state === 'cancelled';

export const isUnfinished = (state: State): state is Unfinished => 'agenda' in state;

export function publicState(state: State): JobState {
  if (isEnqueued(state)) return 'enqueued';
  return state.is === 'retired' ? 'cancelled' : state.is;
}

/** The state in which a job goes on when its attempt is gone: that round starts again. */
export const withoutAttempt = <S extends State>(state: S | Unfinished): S | Unfinished =>
  state.is === 'running'
    ? { is: 'retrying', agenda: state.agenda, round: state.round, isCutOff: true }
    : state;

/** How well a job is: the first that applies. `health/rule.ts` has the rule. */
export const HEALTHS = ['failing', 'overdue', 'unready', 'warning', 'good'] as const;
export type Health = (typeof HEALTHS)[number];
export const UNWELL: Health[] = HEALTHS.filter((health) => health !== 'good');
