import { LullError } from '../base/errors.js';
import type { Database } from './database.js';
import { toFormat2 } from './format-2.js';
import { toFormat3 } from './format-3.js';
import { toFormat4 } from './format-4.js';

/**
 * Entry n turns format n into format n + 1. A released entry is never edited. The JSON in `spec` and `record`
 * belongs to the format too: a new optional field needs no migration, any other change does.
 */
const MIGRATIONS: (string | ((db: Database) => void))[] = [
  `CREATE TABLE jobs (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     name TEXT NOT NULL, folded TEXT NOT NULL, skips_missed INTEGER NOT NULL, keep_ms INTEGER,
     state TEXT NOT NULL, paused INTEGER NOT NULL, failed_at INTEGER, result_at INTEGER,
     due_at INTEGER, gate TEXT, rank INTEGER NOT NULL,
     wake_at INTEGER, opens_at INTEGER, window_needs TEXT, overdue_at INTEGER,
     record TEXT NOT NULL, spec TEXT NOT NULL
   );
   CREATE INDEX jobs_by_name ON jobs (folded);
   CREATE INDEX jobs_ready ON jobs (gate, rank, due_at) WHERE gate IS NOT NULL;
   CREATE INDEX jobs_timed ON jobs (wake_at) WHERE wake_at IS NOT NULL;
   CREATE INDEX jobs_flexible ON jobs (opens_at) WHERE opens_at IS NOT NULL;
   CREATE INDEX jobs_flexible_with_needs ON jobs (opens_at, window_needs) WHERE window_needs IS NOT NULL;
   CREATE INDEX jobs_overdue ON jobs (overdue_at) WHERE overdue_at IS NOT NULL;
   CREATE INDEX jobs_failing ON jobs (failed_at) WHERE failed_at IS NOT NULL;
   CREATE INDEX jobs_skipping ON jobs (id) WHERE skips_missed;

   CREATE TABLE tags (
     job INTEGER NOT NULL, tag TEXT NOT NULL, folded TEXT NOT NULL, PRIMARY KEY (job, tag)
   ) WITHOUT ROWID;
   CREATE INDEX tags_by_tag ON tags (tag);

   CREATE TABLE triggers (
     job INTEGER NOT NULL, kind TEXT NOT NULL, key TEXT NOT NULL, PRIMARY KEY (job, kind, key)
   ) WITHOUT ROWID;
   CREATE INDEX triggers_by_kind ON triggers (kind, key);

   CREATE TABLE edges (
     child INTEGER NOT NULL, parent INTEGER NOT NULL, position INTEGER NOT NULL, ready INTEGER NOT NULL,
     output TEXT, UNIQUE (child, parent)
   );
   CREATE INDEX edges_by_parent ON edges (parent);
   CREATE INDEX edges_unready ON edges (child) WHERE NOT ready;

   CREATE TABLE memories (job INTEGER NOT NULL, step TEXT NOT NULL, value TEXT NOT NULL, UNIQUE (job, step));

   CREATE TABLE runs (
     id INTEGER PRIMARY KEY AUTOINCREMENT, job INTEGER NOT NULL, ended_at INTEGER, record TEXT NOT NULL
   );
   CREATE INDEX runs_by_job ON runs (job);
   CREATE INDEX runs_by_end ON runs (ended_at);

   CREATE TABLE marks (at INTEGER NOT NULL, conditions TEXT NOT NULL);
   CREATE TABLE notices (id INTEGER PRIMARY KEY AUTOINCREMENT, record TEXT NOT NULL);
   CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;`,
  toFormat2,
  toFormat3,
  toFormat4,
];

export const FORMAT = MIGRATIONS.length;

/** The tables of a format whose `value` is JSON. */
export const valueTablesOf = (format: number): string[] => [
  'meta',
  ...(format < 2 ? ['memories'] : ['work_state', 'cookies', 'messages', 'listings']),
  ...(format < 4 ? [] : ['variable_sets', 'news']),
];

export function refuseNewer(format: number): void {
  if (format <= FORMAT) return;
  throw new LullError(
    'failed',
    `the store was written by a newer Lull (format ${format}; this one reads up to ${FORMAT}). It was left untouched: update Lull`,
  );
}

export const formatOf = (db: Database): number =>
  db.get<{ user_version: number }>('PRAGMA user_version')?.user_version ?? 0;

export function migrate(db: Database): void {
  const format = formatOf(db);
  refuseNewer(format);
  if (format === FORMAT) return;
  db.transaction(() => {
    for (const migration of MIGRATIONS.slice(format)) {
      if (typeof migration === 'string') db.exec(migration);
      else migration(db);
    }
    db.exec(`PRAGMA user_version = ${FORMAT}`);
  });
  // The format must be in the file's own header, where an older Lull looks before it opens anything.
  db.exec('PRAGMA wal_checkpoint(TRUNCATE)');
}
