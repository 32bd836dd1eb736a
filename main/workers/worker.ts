import type { Outcome, Task } from '../engine/index.js';
import type { LogWriter } from '../store/logs.js';

/** Does one kind of work. It settles only once all of that work has stopped; a rejection is a failure. */
export type Worker<Parts = unknown> = (task: Task, context: Parts & { log: LogWriter }) => Promise<Outcome>;
