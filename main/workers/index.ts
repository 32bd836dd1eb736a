import { type Outcome, type Task, type Workers, hasOwnEnvironment } from '../engine/index.js';
import { isFreezable, kindOf, type SingleKind, traitsOf } from '../kinds/index.js';
import { namesInWork } from '../secrets/references.js';
import type { Logs, LogWriter } from '../store/logs.js';
import { type GuardedWorkerParts, type WorkerParts, WORKERS } from './kinds.js';
import { withEnvironment } from './process/environment.js';
import { reapRun } from './process/process.js';
import { labelledLog } from './labelled-log.js';

async function perform(task: Task, context: WorkerParts & { log: LogWriter }): Promise<Outcome> {
  const entry = WORKERS[kindOf(task.work) as SingleKind];
  const needsEnvironment =
    traitsOf(task.work).startsProcesses &&
    (hasOwnEnvironment(task.work) || task.shellVariables !== undefined);
  if (typeof entry === 'function' && !needsEnvironment && !namesInWork(task.work).length)
    return entry(task, context);
  const bare = typeof entry === 'function' ? entry : await entry.load();
  const worker = needsEnvironment ? withEnvironment<GuardedWorkerParts>(bare) : bare;
  return (await import('./guard.js')).runGuarded<typeof context>(worker, task, context);
}

export function createWorkers(logs: Pick<Logs, 'writer'>, parts: WorkerParts): Workers {
  return {
    async run(task) {
      const shared = logs.writer(task.runId);
      const log = task.destination === undefined ? shared : labelledLog(shared, task.destination);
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
