import { type Moment, type Moves, moveRunTimes, moveVerdictTimes } from '../engine/index.js';
import type { Database } from './database.js';
import type { Runs } from './runs.js';

/* Moves the times in the tables besides `jobs` and `meta`, after the clock has been set. */

/** In a table whose rows each hold until the next. A row that would pass an earlier one takes its place. */
function moveMoments(
  db: Database,
  [table, column]: [string, string],
  after: number,
  { past }: Moves,
  moveValue = (value: string) => value,
): void {
  const later = `FROM ${table} WHERE at > ?`;
  const rows = db.all<{ at: number; value: string }>(
    `SELECT at, ${column} AS value ${later} ORDER BY at, rowid`,
    after,
  );
  db.run(`DELETE ${later}`, after);
  const [last] = db.column<number | null>(`SELECT max(at) AS value FROM ${table}`);
  for (const { at, value } of rows) {
    const time = Math.max(Math.round(past(at)), last ?? -Infinity);
    db.run(`INSERT OR REPLACE INTO ${table} VALUES (?, ?)`, time, moveValue(value));
  }
}

function moveColumn(db: Database, table: string, column: string, after: number, { past }: Moves): void {
  // 0 stands for no time.
  const later = `SELECT rowid AS id, ${column} AS time FROM ${table} WHERE ${column} > ? AND ${column} != 0`;
  for (const { id, time } of db.all<{ id: number; time: number }>(later, after))
    db.run(`UPDATE OR REPLACE ${table} SET ${column} = ? WHERE rowid = ?`, past(time), id);
}

/** The `at` of each record, which is a number or an ISO time. */
function moveRecords(db: Database, table: string, { past }: Moves): void {
  const all = `SELECT rowid AS id, record ->> 'at' AS at FROM ${table}`;
  for (const { id, at } of db.all<{ id: number; at: number | string }>(all)) {
    const time = typeof at === 'string' ? new Date(past(Date.parse(at))).toISOString() : past(at);
    const update = `UPDATE ${table} SET record = json_set(record, '$.at', json(?)) WHERE rowid = ?`;
    if (time !== at) db.run(update, JSON.stringify(time), id);
  }
}

export function moveTimes(db: Database, runs: Runs, since: number, moves: Moves): void {
  const after = Math.max(since, Number.MIN_SAFE_INTEGER);
  for (const run of runs.find({ from: after, records: 'all' })) {
    moveRunTimes(run, moves.deadline);
    if (run.verdict) moveVerdictTimes(run.verdict, moves.deadline);
    runs.update(run);
  }
  moveMoments(db, ['marks', 'conditions'], after, moves);
  moveMoments(db, ['habits', 'habit'], after, moves, (text) => {
    const habit = JSON.parse(text) as Moment['habit'];
    if (typeof habit !== 'object' || typeof habit.idleSince !== 'number') return text;
    return JSON.stringify({ ...habit, idleSince: moves.past(habit.idleSince) });
  });
  for (const column of ['began_at', 'ended_at']) moveColumn(db, 'waits', column, after, moves);
  moveColumn(db, 'news', 'at', after, moves);
  // A listing is found by its job's `listensSince`.
  moveColumn(db, 'listings', 'since', after, moves);
  for (const table of ['outbox', 'notices']) moveRecords(db, table, moves);
}
