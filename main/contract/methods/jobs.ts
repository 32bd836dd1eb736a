import { type Added, type JobSpec, type Moment, MOVES, POLICIES } from '../../engine/index.js';
import type { Difference, LinkView } from '../job-files.js';
import { gives, takes } from '../method.js';
import { MAX_ITEMS_AT_ONCE } from '../queues.js';
import type {
  JobDetail,
  JobView,
  LogChunk,
  NewsView,
  Overview,
  QueueView,
  Report,
  RunView,
  Timeline,
} from '../views.js';

/* The methods about jobs and their runs. Each export is an area, and api/index.ts says where its handlers are. */

type Jobs = { jobs: JobView[] };
/** `changed` counts those of the jobs to which the action made a difference. */
type Changed = { changed: number };
type AddedJob = JobView & Pick<Added, 'change'>;

/** With `partly`, the jobs that would be refused are named here, and the rest go ahead. */
type PassedOver = { passedOver: string[] };

export const add = {
  /**
   * `jobs` are job file entries. `fromFile` marks an apply, which never undoes a later pause or resume.
   * With `explain`, each job of a short list also has its `schedule` in words, and its `upcoming` runs.
   * `terse` asks for `lines` in place of `jobs`, which for a very large file takes a tenth of the memory.
   * `files` say where `jobs` come from. With `prune`, the jobs that those files no longer have are retired.
   */
  'jobs.add': takes((f) => ({
    jobs: f.list(f.anything),
    ifExists: f.oneOf(POLICIES).optional(),
    fromFile: f.yesNo,
    dryRun: f.yesNo,
    folder: f.words.optional(),
    explain: f.yesNo,
    terse: f.yesNo,
    files: f.list(f.filePart).optional(),
    prune: f.yesNo,
  })).gives<{
    jobs: (AddedJob & Partial<Pick<JobDetail, 'schedule' | 'upcoming'>> & { differences?: Difference[] })[];
    /** With `files`: the names that those no longer have. */
    orphans?: string[];
    lines?: [change: string, name: string, reason: string][];
    warnings: string[];
  }>(),
};

export const edit = {
  /**
   * Updates one job, also its name. `base` is the definition that the edit began from: if the job has changed since,
   * the error is a `conflict`. With `base`, taking `paused` out resumes the job.
   */
  'jobs.edit': takes((f) => ({ id: f.id, job: f.anything, base: f.definition.optional() })).gives<JobView>(),
  /** Runs an entry's work once, now, whatever its needs, as a silent job of its own that the caller may remove. */
  'jobs.test': takes((f) => ({ job: f.anything })).gives<JobView>(),
};

export const query = {
  /** `order` is by age (the default), name, next run or latest result. `brief` leaves out `output`, which may be large. */
  'jobs.list': takes((f) => ({
    ...f.filter,
    offset: f.count.optional(),
    limit: f.count.optional(),
    order: f.oneOf(['added', 'name', 'next', 'recent', 'queue']).optional(),
    brief: f.yesNo,
  })).gives<Jobs>(),
  'jobs.count': takes((f) => f.filter).gives<{ count: number }>(),
  'jobs.tags': gives<{ tags: string[] }>(),
  'jobs.overview': takes((f) => ({ limit: f.count.max(100) })).gives<Overview>(),
  /** Bytes from `offset`; a negative one counts from the end. `ended` says that no more will be written. */
  'logs.read': takes((f) => ({
    runId: f.id,
    offset: f.int.optional(),
    limit: f.int.min(4).max(4_000_000).optional(),
  })).gives<LogChunk & { ended: boolean }>(),
  /** Lull's own log. */
  'logs.own': gives<{ file: string; text: string }>(),
};

export const detail = {
  'jobs.get': takes((f) => ({ job: f.jobRef })).gives<JobDetail>(),
  /** Checks an entry, or the YAML text of one, without storing it. An error's `problems` lead to the fields. */
  'jobs.preview': takes((f) =>
    f.partial({ job: f.anything, yaml: f.largeText, id: f.id, base: f.definition, withFolders: f.boolean }),
  ).gives<{
    definition: JobSpec;
    schedule: string;
    upcoming: string[];
    warnings: string[];
    /** With `withFolders`, in words: its folders and sources that are not there now. */
    missingFolders: string[];
    /** With `id` and `base`, which are those of `jobs.edit`: how that job would stand once it is saved, if it can be. */
    saved?: { schedule: string; upcoming: string[]; finished: boolean; paused: boolean };
  }>(),
  'jobs.export': takes((f) => f.filter).gives<{ jobs: JobSpec[]; yaml: string }>(),
};

export const manage = {
  'jobs.run': takes((f) => ({
    ...f.selection,
    force: f.yesNo,
    input: f.data.optional(),
    partly: f.yesNo,
  })).gives<Jobs & PassedOver>(),
  /** `runOnly` ends the run that is under way or due. A repeating job keeps its schedule, and a later run stays.
   * With `undoable`, `cancelled` and `undo` are as for `jobs.remove`. */
  'jobs.cancel': takes((f) => ({ ...f.selection, runOnly: f.yesNo, undoable: f.yesNo })).gives<
    Jobs & Changed & { cancelled: string[]; undo: number | null }
  >(),
  /** Stops the operations, such as restores, that are under way for a job; with `runId` only that one. */
  'operations.cancel': takes((f) => ({ job: f.jobRef, runId: f.id.optional() })).gives<{
    cancelled: number;
  }>(),
  /** Drops the next run of a repeating job, whether or not it is due. */
  'jobs.skip': takes((f) => f.selection).gives<Jobs & Changed>(),
  'jobs.pause': takes((f) => ({ ...f.selection, resume: f.yesNo })).gives<Jobs & Changed>(),
  'jobs.reply': takes((f) => ({ job: f.jobRef, text: f.text })).gives<Jobs>(),
  /**
   * One job, given by name or id, runs at `until` even if that is sooner. With `postponeOnly`, and in any other
   * selection, nothing runs sooner or again but a reminder that has been shown. `until` is a duration or a time, as in
   * a job file; null clears.
   */
  'jobs.snooze': takes((f) => ({ ...f.selection, until: f.words.nullable(), postponeOnly: f.yesNo })).gives<
    { jobs: (JobView & { broughtForward: boolean })[] } & Changed
  >(),
  /** With `undoable`, `jobs.restore` takes `undo` for the next minute. `cancelled` names what waited for the jobs. */
  'jobs.remove': takes((f) => ({ ...f.selection, undoable: f.yesNo, partly: f.yesNo })).gives<
    Jobs & PassedOver & { cancelled: string[]; undo: number | null }
  >(),
  /** Undoes a removal or a cancel. `renamed` has the new names of the jobs whose own have been taken meanwhile. */
  'jobs.restore': takes((f) => ({ undo: f.id })).gives<Jobs & { renamed: string[] }>(),
  'jobs.prune': gives<{ jobs: number; runs: number }>(),
  'events.emit': takes((f) => ({ event: f.words.min(1), data: f.data.optional() })).gives<Jobs>(),
};

export const news = {
  /** Newest first. */
  'news.list': takes((f) => ({ job: f.jobRef })).gives<{ news: NewsView[] }>(),
  /** Marks news as read: that of a job, of one run, or up to the item with that id. With none of these, all. */
  'news.read': takes((f) => f.partial({ job: f.jobRef, runId: f.id, upTo: f.id })).gives<null>(),
};

export const queues = {
  /** One item for each command. `job` is an entry without name and command, with what they share. */
  'queues.add': takes((f) => ({
    job: f.definition,
    commands: f.list(f.anything).min(1).max(MAX_ITEMS_AT_ONCE),
    folder: f.words,
    variables: f.shellVariables,
  })).gives<Jobs & { warnings: string[] }>(),
  'queues.list': takes((f) => ({ queue: f.words.optional() })).gives<{ queues: QueueView[] }>(),
  'queues.move': takes((f) => ({ job: f.jobRef, to: f.oneOf(MOVES) })).gives<Jobs>(),
};

export const environment = {
  /** What the job's processes start from, before its own variables. It holds no secret of Lull's. `freshest` is the destination to read from. */
  'jobs.environment': takes((f) => ({ job: f.jobRef })).gives<{
    environment: Record<string, string>;
    freshest: string | null;
  }>(),
};

export const links = {
  /** With `refresh`, the files are read first. */
  'links.list': takes((f) => ({ refresh: f.yesNo })).gives<{ links: LinkView[] }>(),
  /** Applies a file or folder as with `prune`, and keeps to it. `path` is absolute. */
  'links.add': takes((f) => ({ path: f.words, dryRun: f.yesNo })).gives<{
    jobs: AddedJob[];
    orphans: string[];
    leftOut: { name: string; reason: string }[];
    warnings: string[];
  }>(),
  /** Its jobs stay, unless `prune` retires them. */
  'links.remove': takes((f) => ({ path: f.words, prune: f.yesNo })).gives<Jobs>(),
  /** Takes one job out of its linked file's hands. */
  'links.detach': takes((f) => ({ job: f.jobRef })).gives<Jobs>(),
};

export const history = {
  /** Oldest first. Without `job`, of all jobs. `since` is a duration back from now, or a time. */
  'runs.list': takes((f) =>
    f.partial({ job: f.jobRef, limit: f.count, since: f.words, failed: f.boolean }),
  ).gives<{ runs: RunView[]; operations: RunView[] }>(),
  /** The record of conditions over the `past` duration, and by job name how long a run usually takes, in milliseconds. */
  'habits.get': takes((f) => ({ past: f.words })).gives<{
    record: Moment[];
    lengths: [name: string, ms: number][];
  }>(),
  'report.get': takes((f) => ({ since: f.words.optional() })).gives<Report>(),
};

export const timeline = {
  /** The day before now and the day after, or with `daysBack` the same two days that much earlier. */
  'timeline.get': takes((f) => ({
    daysBack: f.count.max(36_500).optional(),
    pastOnly: f.yesNo,
  })).gives<Timeline>(),
};
