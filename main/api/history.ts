import { badInput, messageOf } from '../base/errors.js';
import { DAY } from '../base/units.js';
import { type Clock, type Run, recordSince, usualLength } from '../engine/index.js';
import { instantNamed, parseAt } from '../time/date-words.js';
import { readDuration } from '../time/duration-words.js';
import { presentRun } from '../views/present.js';
import { type ReportParts, reportOf } from '../views/report.js';
import type { Handlers } from './handler.js';
import { jobsOf } from './lookup.js';

/** A duration counts back from now. A time needs its date. */
function sinceOf(text: string, clock: Clock, key = 'since'): number {
  try {
    return /^\d{4}-\d/.test(text)
      ? instantNamed(parseAt(text), clock.now(), clock.zone())
      : clock.now() - readDuration(text);
  } catch (error) {
    throw badInput(`${key}: ${messageOf(error)}; or give a date, like 2027-01-31`);
  }
}

export const handlers: Handlers<'history', ReportParts> = {
  'runs.list'({ store, engine }, { job, limit, since, failed }) {
    const jobIds = job === undefined ? undefined : jobsOf(store, job).map(({ id }) => id);
    const from = since === undefined ? undefined : sinceOf(since, engine.clock);
    const names = new Map<number, string | undefined>();
    const present = (run: Run) => {
      if (!names.has(run.jobId)) names.set(run.jobId, store.jobs.get(run.jobId)?.spec.name);
      return presentRun({ ...run, job: names.get(run.jobId) ?? run.job });
    };
    const query = { jobIds, from, failed, limit };
    return {
      runs: store.runs.find(query).map(present),
      operations: store.runs.find({ ...query, records: 'operations' }).map(present),
    };
  },

  'habits.get'({ store, engine: { clock } }, { past }) {
    const lengths = store.jobs
      .list({}, { order: 'recent', limit: 1000 })
      .flatMap(({ id, spec }): [string, number][] => {
        const ms = usualLength(store, id);
        return ms ? [[spec.name, ms]] : [];
      });
    return { record: recordSince(store, sinceOf(past, clock, 'past'), clock.now()), lengths };
  },

  'report.get': (parts, { since }) =>
    reportOf(
      parts,
      since === undefined ? parts.engine.clock.now() - 7 * DAY : sinceOf(since, parts.engine.clock),
    ),
};
