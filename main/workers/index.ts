import type { Workers } from '../engine/ports.js';
import { type WorkKind, kindOf } from '../engine/spec.js';
import type { Services } from '../host/services.js';
import { namesInWork } from '../secrets/references.js';
import { runCommand } from './command.js';
import type { GuardedWorker } from './guard.js';
import { reapRun } from './process.js';
import { runReminder } from './remind.js';
import { runScript } from './script.js';
import type { Worker } from './worker.js';

const LOCAL: Partial<Record<WorkKind, Worker>> = {
  command: runCommand,
  script: runScript,
  remind: runReminder,
};

/** These load when the first job needs them. */
const NETWORK: Partial<Record<WorkKind, () => Promise<GuardedWorker>>> = {
  http: async () => (await import('./http.js')).runHttp,
  watch: async () => (await import('./watch.js')).runWatch,
  download: async () => (await import('./download.js')).runDownload,
  upload: async () => (await import('./upload.js')).runUpload,
};

export function createWorkers(services: Services): Workers {
  return {
    async run(task) {
      const log = services.logs.writer(task.runId);
      if (task.step !== undefined) log.write(`── ${task.step} ──\n`);
      const kind = kindOf(task.work);
      const local = LOCAL[kind];
      if (local && !namesInWork(task.work).length) return local(task, { log, services });
      const worker = local ?? (await NETWORK[kind]?.());
      if (!worker) return { result: 'failed', message: `this Lull cannot run ${kind} jobs` };
      return (await import('./guard.js')).runGuarded(worker, task, { log, services });
    },
    reap: (run) => reapRun(run, services.paths),
  };
}
