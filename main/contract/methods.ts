import type { Json } from '../base/data.js';
import type { ErrorCode, FieldError } from '../base/errors.js';
import type { AlertChannel } from '../catalog/alerts.js';
import type { Overrides } from '../engine/dispatch/overrides.js';
import type { Added } from '../engine/edit/add.js';
import type { IfExists } from '../engine/edit/if-exists.js';
import type { Moment } from '../engine/habits/record.js';
import type { JobFilter } from '../engine/life/job.js';
import type { JobSpec } from '../engine/spec.js';
import type { Page } from '../engine/tables.js';
import type { BackupMethods } from '../kinds/backup/contract/methods.js';
import type { FoundBackup } from '../kinds/backup/contract/views.js';
import type { Findings, Found, ImportFormat, PlannedImport } from './imports.js';
import type { Difference, FilePart, LinkView } from './job-files.js';
import type { NoticeRecord } from './notices.js';
import type { Answers, Disk, RecipeView, Sample } from './recipes.js';
import type { Settings, SettingsPatch } from './settings.js';
import type {
  ChannelView,
  DoctorCheck,
  JobDetail,
  JobView,
  LogChunk,
  OsStatus,
  Overview,
  Report,
  RunView,
  SignalsView,
  Status,
  Template,
  Timeline,
} from './views.js';

/** One job: its id, or its name. Of a chain appended under one name, that is the first unfinished link. */
export type JobRef = number | string;

/** The jobs to act on. It must name some, or say `all`. A name or id that does not exist is an error. */
export type Selection = JobFilter & { all?: boolean };

type None = Record<string, never>;
type Jobs = { jobs: JobView[] };
/** `changed` counts those of the jobs to which the action made a difference. */
type Changed = { changed: number };
type Method<Params, Result> = { params: Params; result: Result };

export type NewChannel = Pick<AlertChannel, 'name' | 'kind'> &
  Partial<Pick<AlertChannel, 'events' | 'after' | 'withLog' | 'report' | 'from'>> & {
    target: string;
    smtp?: string;
  };

/** Everything that tray, window, CLI and library can ask for. */
export interface Contract extends BackupMethods {
  /**
   * `jobs` are job file entries. `fromFile` marks an apply, which never undoes a later pause or resume.
   * With `explain`, each job of a short list also has its `schedule` in words, and its `upcoming` runs.
   */
  'jobs.add': Method<
    {
      jobs: unknown[];
      ifExists?: IfExists;
      fromFile?: boolean;
      dryRun?: boolean;
      folder?: string;
      explain?: boolean;
      /** Asks for `lines` in place of `jobs`, which for a very large file takes a tenth of the memory. */
      terse?: boolean;
      /** Where `jobs` come from. With `prune`, the jobs that those files no longer have are retired. */
      files?: FilePart[];
      prune?: boolean;
    },
    {
      jobs: (JobView &
        Pick<Added, 'change'> &
        Partial<Pick<JobDetail, 'schedule' | 'upcoming'>> & { differences?: Difference[] })[];
      /** With `files`: the names that those no longer have. */
      orphans?: string[];
      lines?: [change: string, name: string, reason: string][];
      warnings: string[];
    }
  >;
  /**
   * Updates one job, also its name. `base` is the definition that the edit began from: if the job has changed since,
   * the error is a `conflict`. With `base`, taking `paused` out resumes the job.
   */
  'jobs.edit': Method<{ id: number; job: unknown; base?: object }, JobView>;
  /** Checks an entry, or the YAML text of one, without storing it. An error's `problems` lead to the fields. */
  'jobs.preview': Method<
    { job?: unknown; yaml?: string; id?: number; base?: object },
    {
      definition: JobSpec;
      schedule: string;
      upcoming: string[];
      warnings: string[];
      /** With `id` and `base`, which are those of `jobs.edit`: how that job would stand once it is saved, if it can be. */
      saved?: { schedule: string; upcoming: string[]; finished: boolean; paused: boolean };
    }
  >;
  /** Runs an entry's work once, now, whatever its needs, as a silent job of its own that the caller may remove. */
  'jobs.test': Method<{ job: unknown }, JobView>;
  /** `brief` leaves out `output`, which may be large. */
  'jobs.list': Method<JobFilter & Page & { brief?: boolean }, Jobs>;
  'jobs.count': Method<JobFilter, { count: number }>;
  'jobs.tags': Method<None, { tags: string[] }>;
  'jobs.overview': Method<{ limit: number }, Overview>;
  'jobs.get': Method<{ job: JobRef }, JobDetail>;
  'jobs.export': Method<JobFilter, { jobs: JobSpec[]; yaml: string }>;
  'jobs.run': Method<Selection & { force?: boolean; input?: Json }, Jobs>;
  /** `runOnly` ends the run that is under way or due. A repeating job keeps its schedule, and a later run stays. */
  'jobs.cancel': Method<Selection & { runOnly?: boolean }, Jobs & Changed>;
  /** Stops the operations, such as restores, that are under way for a job. */
  'operations.cancel': Method<{ job: JobRef }, { cancelled: number }>;
  /** Drops the next run of a repeating job, whether or not it is due. */
  'jobs.skip': Method<Selection, Jobs & Changed>;
  'jobs.pause': Method<Selection & { resume?: boolean }, Jobs & Changed>;
  'jobs.reply': Method<{ job: JobRef; text: string }, Jobs>;
  /**
   * One job, given by name or id, runs at `until` even if that is sooner. With `postponeOnly`, and in any other
   * selection, nothing runs sooner or again but a reminder that has been shown. `until` is a duration or a time, as in
   * a job file; null clears.
   */
  'jobs.snooze': Method<
    Selection & { until: string | null; postponeOnly?: boolean },
    { jobs: (JobView & { broughtForward: boolean })[] } & Changed
  >;
  /** With `undoable`, `jobs.restore` takes `undo` for the next minute. `cancelled` names what waited for the jobs. */
  'jobs.remove': Method<
    Selection & { undoable?: boolean },
    Jobs & { cancelled: string[]; undo: number | null }
  >;
  'jobs.restore': Method<{ undo: number }, Jobs>;
  'jobs.prune': Method<None, { jobs: number; runs: number }>;
  'events.emit': Method<{ event: string; data?: Json }, Jobs>;

  /** What the job's processes start from, before its own variables. It holds no secret of Lull's. */
  'jobs.environment': Method<{ job: JobRef }, { environment: Record<string, string> }>;
  /** With `refresh`, the files are read first. */
  'links.list': Method<{ refresh?: boolean }, { links: LinkView[] }>;
  /** Applies a file or folder as with `prune`, and keeps to it. `path` is absolute. */
  'links.add': Method<
    { path: string; dryRun?: boolean },
    {
      jobs: (JobView & Pick<Added, 'change'>)[];
      orphans: string[];
      leftOut: { name: string; reason: string }[];
      warnings: string[];
    }
  >;
  /** Its jobs stay, unless `prune` retires them. */
  'links.remove': Method<{ path: string; prune?: boolean }, Jobs>;
  /** Takes one job out of its linked file's hands. */
  'links.detach': Method<{ job: JobRef }, Jobs>;
  /** Oldest first. Without `job`, of all jobs. `since` is a duration back from now, or a time. */
  'runs.list': Method<
    { job?: JobRef; limit?: number; since?: string; failed?: boolean },
    { runs: RunView[]; operations: RunView[] }
  >;
  /** The record of conditions over the `past` duration, and by job name how long a run usually takes, in milliseconds. */
  'habits.get': Method<{ past: string }, { record: Moment[]; lengths: [name: string, ms: number][] }>;
  'report.get': Method<{ since?: string }, Report>;
  /** Bytes from `offset`; a negative one counts from the end. `ended` says that no more will be written. */
  'logs.read': Method<{ runId: number; offset?: number; limit?: number }, LogChunk & { ended: boolean }>;
  /** Lull's own log. */
  'logs.own': Method<None, { file: string; text: string }>;
  /** The day before now and the day after, or with `daysBack` the same two days that much earlier. */
  'timeline.get': Method<{ daysBack?: number }, Timeline>;

  'signals.get': Method<None, SignalsView>;
  /** A null value clears that override; `clear` first clears them all. Those that are set last `for` a duration. */
  'signals.set': Method<
    { [K in keyof Overrides]?: Overrides[K] | null } & { clear?: boolean; for?: string },
    SignalsView
  >;
  'status.get': Method<None, Status>;
  /** Pause all: for a duration, `true` until resumed, or null to resume. */
  'hold.set': Method<{ hold: string | true | null }, Status>;
  'settings.get': Method<None, Settings>;
  'settings.set': Method<SettingsPatch, Settings>;
  /** Newest first. */
  'notices.list': Method<{ limit?: number }, { notices: NoticeRecord[] }>;
  'notices.clear': Method<None, null>;
  /** The app wants the store: a `run-due` stops lingering. */
  'owner.yield': Method<None, null>;

  /** `passwords` are those that open backups, with their places. One with `replacedBy` is an earlier value of that secret. */
  'secrets.list': Method<
    None,
    {
      names: string[];
      passwords: { name: string; opens: string[]; replacedBy: string | null }[];
      backend: string;
    }
  >;
  /** `kept` names the secret in which the old value of a backup's password stays. `secrets.undo` puts that back. */
  'secrets.set': Method<{ name: string; value: string }, { backend: string; kept: string | null }>;
  'secrets.undo': Method<{ name: string }, null>;
  /** A backup's password goes only with `force`. */
  'secrets.remove': Method<{ name: string; force?: boolean }, null>;
  'alerts.list': Method<None, { channels: ChannelView[] }>;
  /** Replaces a channel of that name. `target` is a URL, a mail address or a command. */
  'alerts.add': Method<NewChannel, ChannelView>;
  /** Fails with the cause unless the message has arrived. */
  'alerts.test': Method<{ name: string }, null>;
  'alerts.remove': Method<{ name: string }, { warnings: string[] }>;
  'templates.list': Method<None, { templates: Template[] }>;
  'recipes.list': Method<None, { recipes: RecipeView[] }>;
  /** Adds the job that the answers make, and stores its password. An error's `problems` lead to the questions. */
  'recipes.follow': Method<
    { recipe: string; answers: Answers; folder?: string; dryRun?: boolean },
    Pick<JobDetail, 'definition' | 'schedule' | 'upcoming'> & {
      id: number | null;
      work: string;
      needs: string[];
      warnings: string[];
      secret: { name: string; backend: string } | null;
      /** The backup that is at the place already. */
      found: FoundBackup | null;
    }
  >;
  /** Fetches a watcher's text once, and stores nothing. */
  'watch.sample': Method<{ job: unknown }, Sample>;
  /** Those that are plugged in. */
  'disks.list': Method<None, { disks: Disk[] }>;
  /** Only the app has a window. */
  'window.open': Method<{ jobId?: number }, null>;

  'os.status': Method<None, OsStatus>;
  /** `wake` is "Run jobs when Lull is closed"; `login` is "Start at login". */
  'os.set': Method<
    { wake?: boolean; login?: boolean; backend?: 'systemd' | 'cron' | 'launchd' | 'schtasks' },
    OsStatus
  >;
  'doctor.run': Method<None, { checks: DoctorCheck[] }>;
  /** What this user's own schedulers hold, or else the lines of `crontab`. */
  'import.scan': Method<{ format?: ImportFormat; crontab?: { text: string; hasUsers?: boolean } }, Findings>;
  /** Adds, paused, those that are not there yet. With `suggested`, each also gets what is suggested for it. */
  'import.add': Method<
    { found: Found[]; dryRun?: boolean; suggested?: boolean },
    { imports: PlannedImport[] }
  >;
}

export type MethodName = keyof Contract;
export type Params<M extends MethodName> = Contract[M]['params'];
export type Result<M extends MethodName> = Contract[M]['result'];

/** Events say what to read again; they carry no state that could go stale. */
export type ApiEvent =
  /** Jobs were added, changed or removed. `ids` is null where there are many, or all reasons may differ. */
  | { type: 'jobs'; ids: number[] | null }
  | { type: 'log'; runId: number }
  | { type: 'signals' | 'status' | 'settings' | 'notices' }
  /** The owner changed, so events may have been missed. */
  | { type: 'reset' };

export interface Publisher {
  publish(event: ApiEvent): void;
}

/** An error, as it crosses the socket or IPC. */
export interface WireError {
  code: ErrorCode;
  message: string;
  problems: FieldError[];
}

export interface Api {
  call<M extends MethodName>(method: M, params: Params<M>): Promise<Result<M>>;
  /** Returns a function that unsubscribes. */
  subscribe(listener: (event: ApiEvent) => void): () => void;
}
