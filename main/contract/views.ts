import type { Json } from '../base/data.js';
import type { AlertChannel } from '../catalog/alerts.js';
import type { Progress } from '../catalog/tools/tool.js';
import type {
  Cause,
  Condition,
  Health,
  JobSpec,
  JobState,
  NeedCheck,
  Overrides,
  RatedProblem,
  RunResult,
  RunUsage,
  StopReason,
  Waited,
} from '../engine/index.js';
import type { KindDetails, KindFields, WorkKind } from '../kinds/index.js';

/* What the contract's methods return. These are also the `--json` fields: add to them, never rename. Times are ISO 8601. */

export interface JobView extends KindFields {
  id: number;
  name: string;
  state: JobState;
  paused: boolean;
  tags: string[];
  nextRunAt: string | null;
  reason: string;
  health: Health;
  /** The worst of `problems` in words, with what to do in a terminal; null where `health` is `good`. */
  problem: string | null;
  /** All that is wrong, worst first. Each remedy is one of `actions`. */
  problems: RatedProblem[];
  /** It keeps failing and succeeding in turns, so its single results are not told. */
  flapping: boolean;
  /** What can be done to it now. */
  actions: string[];
  /** The restores and the like that are under way. `runId` is that of the record. */
  operations: { name: string; runId: number; progress: Progress | null }[];
  output: Json;
  progress: Progress | null;
  kind: WorkKind;
  /** The file that it was applied from. */
  source: string | null;
  /** Lull keeps it to that file. */
  linked: boolean;
  /** Its file no longer has it. Its `state` is then `cancelled`. */
  retired: boolean;
  /** A result does not finish it. */
  repeats: boolean;
  /** It is running, between attempts, or due and waiting. */
  busy: boolean;
  /** Lull is closed, and would take it further if it were running. */
  awaitsScheduler: boolean;
  /** What it has asked, until that is answered. `reply` says that any text will do. */
  question: { text: string; reply: boolean; choices: string[] } | null;
  /** The stored messages that each wait for a run. */
  messages: number;
  /** How many items of its news have not been read. */
  unread: number;
  queue: string | null;
  /** For an item of a queue, whose name says little: what it runs. */
  queued: string | null;
  longRunning: boolean;
  generation: number;
  needs: NeedCheck[];
  prefers: NeedCheck[];
  /** While it waits for what it prefers: when it stops waiting for that. */
  runsAnywayAt: string | null;
  /** Its run is held still until a need is back. */
  frozen: boolean;
  /** How much work is left of the run under way, where its progress or its history tells. */
  secondsLeft: number | null;
  lastResult: {
    result: 'succeeded' | 'failed' | 'cancelled';
    at: string;
    message: string | null;
    warning: string | null;
  } | null;
  /** For a repeating job, also the age of `output`. */
  lastSuccessAt: string | null;
  snoozedUntil: string | null;
  /** The run under way, or the last. */
  runId: number | null;
  runCount: number;
  /** The last few results, oldest first. */
  recent: RunResult[];
  bytes: { metered: number; unmetered: number };
}

export interface GraphNode {
  name: string;
  state: JobState;
  /** Indexes into the same list. */
  after: number[];
  /** Set where the node is a job, and not a step. */
  id?: number;
  message?: string;
}

export interface JobDetail extends JobView, KindDetails {
  /** As in a job file. */
  definition: JobSpec;
  /** How often its needs have held on this machine, where enough is on record. */
  habits: string | null;
  /** Why it may not be what its linked file says. */
  sourceFault: string | null;
  schedule: string;
  upcoming: string[];
  input: Json;
  stopReason: StopReason | null;
  /** Its steps, or else the jobs linked to it by `after` (the nearest 50); empty for a job on its own. */
  graph: GraphNode[];
  /** The kind of its own work, or of each step, and of each hook. `step` is empty for its own. */
  works: { step: string; kind: WorkKind }[];
}

export interface RunView {
  id: number;
  job: string;
  jobId: number;
  /** Only the record of an operation has it: `restore`, `verify` or `recover`. */
  operation?: string;
  /** Only the run of a job with several has it: the names of those that it has served. */
  destinations?: string[];
  attempt: number;
  start: string;
  /** These two are null while it runs. */
  end: string | null;
  result: RunResult | null;
  stopReason: StopReason | null;
  missed: number;
  /** The triggers that it stands for besides the first. */
  merged: number;
  cause: Cause;
  message: string | null;
  /** What went wrong without making the run fail. */
  warning: string | null;
  exitCode: number | null;
  window: { opens: string; ends: string } | null;
  batched: boolean;
  /** When it should have started. */
  dueAt: string;
  /** What held it up from then on, in order. */
  waited: Waited[];
  /** Null while it runs, and where nothing was measured. */
  usage: RunUsage | null;
  /** How long it was frozen for. */
  pausedSeconds: number;
}

/** One thing that a job has for the user to read. */
export interface NewsView {
  id: number;
  runId: number;
  at: string;
  text: string;
  url: string | null;
  unread: boolean;
}

/** The items that `lull queue` has added under one name. */
export interface QueueView {
  name: string;
  /** `paused` are among `waiting`. */
  counts: Record<'all' | 'waiting' | 'paused' | 'running' | 'succeeded' | 'failed' | 'cancelled', number>;
  /** The item that is running, or else the next. */
  current: JobView | null;
}

export interface SignalsView {
  power: 'ac' | 'battery' | 'unknown';
  battery: number | null;
  /** `online` where it is not known whether the network is metered. */
  network: 'unmetered' | 'metered' | 'online' | 'offline' | 'unknown';
  wifi: string | null;
  /** The name to put in the setting `meteredNetworks`. */
  networkName: string | null;
  /** No input for a minute or more. */
  idle: boolean | null;
  idleSeconds: number | null;
  overrides: Overrides;
  overridden: Status['overridden'];
  sources: Record<'power' | 'network' | 'idle', string>;
}

export type Role = 'app' | 'serve' | 'run-due' | 'command';

export interface Status {
  /** `command` means that no scheduler is running. */
  role: Role;
  pid: number;
  version: string;
  home: string;
  /** Pause all: until a time, or `true` until resumed. */
  hold: string | true | null;
  /** The signals that the user has overridden. `words` follow "as if". */
  overridden: { signal: keyof Overrides; words: string; until: string | null }[];
  lastCancelAll: string | null;
  /** What the user should know: a store that cannot be written, or one restored from its backup. */
  warnings: string[];
  /** Those of `warnings` that are about a channel. */
  channelWarnings: string[];
}

/** The few jobs that matter most right now, at a cost that does not grow with the store. */
export interface Overview {
  asking: JobView[];
  running: JobView[];
  next: JobView[];
  failed: JobView[];
  unread: JobView[];
  /** Those whose health is not `good`, worst first. */
  unwell: JobView[];
  counts: Record<'all' | 'unwell' | 'frozen' | 'unread' | Exclude<Health, 'good'>, number>;
}

export interface Timeline {
  /** How far back there is anything to show. */
  earliest: string;
  from: string;
  now: string;
  to: string;
  /** `off` is any time in which Lull was not running. */
  bands: { kind: Condition; from: string; to: string }[];
  runs: RunView[];
  /** From the simulator, with today's conditions and each job's last duration. */
  forecast: RunView[];
  /** Counted from `runs`. `saved` is the runs that shared a wake-up instead of needing their own. */
  wakeups: { count: number; saved: number };
  /** There were more runs or jobs than a timeline holds. */
  truncated: boolean;
}

export interface OsStatus {
  /** `obstacle` says why an entry would not fire, installed or not. */
  wake: { installed: boolean; backend: string; nextWakeAt: string | null; detail: string; obstacle?: string };
  /** Only while a job has `wake`. `obstacle` says why the OS would not wake the machine, and `fix` what to do. */
  alarm?: { nextAt: string | null; obstacle?: string; fix?: string };
  login: { installed: boolean; detail: string };
  hasRepeatingJobs: boolean;
  /** False where jobs repeat, and nothing would start Lull after a restart. */
  survivesRestart: boolean;
}

export interface DoctorCheck {
  name: string;
  status: 'ok' | 'warning' | 'fault';
  detail: string;
  fix?: string;
  /** What the window can do about it in one click. */
  remedy?: 'login' | 'grant';
}

export type Finding = Omit<DoctorCheck, 'name'>;

export interface Template {
  id: string;
  title: string;
  description: string;
  jobs: JobSpec[];
}

export interface LogChunk {
  text: string;
  /** Where `text` begins, and where to read on. */
  offset: number;
  next: number;
  size: number;
}

export interface ChannelView extends Omit<AlertChannel, 'reportAt' | 'report' | 'isHeld'> {
  report: AlertChannel['report'] | null;
  /** Why its alerts do not arrive. */
  trouble: string | null;
  /** The alerts that have yet to arrive. */
  waiting: number;
  /** Why the last try has failed, while alerts wait. */
  lastFailure: string | null;
  /** When they are next tried, after a try that has failed. */
  nextTryAt: string | null;
  /** The alerts that were refused or given up, oldest first. */
  undeliverable: { event: string; job: string; message: string; at: string; why: string }[];
}

/** How the jobs did in a span. */
export interface Report {
  from: string;
  to: string;
  /** As in the tray, and as things stand now. */
  summary: string;
  /** Those that ran or are not well, worst first. */
  jobs: (Pick<JobView, 'name' | 'health' | 'problem' | 'lastSuccessAt'> & {
    succeeded: number;
    failed: number;
    /** The runs that were more than a minute late, and all that those waited for. */
    late: number;
    waited: Waited[];
    batterySeconds: number;
    /** Of the time on battery, where a run was partly so in proportion. */
    batteryCpuSeconds: number;
  })[];
}
