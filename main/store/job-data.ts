import type { Json } from '../base/data.js';
import type { CookieTable, ListingTable, MessageTable, WorkStateTable } from '../engine/index.js';
import type { Database } from './database.js';

/* The tables that hold what belongs to one job besides its record and its runs. They go when it does. */

export const JOB_DATA_TABLES = ['work_state', 'cookies', 'messages', 'listings', 'news'];

const parsed = ([text]: string[]): Json | undefined =>
  text === undefined ? undefined : (JSON.parse(text) as Json);

export const workStateTable = (db: Database): WorkStateTable => ({
  get: (job, step) => parsed(db.column('SELECT value FROM work_state WHERE job = ? AND step = ?', job, step)),
  set: (job, step, state) =>
    void db.run('INSERT OR REPLACE INTO work_state VALUES (?, ?, ?)', job, step, JSON.stringify(state)),
  ofJob: (job) =>
    db
      .column<string>('SELECT value FROM work_state WHERE job = ?', job)
      .map((text) => JSON.parse(text) as Json),
  move: (from, to) => void db.run('UPDATE work_state SET job = ? WHERE job = ?', to, from),
});

export const cookieTable = (db: Database): CookieTable => ({
  get: (job) => db.column<string>('SELECT value FROM cookies WHERE job = ?', job)[0],
  set: (job, jar) => void db.run('INSERT OR REPLACE INTO cookies VALUES (?, ?)', job, jar),
});

export const messageTable = (db: Database): MessageTable => ({
  add: (job, number, message) =>
    void db.run('INSERT OR REPLACE INTO messages VALUES (?, ?, ?)', job, number, JSON.stringify(message)),
  take: (job, number) =>
    parsed(db.column('DELETE FROM messages WHERE job = ? AND number = ? RETURNING value', job, number)),
});

const ONE_LISTING = 'listings WHERE job = ? AND since = ? AND trigger_index = ? AND name = ?';

export const listingTable = (db: Database): ListingTable => ({
  get: ({ job, since, trigger }, name) =>
    parsed(db.column(`SELECT value FROM ${ONE_LISTING}`, job, since, trigger, name)),
  set({ job, since, trigger }, listings) {
    // Two ranges, since "!=" would read all of the job's listings.
    for (const side of ['<', '>'])
      db.run(`DELETE FROM listings WHERE job = ? AND since ${side} ?`, job, since);
    for (const [name, listing] of listings) {
      const key = [job, since, trigger, name];
      if (listing === null) db.run(`DELETE FROM ${ONE_LISTING}`, ...key);
      else db.run('INSERT OR REPLACE INTO listings VALUES (?, ?, ?, ?, ?)', ...key, JSON.stringify(listing));
    }
  },
});
