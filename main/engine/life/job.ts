import type { Json } from '../../base/data.js';
import type { Problem } from '../../catalog/problems.js';
import type { JobSpec } from '../spec.js';
import type { HealthRecord } from '../health/record.js';
import type { RunResult } from './run.js';
import type { Source } from './source.js';
import {
  type Agenda,
  type Health,
  isEnqueued,
  isUnfinished,
  type JobState,
  type LastResult,
  type Ready,
  type Round,
  type State,
} from './state.js';

export interface StepStatus {
  state: JobState;
  output?: Json;
  message?: string;
  warnings?: Problem[];
  /** How many of its own retries it has used in this round. */
  retries?: number;
}

/** How one of a job's several destinations stands. The last four are as in the job's health record. */
export interface DestinationStatus {
  /** When the job got it. */
  since: number;
  /** From then on it is to be served. It stays until that has a result. */
  dueAt?: number;
  lastStart?: number;
  lastSuccessAt?: number;
  /** The retries since it fell due, and what its last attempt said. */
  retries?: number;
  message?: string;
  failures?: number;
  pausedMs?: number;
  isOverdueTold?: boolean;
  sparedUntil?: number;
}

/** Times are wall-clock milliseconds. */
interface JobFields {
  id: number;
  spec: JobSpec;
  /** The words, such as "tomorrow 9am", that its times were worked out from. */
  said?: Partial<Record<'at' | 'from' | 'until', string>>;
  /** When each was said, which tells by which clock. */
  saidAt?: Partial<Record<'at' | 'from' | 'until', number>>;
  /** Counts updates of the spec. */
  generation: number;
  /** Only `transition` changes it. */
  readonly state: State;
  paused: boolean;
  /** Its latest pause, which explains a run that is late. */
  pause?: { from: number; to?: number };
  /** It came from a job file, so pruning it would make the next `apply` run it again. */
  fromFile: boolean;
  source?: Source;
  /** For a job that was appended under a name: the id of the first job of that chain. */
  chain?: number;
  /** It is an item of its `queue`, and runs after those with a lower position. */
  position?: number;
  /** The editor's test run, whose failure only the editor shows. */
  isTrial?: boolean;
  createdAt: number;
  /** Where `delay` and the grid begin: when it was added or unblocked. */
  anchor: number;
  /** When its deadlines were last worked out, which tells by which clock. */
  plannedAt: number;
  /** The stored messages that each wait for a run, numbered from `first` up to but not including `next`. */
  inbox?: { first: number; next: number; bytes: number };
  /** When it was last resumed, or given other triggers: what happened before that is no trigger. */
  listensSince?: number;
  /** The start of the last first attempt. */
  lastStart?: number;
  lastRunId?: number;
  /** Its last success was a long run. */
  tookLong?: boolean;
  input?: Json;
  output?: Json;
  steps?: Record<string, StepStatus>;
  /** By their keys. */
  destinations?: Record<string, DestinationStatus>;
  last?: Readonly<LastResult>;
  lastSuccessAt?: number;
  health: HealthRecord;
  runCount: number;
  recent: RunResult[];
  bytes?: { metered: number; unmetered: number };
}

/** A job as it is stored. Only `changeJob` changes it. */
export type Job = Readonly<JobFields>;

declare const IS_DRAFT: unique symbol;
/** A job inside `changeJob`, which saves it afterwards. */
export type Draft = JobFields & { readonly [IS_DRAFT]: true };

export interface Edge {
  parent: number;
  child: number;
  /** The parent has succeeded since the child last used its output. */
  ready: boolean;
  /** Absent until the parent first succeeds. */
  output?: Json;
  /** Later answers of a parent that asks. Each becomes `output` once the one before it is used. */
  backlog?: Json[];
}

/** OR within a field, AND across fields. Empty fields match everything. */
export interface JobFilter {
  ids?: number[];
  names?: string[];
  tags?: string[];
  queues?: string[];
  /** It is an item, as `lull queue` adds them. */
  queued?: boolean;
  /** It has news that has not been read. */
  unread?: boolean;
  states?: JobState[];
  paused?: boolean;
  /** It has failed by itself, and not succeeded since, whatever its state. */
  failing?: boolean;
  health?: Health[];
  /** Part of a name or a tag, in any letter case. */
  search?: string;
}

const NOTHING_TO_COME: Agenda = { nextOccurrence: null };

export const agendaOf = ({ state }: Job): Readonly<Agenda> =>
  isUnfinished(state) ? state.agenda : NOTHING_TO_COME;

export const roundOf = ({ state }: Job): Readonly<Round> | undefined =>
  state.is === 'running' || state.is === 'retrying' ? state.round : undefined;

export const readyOf = ({ state }: Job): Ready | undefined => (isEnqueued(state) ? state.ready : undefined);

export const isFinished = (job: Job): boolean => !isUnfinished(job.state);

export const isRetired = ({ state }: Job): boolean => state.is === 'retired';

export const endedBadly = ({ state }: Job): boolean =>
  state.is === 'failed' || state.is === 'cancelled' || state.is === 'retired';

/** It is neither blocked nor finished. */
export const isActive = ({ state }: Job): boolean => isEnqueued(state) || state.is === 'running';

export const isManual = (job: Job): boolean => (roundOf(job) ?? agendaOf(job).request)?.cause === 'manual';

export const isForced = (job: Job): boolean => (roundOf(job) ?? agendaOf(job).request)?.force ?? false;

/** Whether that run is the job's attempt under way. The result of any other is stale. */
export const isCurrentRun = ({ state }: Job, runId: number): boolean =>
  state.is === 'running' && state.runId === runId;

export const chainOf = ({ chain, id }: Job): number => chain ?? id;
