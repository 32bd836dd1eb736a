import { NEEDS } from '../../catalog/needs/index.js';
import type { JobSpec } from '../spec.js';
import type { Turn } from '../turn.js';
import { changeJob } from './change.js';
import type { Job } from './job.js';
import { endRound } from './round.js';
import type { StopReason } from './run.js';

/* `whenInterrupted: fail`: work that Lull has stopped does not start again for the same cause. */

export const runsAtMostOnce = (spec: JobSpec): boolean => spec.whenInterrupted === 'fail';

/** Why a run has failed that any other job would start again. */
export function failureByInterruption(spec: JobSpec, stopReason: StopReason | undefined): string | undefined {
  if (!runsAtMostOnce(spec)) return undefined;
  switch (stopReason) {
    case undefined:
    case 'timeout':
    case 'stall':
    case 'cancelled':
    case 'replaced':
      return undefined;
    case 'crash':
    case 'quit':
      return `it was cut off by a ${stopReason}, and must not run twice`;
    default:
      return `it was cut off, and must not run twice: ${NEEDS[stopReason].lost}`;
  }
}

/** For a job that is back from a removal or from retirement, which had cancelled its run. */
export function endCutOffRound(turn: Turn, job: Job): void {
  if (job.state.is === 'retrying' && job.state.isCutOff && runsAtMostOnce(job.spec))
    changeJob(turn, job, (draft) =>
      endRound(turn, draft, 'cancelled', { message: 'it was cut off, and must not run twice' }),
    );
}
