import type { Workers } from '../engine/ports.js';
import { type WorkKind, kindOf } from '../engine/spec.js';
import { namesInWork } from '../secrets/references.js';
import type { Logs } from '../store/logs.js';
import { runCommand } from './command.js';
import type { Guarded } from './guard.js';
import type { NetworkParts } from './network/parts.js';
import { type ProcessParts, reapRun } from './process.js';
import { runReminder } from './remind.js';
import { runScriptProcess } from './script.js';
import type { Worker } from './worker.js';

const LOCAL: Partial<Record<WorkKind, Worker<ProcessParts>>> = {
  command: runCommand,
  script: runScriptProcess,
  remind: runReminder,
};

/** These load when the first job needs them. */
const NETWORK: Partial<Record<WorkKind, () => Promise<Worker<NetworkParts & Guarded>>>> = {
  http: async () => (await import('./http.js')).runHttp,
  watch: async () => (await import('./watch.js')).runWatch,
  download: async () => (await import('./download.js')).runDownload,
  upload: async () => (await import('./upload.js')).runUpload,
};

export function createWorkers(logs: Pick<Logs, 'writer'>, parts: ProcessParts & NetworkParts): Workers {
  return {
    async run(task) {
      const log = logs.writer(task.runId);
      if (task.step !== undefined) log.write(`── ${task.step} ──\n`);
      const kind = kindOf(task.work);
      const local = LOCAL[kind];
      if (local && !namesInWork(task.work).length) return local(task, { log, ...parts });
      const worker = local ?? (await NETWORK[kind]?.());
      if (!worker) return { result: 'failed', message: `this Lull cannot run ${kind} jobs` };
      const context = { log, ...parts };
      return (await import('./guard.js')).runGuarded<typeof context>(worker, task, context);
    },
    reap: (run) => reapRun(run, parts),
  };
}
