import { changeJob } from '../life/change.js';
import { endCutOffRound } from '../life/interruption.js';
import type { Job } from '../life/job.js';
import { transition } from '../life/transition.js';
import type { Turn } from '../turn.js';
import { cancelDependents, dependentsOf } from './remove.js';

/** Puts jobs out of use, with their history. What waits for them is cancelled until they return. */
export function retire(turn: Turn, jobs: Job[]): void {
  const leaving = new Set(jobs.map(({ id }) => id));
  const dependents = jobs.map((job) => dependentsOf(turn.store, job, leaving));
  for (const job of jobs) {
    changeJob(turn, job, (draft) => {
      transition(draft, { type: 'retire', last: job.last });
      draft.last = { result: 'cancelled', at: turn.now, message: `it is no longer in ${job.source?.file}` };
    });
  }
  for (const [index, job] of jobs.entries()) cancelUntilReturn(turn, dependents[index] ?? [], job);
}

/** Cancels the dependents of a retired job in such a way that they come back with it. */
export function cancelUntilReturn(turn: Turn, dependents: number[], { id, spec }: Job): void {
  const end = { result: 'cancelled', message: `"${spec.name}" was retired`, inherited: true } as const;
  cancelDependents(turn, dependents, end, id);
}

/** Puts a retired job back as it stood, so that nothing runs again for having been away. */
export function unretire(turn: Turn, job: Job): void {
  if (job.state.is !== 'retired') return;
  const { last } = job.state.before;
  changeJob(turn, job, (draft) => {
    draft.last = last;
    transition(draft, { type: 'return' });
    if (job.spec.on) draft.listensSince = turn.now;
  });
  endCutOffRound(turn, job);
}
