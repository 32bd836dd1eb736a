import type { OutboxQueue, OutboxTable, Undeliverable, Waiting } from '../engine/index.js';
import type { Database } from './database.js';

/** With more waiting in one queue, its oldest are set aside. As many of those are kept. */
const MAX_IN_QUEUE = 1000;
const IN_QUEUE = 'outbox WHERE kind = ? AND recipient = ?';
const WAITING = `${IN_QUEUE} AND refusal IS NULL`;
const SET_ASIDE = `${IN_QUEUE} AND refusal IS NOT NULL`;
const AMONG = 'id IN (SELECT value FROM json_each(?))';
const surplusOf = (rows: string) => `SELECT id FROM ${rows} ORDER BY id DESC LIMIT -1 OFFSET ${MAX_IN_QUEUE}`;

interface Row {
  id: number;
  record: string;
}

const messageIn = <K extends OutboxQueue['kind']>({ id, record }: Row) =>
  ({ ...(JSON.parse(record) as object), id }) as Waiting<K>;

export function outboxTable(db: Database): OutboxTable {
  function setAside({ kind, to }: OutboxQueue, ids: number[], refusal: string): void {
    if (!ids.length) return;
    db.run(`UPDATE outbox SET refusal = ? WHERE ${AMONG}`, refusal, JSON.stringify(ids));
    db.run(`DELETE FROM outbox WHERE id IN (${surplusOf(SET_ASIDE)})`, kind, to);
  }
  return {
    add(to, message) {
      const { kind } = message;
      const key = kind === 'notice' ? message.key : null;
      const insert = 'INSERT OR REPLACE INTO outbox (kind, recipient, record, key) VALUES (?, ?, ?, ?)';
      db.run(insert, kind, to, JSON.stringify(message), key);
      if (key !== null) return;
      const surplus = db.all<Pick<Row, 'id'>>(surplusOf(WAITING), kind, to).map(({ id }) => id);
      setAside({ kind, to }, surplus, `more than ${MAX_IN_QUEUE} were waiting`);
    },
    queues: () =>
      db.all<OutboxQueue & { lastId: number }>(
        `SELECT kind, recipient AS "to", max(id) AS lastId FROM outbox WHERE refusal IS NULL
         GROUP BY kind, recipient`,
      ),
    count: ({ kind, to }) => db.column<number>(`SELECT count(*) AS value FROM ${WAITING}`, kind, to)[0] ?? 0,
    waiting: ({ kind, to }) =>
      db.all<Row>(`SELECT id, record FROM ${WAITING} ORDER BY id`, kind, to).map(messageIn<typeof kind>),
    keys: () => db.column<string>('SELECT key AS value FROM outbox WHERE key IS NOT NULL'),
    withKey: (key) => db.all<Row>('SELECT id, record FROM outbox WHERE key = ?', key).map(messageIn)[0],
    undeliverable: (kind) =>
      db
        .all<Row & Pick<Undeliverable, 'to' | 'refusal'>>(
          'SELECT id, record, recipient AS "to", refusal FROM outbox WHERE kind = ? AND refusal IS NOT NULL ORDER BY id',
          kind,
        )
        .map((row) => ({ ...messageIn<typeof kind>(row), to: row.to, refusal: row.refusal })),
    remove: (ids) => void db.run(`DELETE FROM outbox WHERE ${AMONG}`, JSON.stringify(ids)),
    setAside,
    dismiss: ({ kind, to }) => void db.run(`DELETE FROM ${SET_ASIDE}`, kind, to),
    clear: ({ kind, to }) => void db.run(`DELETE FROM ${IN_QUEUE}`, kind, to),
  };
}
