import type { Job, JobSpec } from '../engine/index.js';
import { withClearZones } from '../time/unclear-zones.js';
import type { Database, Value } from './database.js';

type JobRow = [id: number, spec: string, record: string];

const parseJob = ([id, spec, record]: JobRow): Job =>
  Object.assign(JSON.parse(record) as Job, { id, spec: withClearZones(JSON.parse(spec) as JobSpec) });

/** The jobs that `clauses` (all that follows `FROM jobs`) select. */
export function selectJobs(db: Database, clauses: string, ...values: Value[]): Job[] {
  return db.tuples<JobRow>(`SELECT id, spec, record FROM jobs ${clauses}`, ...values).map(parseJob);
}

export const recordOf = ({ id: _id, spec: _spec, ...record }: Job): string => JSON.stringify(record);

/** Jobs with `wake` are listed among the triggers, under a kind of their own. */
export const WAKES = 'wake';
