import { type SingleKind, kindOf } from '../catalog/work/index.js';
import type { Workers } from '../engine/ports.js';
import { namesInWork } from '../secrets/references.js';
import type { Logs } from '../store/logs.js';
import type { Guarded } from './guard.js';
import type { NetworkParts } from './network/parts.js';
import { runCommand } from './process/command.js';
import { type ProcessParts, reapRun } from './process/process.js';
import { runReminder } from './remind.js';
import { runScriptProcess } from './script/script.js';
import type { Worker } from './worker.js';

/** Those that make requests load when the first job needs them, and always run guarded. */
const WORKERS: Record<
  SingleKind,
  Worker<ProcessParts> | { load(): Promise<Worker<NetworkParts & Guarded>> }
> = {
  command: runCommand,
  script: runScriptProcess,
  remind: runReminder,
  copy: async (task, context) => (await import('./transfer/copy.js')).runCopy(task, context),
  http: { load: async () => (await import('./transfer/http.js')).runHttp },
  watch: { load: async () => (await import('./watch/watch.js')).runWatch },
  download: { load: async () => (await import('./transfer/download.js')).runDownload },
  upload: { load: async () => (await import('./transfer/upload.js')).runUpload },
};

export function createWorkers(logs: Pick<Logs, 'writer'>, parts: ProcessParts & NetworkParts): Workers {
  return {
    async run(task) {
      const log = logs.writer(task.runId);
      if (task.heading !== undefined) log.write(`── ${task.heading} ──\n`);
      const [entry, context] = [WORKERS[kindOf(task.work) as SingleKind], { log, ...parts }];
      if (typeof entry === 'function' && !namesInWork(task.work).length) return entry(task, context);
      const worker = typeof entry === 'function' ? entry : await entry.load();
      return (await import('./guard.js')).runGuarded<typeof context>(worker, task, context);
    },
    reap: (run, work) => reapRun(run, work, parts),
  };
}
