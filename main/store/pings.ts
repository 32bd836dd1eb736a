import type { Ping, PingTable } from '../engine/tables.js';
import type { Database } from './database.js';

/** With more waiting, the oldest go. */
const MAX_WAITING = 500;

export const pingTable = (db: Database): PingTable => ({
  add({ url, event, job, runId, at }) {
    db.run('INSERT INTO pings VALUES (NULL, ?, ?, ?, ?, ?)', url, event, job, runId, at);
    db.run(
      `DELETE FROM pings WHERE id <= (SELECT id FROM pings ORDER BY id DESC LIMIT 1 OFFSET ${MAX_WAITING})`,
    );
  },
  waiting: () => db.all<Ping>('SELECT id, url, event, job, run AS runId, at FROM pings ORDER BY id'),
  remove: (ids) =>
    void db.run('DELETE FROM pings WHERE id IN (SELECT value FROM json_each(?))', JSON.stringify(ids)),
});
