import type { Progress } from '../../../catalog/tools/tool.js';
import { type Fields, takes } from '../../../contract/method.js';
import type { JobView } from '../../../contract/views.js';
import type { JobSpec } from '../../../engine/index.js';
import { RETAIN_RULES } from '../retention.js';
import type {
  Changes,
  Choice,
  Estimate,
  Recovered,
  RecoveryPlan,
  Restored,
  SavedFile,
  ServerTest,
  Sheet,
  SnapshotView,
} from './views.js';

const jobSource = (f: Fields) => ({
  job: f.jobRef,
  step: f.words.optional(),
  destination: f.words.optional(),
});

const repositorySource = (f: Fields) =>
  f.object({ repository: f.words.min(1), password: f.words.min(1), env: f.variables.optional() });

const asking = (f: Fields) => ({
  source: f.either([f.object(jobSource(f)), repositorySource(f)]),
  /** Picks one of a repository's backups, by its id or its job's name. */
  backup: f.words.min(1).optional(),
  /** What a relative path counts from. */
  folder: f.words.optional(),
  /** Any text of the caller's choice, which lets it follow and stop the call. */
  token: f.words.optional(),
});

export const backupReading = {
  /**
   * Oldest first: those of the backup that is meant, or with `all` of each one. `retain` is a preview. `usual` is what a
   * restore takes; where it would have to guess, or with `all`, there are `choices`. `backups` counts the repository's.
   * With `sizes` it counts the files of those that it does not know, which takes a listing of each.
   */
  'backups.snapshots': takes((f) => ({
    ...asking(f),
    path: f.words.min(1).optional(),
    all: f.yesNo,
    sizes: f.yesNo,
    retain: f.partialRecord(f.oneOf(RETAIN_RULES), f.count).optional(),
  })).gives<{
    snapshots: SnapshotView[];
    usual: string | null;
    choices: Choice[];
    backups: number;
    destination?: string;
  }>(),
  /**
   * What is in one folder of a snapshot; `top` is where its files begin. With `search` it is all whose name holds that,
   * in every snapshot unless one is named.
   */
  'backups.files': takes((f) => ({
    ...asking(f),
    ...f.partial({ snapshot: f.words, at: f.words, inside: f.words, search: f.words }),
  })).gives<{ snapshot: string; top: string; files: SavedFile[]; more: number }>(),
  /** `before` is the id of the snapshot that it is compared with. */
  'backups.changes': takes((f) => ({ ...asking(f), ...f.partial({ snapshot: f.words, at: f.words }) })).gives<
    Changes & { snapshot: string; before: string | null }
  >(),
  /** Into `to`, or with `newFolder` into a new folder there, or `inPlace`. */
  'backups.restore': takes((f) => ({
    ...asking(f),
    ...f.partial({
      snapshot: f.words,
      at: f.words,
      paths: f.list(f.words.min(1)).max(1000),
      to: f.words.min(1),
    }),
    newFolder: f.yesNo,
    inPlace: f.yesNo,
  })).gives<Restored>(),
  /** Puts back what the job's accidents have taken, or only the one of `subject`, and runs the job. */
  'backups.restoreHeld': takes((f) => ({
    ...jobSource(f),
    ...f.partial({ subject: f.words, token: f.words }),
  })).gives<Restored>(),
  /** What a job would back up, or one that is yet to be added. It writes nothing. */
  'backups.estimate': takes((f) => ({
    source: f.either([
      f.object(jobSource(f)),
      f.object({
        from: f.list(f.words.min(1)).min(1),
        exclude: f.list(f.words.min(1)),
        to: f.words.optional(),
      }),
    ]),
    token: f.words.optional(),
  })).gives<Estimate>(),
  'backups.progress': takes((f) => ({ token: f.words })).gives<{ progress: Progress | null }>(),
  'backups.stop': takes((f) => ({ token: f.words })).gives<null>(),
};

export const backupUpkeep = {
  'backups.verify': takes((f) => ({ ...jobSource(f), token: f.words.optional() })).gives<{
    verifiedAt: string;
    message: string;
    destination?: string;
  }>(),
  /**
   * Accepts the job's accidents and a smaller source, or only the accident of `subject`. With `unreadable` it goes on
   * without the files that cannot be read, and with `newRepository` without a repository that has gone or is another.
   */
  'backups.accept': takes((f) => ({
    ...jobSource(f),
    subject: f.words.optional(),
    unreadable: f.yesNo,
    newRepository: f.yesNo,
  })).gives<JobView>(),
  /** Makes a `backup` job of one from an earlier restic or borg recipe. */
  'backups.convert': takes((f) => ({ job: f.jobRef, dryRun: f.yesNo })).gives<{ definition: JobSpec }>(),
  /** What recovery needs, to print. It holds no secret. With `isPrinted`, Lull says when it has gone out of date. */
  'backups.sheet': takes((f) => ({ ...jobSource(f), isPrinted: f.yesNo })).gives<Sheet>(),
};

export const backupServers = {
  /** Throws where the server cannot be reached or refuses, and says which. It writes nothing there. */
  'backups.testServer': takes((f) => ({
    place: f.words.min(1),
    env: f.variables,
    token: f.words.optional(),
  })).gives<ServerTest>(),
  /** A server is tested first, and the keys among `env` become secrets. */
  'backups.addDestination': takes((f) => ({
    job: f.jobRef,
    place: f.words.min(1),
    ...f.partial({ name: f.words, env: f.variables, folder: f.words, token: f.words }),
  })).gives<JobView>(),
};

const recovering = (f: Fields) => ({
  source: repositorySource(f),
  /** `outside` is where the folders go that were not in the old home. */
  ...f.partial({
    backup: f.words.min(1),
    snapshot: f.words,
    outside: f.words.min(1),
    earlierPassword: f.words.min(1),
    folder: f.words,
    token: f.words,
  }),
});

export const backupRecovery = {
  'backups.planRecovery': takes(recovering).gives<RecoveryPlan>(),
  /** Puts a backup's files at their places in this home, and brings back the set-up that was saved with them. */
  'backups.recover': takes(recovering).gives<Recovered>(),
};
