import type { BackupRunParts } from '../kinds/backup/worker/run-state.js';
import { runCommand } from '../kinds/command/worker.js';
import type { SingleKind } from '../kinds/index.js';
import { runReminder } from '../kinds/remind/worker.js';
import { runScriptProcess } from '../kinds/script/worker/script.js';
import type { LogWriter } from '../store/logs.js';
import type { Guarded } from './guard.js';
import type { NetworkParts } from './network/parts.js';
import type { ProcessParts } from './process/process.js';
import type { SubprocessKind } from './subprocess/kinds.js';
import type { Worker } from './worker.js';

/* The worker of each kind of work. */

export type WorkerParts = ProcessParts & NetworkParts & BackupRunParts;
export type GuardedWorkerParts = WorkerParts & Guarded & { log: LogWriter };

const inSubprocess = (kind: SubprocessKind) => ({
  load: async () => (await import('./subprocess/index.js')).workerInSubprocess(kind),
});

/** Those with `load` are loaded when the first job needs them, and always run guarded. */
export const WORKERS: Record<
  SingleKind,
  Worker<ProcessParts> | { load(): Promise<Worker<GuardedWorkerParts>> }
> = {
  command: runCommand,
  script: runScriptProcess,
  remind: runReminder,
  // Its reply is 1 MiB at most, and it shares its cache with other jobs.
  http: { load: async () => (await import('../kinds/http/worker/http.js')).runHttp },
  backup: { load: async () => (await import('../kinds/backup/worker/run.js')).runBackup },
  copy: { load: async () => (await import('../kinds/copy/worker/run.js')).runCopy },
  watch: inSubprocess('watch'),
  download: inSubprocess('download'),
  upload: inSubprocess('upload'),
};
