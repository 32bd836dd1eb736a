import { type Outcome, type Task, type WorkSpec, outcomeOfError } from '../engine/index.js';
import { Redactor } from '../secrets/redactor.js';
import { fillWork, namesInWork } from '../secrets/references.js';
import { KeyringError, type SecretStore } from '../secrets/store.js';
import type { LogWriter } from '../store/logs.js';
import type { Worker } from './worker.js';

export interface Guarded {
  redactor: Redactor;
  /** The work as the job file has it, without the values of its secrets. */
  written: WorkSpec;
}

/** A keyring may wait a minute for its user, and a cancel must not. */
export function unlessStopped<T>(waiting: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const stop = () => reject(new Error('stopped while it waited for the keyring'));
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop, { once: true });
    waiting.then(resolve, reject).finally(() => signal.removeEventListener('abort', stop));
  });
}

/** Gives a worker the values of its secrets, and takes them out of everything that comes back from it. */
export async function runGuarded<Parts extends { secrets: SecretStore; log: LogWriter }>(
  worker: Worker<Parts & Guarded>,
  task: Task,
  context: Parts,
): Promise<Outcome> {
  const redactor = new Redactor();
  const log = redactor.writer(context.log);
  try {
    const values = await unlessStopped(context.secrets.require(namesInWork(task.work)), task.signal);
    for (const value of values.values()) redactor.hide(value);
    const guarded: Task = {
      ...task,
      work: fillWork(task.work, values),
      setProgress: ({ fraction, text }) => task.setProgress({ fraction, text: text && redactor.text(text) }),
    };
    return redactor.outcome(await worker(guarded, { ...context, log, redactor, written: task.work }));
  } catch (error) {
    if (error instanceof KeyringError) return { result: 'retry', message: redactor.text(error.message) };
    return redactor.outcome(outcomeOfError(error));
  } finally {
    log.end();
  }
}
