import type { AlertChannel } from '../catalog/alerts.js';
import type { Heartbeat, OutboxTable, ReceiverRecord } from './health/outbox.js';
import type { ClockRecord } from './clock/record.js';
import type { Moves } from './clock/moves.js';
import type { Moment } from './habits/record.js';
import type { Trouble } from './health/rule.js';
import type { FileLink } from './life/source.js';
import type { Json } from '../base/data.js';
import type { TriggerKind } from '../catalog/triggers/index.js';
import type { OverrideEnds, Overrides } from './dispatch/overrides.js';
import type { Edge, Job, JobFilter } from './life/job.js';
import type { NewsItem, Run, WaitCause } from './life/run.js';
import type { JobSpec } from './spec.js';
import type { JobState } from './life/state.js';

/* What the engine needs of the store. */

/** Where a job stands in the store's indexes, so that no decision has to look at all jobs. */
export interface Place {
  /** Orders jobs by their next run: when a ready one fell due, or when another is to start. */
  dueAt: number | null;
  /** Set once it is ready; jobs with the same gate wait for the same things. */
  gate: string | null;
  /** Lower goes first. */
  rank: number;
  /** Set while it waits for its time, for its `deadline`, or for the time of a covered occurrence. */
  wakeAt: number | null;
  opensAt: number | null;
  /** Its needs as JSON, while it waits for a window that has a length. */
  windowNeeds: string | null;
  trouble: Trouble | null;
  overdueFrom: number | null;
  /** When the user is next to be told of its health. */
  tellAt: number | null;
}

export interface Meta {
  /** The last time at which a running engine wrote. */
  lastSeen: number;
  /** The last time at which an engine wrote that was not scheduling, as that of a command. */
  lastEdited: number;
  clock: ClockRecord;
  zone: string;
  overrides: Overrides;
  overrideEnds: OverrideEnds;
  /** Pause all: no job starts by itself before this time; `true` until resumed. */
  hold: number | true | null;
  lastCancelAll: number;
  lastLogin: string;
  lastPruned: number;
  /** The highest `position` that an item of any queue has been given. */
  lastPosition: number;
  channels: AlertChannel[];
  /** By the kind and the recipient of their queue in the outbox. */
  receivers: Record<string, ReceiverRecord>;
  heartbeat: Heartbeat | null;
  /** Set by a migration, until each job's health has been worked out. */
  isUnrated: boolean;
  /** By gate: what holds its ready jobs now. */
  held: Record<string, Pick<Wait, 'cause' | 'from'>>;
  links: FileLink[];
  /** What the linked files were when they were last followed, and the device of each folder that a glob reads. */
  linksSeen: { digest: string; devices: Record<string, number> };
  expeditedUse: { end: number; ms: number }[];
}

export type Condition = 'battery' | 'metered' | 'offline' | 'asleep' | 'off';

export interface Page {
  offset?: number;
  limit?: number;
  /** By age (the default), by name, by next run, by latest result, or as the items of a queue will run. */
  order?: 'added' | 'name' | 'next' | 'recent' | 'queue';
}

/** A job's rows in the tables of `job-data.ts`, by table. Only the store reads them. */
export type JobData = Record<string, (string | number | null)[][]>;

/** `now` is the time at which `health` is judged. */
export type Query = JobFilter & { now?: number };

export interface JobTable {
  get(id: number): Job | undefined;
  /** All jobs under a name, oldest first: more than one only after an append. */
  named(name: string): Job[];
  list(filter: Query, page?: Page): Job[];
  count(filter: Query): number;
  /** The parents that it still waits for, and that have trouble. */
  unwellParentsOf(child: number): Job[];
  /** These four are for `life/change.ts`. `insert` gives the id, which is a new one where the job's is 0. */
  insert(job: Job, place: Place): number;
  update(job: Job, place: Place): void;
  updateSpec(job: Job): void;
  remove(id: number): void;
  triggeredBy(kind: TriggerKind, key?: string): Job[];
  /** The jobs from a file that goes by one of these paths. */
  fromSource(paths: string[]): Job[];
  namesFromSource(paths: string[]): { id: number; name: string }[];
  skippingMissed(): Job[];
  finishedBefore(now: number, defaultKeepMs: number): Job[];
  /** The jobs that wait for an answer. */
  asking(): Job[];
  dataOf(id: number): JobData;
  restoreData(data: JobData): void;
}

export interface QueueIndex {
  /** The distinct gates of ready jobs. */
  gates(): string[];
  head(gate: string, limit: number): Job[];
  /** The first items of a queue that have yet to finish, without those that are paused. */
  line(queue: string, limit: number): Job[];
  /** Whether another of those comes before the job with that position and id. */
  isBehind(queue: string, position: number, id: number): boolean;
  /** How many items each queue has, or that one, by state. */
  tallies(queue?: string): { queue: string; state: JobState; paused: number; count: number }[];
  /** Of the jobs that wait for their time, those that start next. */
  timed(limit: number): Job[];
  due(now: number): Job[];
  inWindow(now: number, needs?: string): Job[];
  needsInWindow(now: number): string[];
  toTell(now: number): Job[];
  /** The waiting jobs that may wake the machine. */
  waking(): Job[];
  /** The earliest of: a job falls due, a job's health is to be told, the window of a job with needs opens after `now`. */
  deadlines(now: number): { due: number | null; tell: number | null; opens: number | null };
}

export interface EdgeTable {
  /** In the order of `after`. */
  parents(child: number): Edge[];
  children(parent: number): Edge[];
  hasUnready(child: number): boolean;
  /** Whether a job that it comes after, however far up, has a schedule or a trigger. */
  hasRepeatingAncestor(child: number): boolean;
  setParents(child: number, edges: Edge[]): void;
  update(edge: Edge): void;
}

export interface RunTable {
  get(id: number): Run | undefined;
  insert(run: Run): void;
  update(run: Run): void;
  open(): Run[];
  /** The latest `limit` runs, oldest first. */
  ofJob(jobId: number, limit?: number): Run[];
  operationsOf(jobId: number): Run[];
  /** Each of these deletes only ended runs, and returns their ids. */
  trim(jobId: number, keep: number): number[];
  expire(now: number, defaultKeepMs: number): number[];
  remove(id: number): void;
}

/** What a piece of work keeps between runs: a script's state, the items that a watcher has seen, a transfer's progress. */
export interface WorkStateTable {
  /** `step` is empty for the job's own work. */
  get(job: number, step: string): Json | undefined;
  set(job: number, step: string, state: Json): void;
  ofJob(job: number): Json[];
  move(from: number, to: number): void;
}

export interface CookieTable {
  get(job: number): string | undefined;
  set(job: number, jar: string): void;
}

export interface MessageTable {
  add(job: number, number: number, message: Json): void;
  take(job: number, number: number): Json | undefined;
}

export interface NewsTable {
  add(job: number, run: number, at: number, items: NewsItem[]): void;
  unreadOf(job: number): number;
}

export interface ShellVariableTable {
  get(job: number): Record<string, string> | undefined;
  set(jobs: number[], variables: Record<string, string>): void;
}

/** One trigger of a job, as long as it has listened without a break. */
export interface Listener {
  job: number;
  /** Its index in `on`. */
  trigger: number;
  since: number;
}

/** What a `files` trigger last saw in its folders. */
export interface ListingTable {
  get(listener: Listener, name: string): Json | undefined;
  /** Null drops a listing. So go all from before the job's last break. */
  set(listener: Listener, listings: Map<string, Json>): void;
}

export interface StagedSlice {
  specs: JobSpec[];
  fromFile: boolean;
}

/** The slices of a large job file that is being applied. */
export interface StagedTable {
  exists(): boolean;
  add(slice: StagedSlice): void;
  /** From now on all of them count, also after a crash. */
  promise(): void;
  /** Takes out the first slice, if they are promised. */
  takePromised(): StagedSlice | undefined;
  clear(): void;
}

/** A span in which the ready jobs of one gate could not start, or with an empty `gate`, no job could. */
export interface Wait {
  gate: string;
  /** `closed` is `off` while the OS stood in, and would have woken Lull for a job that could start. */
  cause: WaitCause | 'closed';
  from: number;
  to: number;
}

export interface WaitTable {
  add(wait: Wait): void;
  /** Those of that gate and of all jobs that ended after `time`. */
  since(gate: string, time: number): Wait[];
  /** Drops those that ended before any job that still waits was due. */
  prune(now: number): void;
}

export interface HabitTable {
  /** It holds from `at` until the next. Those from a later time go, since the clock was set back. */
  add(moment: Moment): void;
  /** Oldest first, beginning with the one that held at `time`. */
  since(time: number): Moment[];
  beginsBefore(time: number): boolean;
  /** Keeps the one that held at `time`. */
  dropBefore(time: number): void;
  clear(): void;
}

export interface Store {
  jobs: JobTable;
  queue: QueueIndex;
  edges: EdgeTable;
  runs: RunTable;
  workState: WorkStateTable;
  cookies: CookieTable;
  messages: MessageTable;
  listings: ListingTable;
  news: NewsTable;
  shellVariables: ShellVariableTable;
  staged: StagedTable;
  outbox: OutboxTable;
  waits: WaitTable;
  habits: HabitTable;
  getMeta<K extends keyof Meta>(key: K): Meta[K] | undefined;
  setMeta<K extends keyof Meta>(key: K, value: Meta[K]): void;
  /** Records the conditions that hold from `at` on. */
  mark(at: number, conditions: Condition[]): void;
  /** Drops the marks that ended before `time` and before the oldest run. */
  pruneMarks(time: number): void;
  /** Moves the times later than `after` in all tables but those of the jobs and of `Meta`. */
  moveTimes(after: number, moves: Moves): void;
  /** Durable when the outermost call returns; undone if `body` throws. Calls may nest. */
  transaction<T>(body: () => T): T;
}
