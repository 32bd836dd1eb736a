import type { Job, QueueIndex } from '../engine/index.js';
import type { Database } from './database.js';
import { WAKES, selectJobs } from './job-rows.js';

type Deadlines = ReturnType<QueueIndex['deadlines']>;

const IN_LINE = `INDEXED BY jobs_in_line
  WHERE position IS NOT NULL AND NOT paused AND state IN ('enqueued', 'blocked', 'running') AND queue = ?`;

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

  line(queue: string, limit: number): Job[] {
    return selectJobs(this.db, `${IN_LINE} ORDER BY position, id LIMIT ?`, queue, limit);
  }

  isBehind(queue: string, position: number, id: number): boolean {
    const ahead = `SELECT 1 FROM jobs ${IN_LINE} AND (position, id) < (?, ?) AND id != ? LIMIT 1`;
    return this.db.get(ahead, queue, position, id, id) !== undefined;
  }

  tallies(queue?: string): ReturnType<QueueIndex['tallies']> {
    const items = `queue IS NOT NULL AND position IS NOT NULL${queue === undefined ? '' : ' AND queue = ?'}`;
    return this.db.all(
      `SELECT queue, state, paused, count(*) AS count FROM jobs WHERE ${items} GROUP BY queue, state, paused`,
      ...(queue === undefined ? [] : [queue]),
    );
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
