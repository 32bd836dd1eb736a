import type { Database } from './database.js';

/* Format 4 has the items of queues, their shells' variables, news, and one outbox for all receivers. */

const TABLES = `
  ALTER TABLE jobs ADD COLUMN queue TEXT;
  ALTER TABLE jobs ADD COLUMN position INTEGER;
  UPDATE jobs SET queue = spec ->> 'queue' WHERE spec ->> 'queue' IS NOT NULL;
  CREATE INDEX jobs_by_queue ON jobs (queue, position) WHERE queue IS NOT NULL;
  CREATE INDEX jobs_in_line ON jobs (queue, position)
    WHERE position IS NOT NULL AND NOT paused AND state IN ('enqueued', 'blocked', 'running');

  CREATE TABLE variable_sets (id INTEGER PRIMARY KEY AUTOINCREMENT, value TEXT NOT NULL);
  CREATE TABLE job_variables (job INTEGER PRIMARY KEY, variable_set INTEGER NOT NULL);
  CREATE INDEX job_variables_by_set ON job_variables (variable_set);

  CREATE TABLE news (
    id INTEGER PRIMARY KEY AUTOINCREMENT, job INTEGER NOT NULL, run INTEGER NOT NULL, at INTEGER NOT NULL,
    is_read INTEGER NOT NULL, value TEXT NOT NULL
  );
  CREATE INDEX news_by_job ON news (job);
  CREATE INDEX news_unread ON news (job) WHERE NOT is_read;

  ALTER TABLE outbox ADD COLUMN key TEXT;
  ALTER TABLE outbox ADD COLUMN refusal TEXT;
  CREATE UNIQUE INDEX outbox_by_key ON outbox (key) WHERE key IS NOT NULL;
  DROP INDEX outbox_by_lane;
  CREATE INDEX outbox_waiting ON outbox (kind, recipient) WHERE refusal IS NULL;
  CREATE INDEX outbox_set_aside ON outbox (kind, recipient) WHERE refusal IS NOT NULL;
  INSERT INTO outbox (kind, recipient, record, key)
    SELECT 'notice', 'desktop', json_set(record, '$.kind', 'notice'), key FROM owed_notices ORDER BY rowid;
  DROP TABLE owed_notices;`;

/** A channel's trouble and the desktop's next try become the records of their receivers. */
function recordReceivers(db: Database): void {
  const read = <T>(key: string) =>
    db.column<string>('SELECT value FROM meta WHERE key = ?', key).map((text) => JSON.parse(text) as T)[0];
  const write = (key: string, value: unknown) =>
    db.run('INSERT OR REPLACE INTO meta VALUES (?, ?)', key, JSON.stringify(value));
  const receivers: Record<string, unknown> = {};
  const owed = read<{ at: number | null; tries: number }>('owed');
  const [lastId] = db.column<number | null>("SELECT max(id) AS value FROM outbox WHERE kind = 'notice'");
  if (owed && lastId) receivers['notice desktop'] = { tries: owed.tries, rest: { until: owed.at, lastId } };
  const channels = read<{ name: string; trouble?: string }[]>('channels')?.map(({ trouble, ...channel }) => {
    if (trouble) receivers[`alert ${channel.name}`] = { tries: 3, trouble };
    return channel;
  });
  if (channels) write('channels', channels);
  if (Object.keys(receivers).length) write('receivers', receivers);
  db.run("DELETE FROM meta WHERE key = 'owed'");
}

export function toFormat4(db: Database): void {
  db.exec(TABLES);
  recordReceivers(db);
}
