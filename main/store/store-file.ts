import fs from 'node:fs';
import { LullError, messageOf } from '../engine/errors.js';
import { DAY, HOUR, MINUTE } from '../engine/units.js';
import { Database } from './database.js';
import { refuseNewer } from './migrations.js';
import { SqliteStore } from './store.js';

/* The store on disk: opening it safely, backing it up, and falling back on the backup when it is damaged. */

const SQLITE_MAGIC = 'SQLite format 3\0';
/** Up to this size, a check or a backup takes a few milliseconds. */
const SMALL = 1024 * 1024;

export const isDamage = (message: string): boolean =>
  /malformed|not a database|corrupt|no such table/i.test(message);

const statOf = (path: string) => fs.statSync(path, { throwIfNoEntry: false });

export const damagedName = (path: string): string =>
  `${path}.damaged-${new Date().toISOString().replace(/[:.]/g, '-')}`;

function readHeader(path: string): Buffer {
  const header = Buffer.alloc(100);
  const file = fs.openSync(path, 'r');
  try {
    fs.readSync(file, header);
  } finally {
    fs.closeSync(file);
  }
  return header;
}

export class StoreFile {
  readonly store: SqliteStore;
  /** Set where a damaged store was replaced: what the user must be told. */
  readonly recovery: string | undefined;
  private changesAtBackup = 0;
  private suspect = false;
  private readonly backupPath: string;
  /** Holds the file's size and time at a clean close. While they match, a large store needs no full check. */
  private readonly sealPath: string;

  constructor(private readonly path: string) {
    this.backupPath = `${path}.backup`;
    this.sealPath = `${path}.seal`;
    try {
      this.store = this.open();
    } catch (error) {
      if (error instanceof LullError) throw error;
      if (!isDamage(messageOf(error)))
        throw new LullError('failed', `cannot open the store ${path}: ${messageOf(error)}`);
      [this.store, this.recovery] = this.recover();
    }
  }

  /** Makes the next open check the whole file. */
  distrust(): void {
    this.suspect = true;
    fs.rmSync(this.sealPath, { force: true });
  }

  /** Backs up if anything changed, but the larger the store the less often: from every 5 minutes to daily. */
  backUpIfDue(closing = false): void {
    const size = statOf(this.path)?.size ?? 0;
    const age = Math.abs(Date.now() - (statOf(this.backupPath)?.mtimeMs ?? 0));
    const gap =
      closing && size <= SMALL ? 0 : Math.min(DAY, Math.max(5 * MINUTE, (size / (10 * SMALL)) * HOUR));
    const changes = this.store.db.column<number>('SELECT total_changes() AS value')[0] ?? 0;
    if (this.suspect || changes === this.changesAtBackup || age < gap) return;
    const draft = `${this.backupPath}.new`;
    try {
      fs.writeFileSync(draft, '', { mode: 0o600 });
      // Unlike a copy, this reads every row, so a damaged store cannot replace a good backup.
      this.store.db.run('VACUUM INTO ?', draft);
      const file = fs.openSync(draft, 'r+');
      fs.fsyncSync(file);
      fs.closeSync(file);
      fs.renameSync(draft, this.backupPath);
      this.changesAtBackup = changes;
    } catch (error) {
      fs.rmSync(draft, { force: true });
      if (isDamage(messageOf(error))) this.distrust();
    }
  }

  close({ backUp = true } = {}): void {
    if (backUp) this.backUpIfDue(true);
    this.store.db.close();
    if (this.suspect || (statOf(this.path)?.size ?? 0) <= SMALL) return;
    try {
      fs.writeFileSync(this.sealPath, this.seal(), { mode: 0o600 });
    } catch {
      // Without a seal, the next open only takes longer.
    }
  }

  private seal(): string {
    const stat = statOf(this.path);
    return `${stat?.size} ${stat?.mtimeMs}`;
  }

  private open(): SqliteStore {
    const size = statOf(this.path)?.size ?? 0;
    if (size === 0 && fs.existsSync(this.path) && fs.existsSync(this.backupPath))
      throw new Error('corrupt: it is empty');
    if (size === 0) fs.writeFileSync(this.path, '', { mode: 0o600 });
    else {
      const header = readHeader(this.path);
      if (header.toString('latin1', 0, 16) !== SQLITE_MAGIC) throw new Error('not a database');
      refuseNewer(header.readUInt32BE(60));
    }
    const sealed =
      size > SMALL && fs.existsSync(this.sealPath) && fs.readFileSync(this.sealPath, 'utf8') === this.seal();
    const db = new Database(this.path);
    try {
      db.exec(
        'PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA temp_store = MEMORY; PRAGMA busy_timeout = 2000',
      );
      if (process.platform === 'darwin') db.exec('PRAGMA fullfsync = ON');
      if (!sealed) checkWhole(db);
      return new SqliteStore(db);
    } catch (error) {
      db.close();
      throw error;
    }
  }

  private recover(): [SqliteStore, string] {
    const kept = damagedName(this.path);
    const setAside = (to: string) => {
      for (const suffix of ['-wal', ''])
        if (fs.existsSync(this.path + suffix)) fs.renameSync(this.path + suffix, to + suffix);
      fs.rmSync(`${this.path}-shm`, { force: true });
    };
    const backup = statOf(this.backupPath);
    const draft = `${this.path}.restoring`;
    // Copied first: on a full disk this fails with the damaged store still in place, not with none.
    if (backup) fs.copyFileSync(this.backupPath, draft);
    setAside(kept);
    const told = `The store was damaged, and is kept as ${kept}.`;
    if (backup) {
      fs.renameSync(draft, this.path);
      try {
        const covers = `The backup of ${backup.mtime.toLocaleString()} was restored: jobs, changes and runs since then are lost, and one-time jobs that ran since then will run again.`;
        return [this.open(), `${told} ${covers}`];
      } catch (error) {
        if (!isDamage(messageOf(error))) throw error;
        setAside(`${kept}.backup`);
        fs.rmSync(this.backupPath);
      }
    }
    return [this.open(), `${told} There was no good backup, so Lull starts with no jobs.`];
  }
}

/** Checks the file's structure, and the JSON inside its rows, which SQLite's own check does not look at. */
function checkWhole(db: Database): void {
  const verdict = db.get<{ quick_check: string }>('PRAGMA quick_check(1)')?.quick_check;
  if (verdict !== 'ok') throw new Error(`corrupt: ${verdict}`);
  if (!db.get<{ user_version: number }>('PRAGMA user_version')?.user_version) return;
  const garbled = db.get(`
    SELECT 1 FROM jobs WHERE NOT json_valid(spec) OR NOT json_valid(record)
    UNION ALL SELECT 1 FROM runs WHERE NOT json_valid(record)
    UNION ALL SELECT 1 FROM memories WHERE NOT json_valid(value)
    UNION ALL SELECT 1 FROM meta WHERE NOT json_valid(value)`);
  if (garbled) throw new Error('corrupt: a row is garbled');
}
