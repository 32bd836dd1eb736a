import { type Job, agendaOf, isFinished } from '../life/job.js';
import type { State } from '../life/state.js';
import { type JobDestination, servedAlone, statusOf } from './list.js';

/** The job as it would wait with this destination alone, whatever it is doing for the others. */
export function awaitingAlone(job: Job, destination: JobDestination, now: number): Job {
  const alone = servedAlone(job, destination);
  const { dueAt, retries = 0, message } = statusOf(job, destination.key);
  const agenda = agendaOf(job);
  if (isFinished(job) || (dueAt === undefined && job.state.is !== 'running')) return alone;
  let state: State = { is: 'waiting', agenda };
  if (dueAt !== undefined && dueAt <= now)
    state = {
      is: 'waiting',
      agenda: { nextOccurrence: null, snooze: agenda.snooze, request: { cause: 'trigger', at: dueAt } },
      ready: (agenda.snooze?.until ?? 0) > now ? undefined : 'due',
    };
  else if (dueAt !== undefined)
    state = {
      is: 'retrying',
      agenda,
      message,
      round: { cause: 'schedule', force: false, attempt: retries, retries, dueAt },
    };
  return { ...alone, state };
}
