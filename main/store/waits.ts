import type { Wait, WaitTable } from '../engine/index.js';
import type { Database } from './database.js';

const AT_GATE =
  'SELECT gate, cause, began_at AS "from", ended_at AS "to" FROM waits WHERE gate = ? AND ended_at > ?';
/** IN would set up a temporary table at each start. */
const SINCE = `${AT_GATE} UNION ALL ${AT_GATE}`;

export const waitTable = (db: Database): WaitTable => ({
  add: ({ gate, cause, from, to }) =>
    void db.run('INSERT INTO waits VALUES (?, ?, ?, ?)', gate, cause, from, to),
  since: (gate, time) => db.all<Wait>(SINCE, '', time, gate, time),
  prune: (now) =>
    void db.run(
      'DELETE FROM waits WHERE ended_at < min(?, coalesce((SELECT min(due_at) FROM jobs), ?))',
      now,
      now,
    ),
});
