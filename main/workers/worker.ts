import type { Outcome, Task } from '../engine/ports.js';
import type { Services } from '../host/services.js';
import type { LogWriter } from '../store/logs.js';

export interface WorkerContext {
  log: LogWriter;
  services: Services;
}

/** Does one kind of work. It settles only once all of that work has stopped; a rejection is a failure. */
export type Worker = (task: Task, context: WorkerContext) => Promise<Outcome>;
