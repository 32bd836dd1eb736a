import type { Worker } from '../../workers/worker.js';

/** A reminder has no work to do: its result is what gets announced. */
export const runReminder: Worker = ({ work }) =>
  Promise.resolve({ result: 'succeeded', message: work.remind?.text });
