import type { Job, QueueIndex } from '../engine/index.js';
import type { Database } from './database.js';
import { WAKES, selectJobs } from './job-rows.js';

type Deadlines = ReturnType<QueueIndex['deadlines']>;

/** The scheduler's questions. Each is answered from a partial index, at a cost that does not grow with the store. */
export class Queue implements QueueIndex {
  constructor(private readonly db: Database) {}

  gates(): string[] {
    // Hops from one distinct value to the next; DISTINCT would read every ready job.
    const after = (gate: string) =>
      this.db.column<string>('SELECT gate AS value FROM jobs WHERE gate > ? ORDER BY gate LIMIT 1', gate)[0];
    const gates = [];
    for (let gate = after(''); gate !== undefined; gate = after(gate)) gates.push(gate);
    return gates;
  }

  head(gate: string, limit: number): Job[] {
    return selectJobs(this.db, `WHERE gate = ? ORDER BY rank, due_at, id LIMIT ${Math.trunc(limit)}`, gate);
  }

  timed(limit: number): Job[] {
    // The index has the time at which a job falls due. Its hours may put its start after that of a later one.
    // A job that is ready is woken only later than it was due, for the end of what it prefers.
    const first =
      'SELECT id, due_at FROM jobs WHERE wake_at IS NOT NULL AND due_at >= wake_at ORDER BY wake_at, id LIMIT ?';
    const candidates = `WITH first AS (${first}) SELECT id FROM first
      UNION SELECT id FROM jobs WHERE wake_at < (SELECT max(due_at) FROM first) AND due_at >= wake_at`;
    return selectJobs(this.db, `WHERE id IN (${candidates}) ORDER BY due_at, id LIMIT ?`, limit, limit);
  }

  due(now: number): Job[] {
    return selectJobs(this.db, 'WHERE wake_at <= ?', now);
  }

  inWindow(now: number, needs?: string): Job[] {
    if (needs === undefined) return selectJobs(this.db, 'WHERE opens_at <= ?', now);
    return selectJobs(this.db, 'WHERE opens_at <= ? AND window_needs = ?', now, needs);
  }

  needsInWindow(now: number): string[] {
    const inWindow = 'FROM jobs WHERE opens_at <= ? AND window_needs IS NOT NULL';
    // Mostly there is none, and DISTINCT sets up a temporary table even so.
    if (!this.db.get(`SELECT 1 ${inWindow}`, now)) return [];
    return this.db.column(`SELECT DISTINCT window_needs AS value ${inWindow}`, now);
  }

  toTell(now: number): Job[] {
    return selectJobs(this.db, 'WHERE tell_at <= ?', now);
  }

  waking(): Job[] {
    const listed = `SELECT job FROM triggers WHERE kind = '${WAKES}'`;
    return selectJobs(this.db, `WHERE id IN (${listed}) AND due_at IS NOT NULL`);
  }

  deadlines(now: number): Deadlines {
    const row = this.db.get<Deadlines>(
      `SELECT (SELECT min(wake_at) FROM jobs WHERE wake_at IS NOT NULL) AS due,
              (SELECT min(tell_at) FROM jobs WHERE tell_at IS NOT NULL) AS tell,
              (SELECT min(opens_at) FROM jobs WHERE opens_at > ? AND window_needs IS NOT NULL) AS opens`,
      now,
    );
    return row ?? { due: null, tell: null, opens: null };
  }
}
