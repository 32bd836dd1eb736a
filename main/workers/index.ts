import { isFreezable, kindOf, type SingleKind, traitsOf } from '../kinds/index.js';
import type { Outcome } from '../engine/life/run.js';
import type { Task, Workers } from '../engine/ports.js';
import { hasOwnEnvironment } from '../engine/spec.js';
import { namesInWork } from '../secrets/references.js';
import type { Logs, LogWriter } from '../store/logs.js';
import type { SubprocessKind } from './subprocess/messages.js';
import type { BackupRunParts } from '../kinds/backup/worker/run.js';
import type { Guarded } from './guard.js';
import type { NetworkParts } from './network/parts.js';
import { runCommand } from '../kinds/command/worker.js';
import { withEnvironment } from './process/environment.js';
import { type ProcessParts, reapRun } from './process/process.js';
import { runReminder } from '../kinds/remind/worker.js';
import { runScriptProcess } from '../kinds/script/worker/script.js';
import type { Worker } from './worker.js';

type Parts = ProcessParts & NetworkParts & BackupRunParts;
type GuardedParts = Parts & Guarded & { log: LogWriter };

const inSubprocess = (kind: SubprocessKind) => ({
  load: async () => (await import('./subprocess/index.js')).workerInSubprocess(kind),
});

/** Those with `load` are loaded when the first job needs them, and always run guarded. */
const WORKERS: Record<SingleKind, Worker<ProcessParts> | { load(): Promise<Worker<GuardedParts>> }> = {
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

async function perform(task: Task, context: Parts & { log: LogWriter }): Promise<Outcome> {
  const entry = WORKERS[kindOf(task.work) as SingleKind];
  const needsEnvironment = traitsOf(task.work).startsProcesses && hasOwnEnvironment(task.work);
  if (typeof entry === 'function' && !needsEnvironment && !namesInWork(task.work).length)
    return entry(task, context);
  const bare = typeof entry === 'function' ? entry : await entry.load();
  const worker = needsEnvironment ? withEnvironment<GuardedParts>(bare) : bare;
  return (await import('./guard.js')).runGuarded<typeof context>(worker, task, context);
}

export function createWorkers(logs: Pick<Logs, 'writer'>, parts: Parts): Workers {
  return {
    async run(task) {
      const log = logs.writer(task.runId);
      if (task.heading !== undefined) log.write(`── ${task.heading} ──\n`);
      const context = { log, ...parts };
      const isLastResort =
        (task.hook === 'failure' || task.hook === 'finally') && traitsOf(task.work).startsProcesses;
      if (!isLastResort) return perform(task, context);
      const { withWhatIsLeft } = await import('./process/last-resort.js');
      return withWhatIsLeft(task, context, (left) => perform(left, context));
    },
    canFreeze: (work) => parts.processes.freezeTree !== undefined && isFreezable(work),
    reap: (run, work) => reapRun(run, work, parts),
  };
}
