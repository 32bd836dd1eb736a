import type { Json } from '../../base/data.js';
import { logged } from '../../base/own-log.js';
import type { Reminder } from '../../kinds/kind.js';
import { changeJob } from '../life/change.js';
import { type Job, type StepStatus, isCurrentRun, roundOf } from '../life/job.js';
import type { Outcome, Run } from '../life/run.js';
import type { Clock, Workers } from '../ports.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { retryTime } from './settle.js';

/** What an attempt needs from the engine that owns it. */
export interface AttemptHost {
  clock: Clock;
  workers: Workers;
  concurrency(): number;
  isMetered(): boolean;
  isOnBattery(): boolean;
  recall(jobId: number, step: string): Json | undefined;
  recallCookies(jobId: number): string | undefined;
  /** These three store only while the run is still the job's own. */
  remember(run: Run, step: string, memory: Json): Promise<void>;
  rememberCookies(run: Run, jar: string): Promise<void>;
  saveStep(run: Run, step: string, status: StepStatus, memory?: Json): Promise<void>;
  /** Stores what has changed in a run that has not ended. Never rejects. */
  saveRun(run: Run): Promise<void>;
  progressed(jobId: number): void;
  /** When this outcome would be tried again: null for never, undefined where the run is no longer the job's own. */
  retryTime(run: Run, outcome: Outcome): number | null | undefined;
  remind(run: Run, reminder: Reminder): void;
}

/** What the engine has itself. */
type Given = Pick<
  AttemptHost,
  'clock' | 'workers' | 'concurrency' | 'isMetered' | 'isOnBattery' | 'progressed' | 'remind'
>;

/** Adds the ways in which a running attempt reads and writes the store. */
export function attemptHost(
  given: Given,
  store: Store,
  submit: (change: (turn: Turn) => unknown) => Promise<unknown>,
): AttemptHost {
  const jobOf = (run: Run): Job | undefined => {
    const job = store.jobs.get(run.jobId);
    return job && isCurrentRun(job, run.id) ? job : undefined;
  };
  const whileCurrent = async (run: Run, change: (turn: Turn, job: Job) => void): Promise<void> => {
    await submit((turn) => {
      const job = jobOf(run);
      if (job) change(turn, job);
    });
  };
  return {
    ...given,
    recall: (jobId, step) => store.workState.get(jobId, step),
    recallCookies: (jobId) => store.cookies.get(jobId),
    rememberCookies: (run, jar) => whileCurrent(run, () => store.cookies.set(run.jobId, jar)),
    remember: (run, step, memory) => whileCurrent(run, () => store.workState.set(run.jobId, step, memory)),
    saveStep: (run, step, status, memory) =>
      whileCurrent(run, (turn, job) => {
        changeJob(turn, job, (draft) => {
          draft.steps = { ...job.steps, [step]: status };
        });
        if (memory !== undefined) store.workState.set(job.id, step, memory);
      }),
    async saveRun(run) {
      // The engine reports a store that cannot be written, and the run goes on meanwhile.
      await submit(() => store.runs.get(run.id)?.end === null && store.runs.update(run)).catch(
        logged(`storing the run of ${run.job}`),
      );
    },
    retryTime(run, outcome) {
      const job = jobOf(run);
      const round = job && roundOf(job);
      return round && retryTime(job, round, outcome, given.clock.now());
    },
  };
}
