import type { Json } from '../../base/data.js';
import { logged } from '../../base/own-log.js';
import type { Reminder } from '../../kinds/kind.js';
import { changeJob } from '../life/change.js';
import { type Job, type StepStatus, isCurrentRun, roundOf } from '../life/job.js';
import type { Outcome, Run } from '../life/run.js';
import type { Clock, Memory, Workers } from '../ports.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { setStatus } from '../destinations/due.js';
import { destinationsOf, statusOf } from '../destinations/list.js';
import { noteServed } from '../destinations/results.js';
import type { Situation } from '../dispatch/obstacle.js';
import { keyOfProblem } from '../../catalog/problems.js';
import { TROUBLES } from '../health/rule.js';
import { retryTime } from '../life/timing.js';

/** What an attempt needs from the engine that owns it. */
export interface AttemptHost {
  clock: Clock;
  workers: Workers;
  concurrency(): number;
  isMetered(): boolean;
  isOnBattery(): boolean;
  situation(): Pick<Situation, 'signals' | 'held' | 'networkSettling'>;
  wake(): void;
  /** The job, while that run is still its own. */
  jobOf(run: Run): Job | undefined;
  recall(jobId: number, step: string): Json | undefined;
  recallCookies(jobId: number): string | undefined;
  shellVariablesOf(jobId: number): Record<string, string> | undefined;
  /** These five store only while the run is still the job's own. */
  remember(run: Run, step: string, memory: Memory): Promise<void>;
  rememberCookies(run: Run, jar: string): Promise<void>;
  saveStep(run: Run, step: string, status: StepStatus, memory?: Json): Promise<void>;
  beginDestination(run: Run, key: string): Promise<void>;
  /** Gives the outcome as it counts for the run. `othersGoOn`: the run's end is too late to tell of a problem. */
  endDestination(run: Run, key: string, outcome: Outcome, othersGoOn: boolean): Promise<Outcome>;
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
  | 'clock'
  | 'workers'
  | 'concurrency'
  | 'isMetered'
  | 'isOnBattery'
  | 'progressed'
  | 'remind'
  | 'situation'
  | 'wake'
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
    jobOf,
    recall: (jobId, step) => store.workState.get(jobId, step),
    recallCookies: (jobId) => store.cookies.get(jobId),
    shellVariablesOf: (jobId) => store.shellVariables.get(jobId),
    rememberCookies: (run, jar) => whileCurrent(run, () => store.cookies.set(run.jobId, jar)),
    remember: (run, step, memory) =>
      whileCurrent(run, ({ store: { workState } }) =>
        workState.set(
          run.jobId,
          step,
          typeof memory === 'function' ? memory(workState.get(run.jobId, step)) : memory,
        ),
      ),
    beginDestination: (run, key) =>
      whileCurrent(run, (turn, job) =>
        changeJob(turn, job, (draft) => {
          const { dueAt = turn.now } = statusOf(job, key);
          setStatus(draft, key, { dueAt, lastStart: turn.now });
        }),
      ),
    async endDestination(run, key, outcome, othersGoOn) {
      let counted = outcome;
      await whileCurrent(run, (turn, job) => {
        const destination = destinationsOf(job.spec).find((one) => one.key === key);
        if (!destination) return;
        const known = job.health.problems.map(keyOfProblem);
        changeJob(turn, job, (draft) => {
          counted = noteServed(turn, draft, destination, outcome, run.cause === 'manual');
        });
        const found = job.health.problems.find((problem) => !known.includes(keyOfProblem(problem)));
        if (found && othersGoOn)
          turn.effects.push({ type: 'trouble', job, health: TROUBLES[found.finder], isRecall: false });
      });
      return counted;
    },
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
