import type { Wait, WaitTable } from '../engine/tables.js';
import type { Database } from './database.js';

export const waitTable = (db: Database): WaitTable => ({
  add: ({ gate, cause, from, to }) =>
    void db.run('INSERT INTO waits VALUES (?, ?, ?, ?)', gate, cause, from, to),
  since: (gate, time) =>
    db.all<Wait>(
      `SELECT gate, cause, began_at AS "from", ended_at AS "to" FROM waits WHERE gate IN (?, '') AND ended_at > ?`,
      gate,
      time,
    ),
  prune: (now) =>
    void db.run(
      'DELETE FROM waits WHERE ended_at < min(?, coalesce((SELECT min(due_at) FROM jobs), ?))',
      now,
      now,
    ),
});
