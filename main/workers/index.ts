import type { Workers } from '../engine/ports.js';
import { type WorkKind, kindOf } from '../engine/spec.js';
import type { Services } from '../host/services.js';
import { runCommand } from './command.js';
import { reapRun } from './process.js';
import { runReminder } from './remind.js';
import { runScript } from './script.js';
import type { Worker } from './worker.js';

const WORKERS: Partial<Record<WorkKind, Worker>> = {
  command: runCommand,
  script: runScript,
  remind: runReminder,
};

export function createWorkers(services: Services): Workers {
  return {
    async run(task) {
      const log = services.logs.writer(task.runId);
      if (task.step !== undefined) log.write(`── ${task.step} ──\n`);
      const worker = WORKERS[kindOf(task.work)];
      if (!worker) return { result: 'failed', message: `this Lull cannot run ${kindOf(task.work)} jobs` };
      return worker(task, { log, services });
    },
    reap: (run) => reapRun(run, services.paths),
  };
}
