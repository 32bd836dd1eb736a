import { logLine } from '../base/own-log.js';
import type { OutboxQueue, OutboxMessage, OutboxTable } from '../engine/index.js';
import type { Database } from './database.js';

/** With more waiting in one queue, its oldest go. */
const MAX_IN_LANE = 1000;
const IN_LANE = 'outbox WHERE kind = ? AND recipient = ?';

export const outboxTable = (db: Database): OutboxTable => ({
  add(to, message) {
    db.run('INSERT INTO outbox VALUES (NULL, ?, ?, ?)', message.kind, to, JSON.stringify(message));
    const surplus = `SELECT id FROM ${IN_LANE} ORDER BY id DESC LIMIT -1 OFFSET ${MAX_IN_LANE}`;
    if (db.all(`DELETE FROM outbox WHERE id IN (${surplus}) RETURNING id`, message.kind, to).length)
      logLine(
        `more than ${MAX_IN_LANE} ${message.kind}s wait for one recipient, so the oldest are dropped`,
        'warn',
      );
  },
  queues: () => db.all<OutboxQueue>('SELECT DISTINCT kind, recipient AS "to" FROM outbox'),
  count: ({ kind, to }) => db.column<number>(`SELECT count(*) AS value FROM ${IN_LANE}`, kind, to)[0] ?? 0,
  first({ kind, to }) {
    const row = db.get<{ id: number; record: string }>(
      `SELECT id, record FROM ${IN_LANE} ORDER BY id LIMIT 1`,
      kind,
      to,
    );
    return row && { ...(JSON.parse(row.record) as OutboxMessage), id: row.id };
  },
  noteFailedTry: (id) =>
    void db.run(
      "UPDATE outbox SET record = json_set(record, '$.tries', coalesce(record ->> 'tries', 0) + 1) WHERE id = ?",
      id,
    ),
  remove: (id) => void db.run('DELETE FROM outbox WHERE id = ?', id),
  keepLatest: ({ kind, to }) =>
    void db.run(`DELETE FROM ${IN_LANE} AND id < (SELECT max(id) FROM ${IN_LANE})`, kind, to, kind, to),
  clear: ({ kind, to }) => void db.run(`DELETE FROM ${IN_LANE}`, kind, to),
});
