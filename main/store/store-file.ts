import fs from 'node:fs';
import { isStoreError, LullError, messageOf } from '../base/errors.js';
import { logError } from '../base/own-log.js';
import { identityOf } from '../base/paths.js';
import { DAY, HOUR, MINUTE } from '../base/units.js';
import { Database, hasResultCode } from './database.js';
import { FORMAT, formatOf, refuseNewer, valueTablesOf } from './migrations.js';
import { SqliteStore } from './store.js';

/* The store on disk: opening it safely, backing it up, and falling back on the backup when it is damaged. */

const SQLITE_MAGIC = 'SQLite format 3\0';
/** Up to this size, a check or a backup takes a few milliseconds. */
const SMALL = 1024 * 1024;

/** Damage that Lull finds itself. */
class Damage extends Error {}

const isDamage = (error: unknown): boolean =>
  error instanceof Damage || hasResultCode(error, 'CORRUPT', 'NOTADB');

/** Whether a failed transaction may have met damage. The binding gives a failed query no result code. */
export const mayBeDamage = (error: unknown): boolean =>
  isDamage(error) ||
  error instanceof SyntaxError ||
  hasResultCode(error, 'ERROR') ||
  (isStoreError(error) && !('errcode' in (error as Error)));

const statOf = (path: string) => fs.statSync(path, { throwIfNoEntry: false });

export const damagedName = (path: string): string =>
  `${path}.damaged-${new Date().toISOString().replace(/[:.]/g, '-')}`;

/**
 * Throws if the file's structure is damaged, or the JSON in a row, which SQLite's own check does not look at. It
 * prepares no statement, so the connection can still be closed for good and the file be moved.
 */
function checkWhole(db: Database, format: number): void {
  try {
    db.exec(`
      SELECT json('?' || quick_check) FROM pragma_quick_check WHERE quick_check != 'ok';
      SELECT json(spec), json(record) FROM jobs WHERE NOT json_valid(spec) OR NOT json_valid(record);
      SELECT json(record) FROM runs WHERE NOT json_valid(record);
      ${valueTablesOf(format)
        .map((table) => `SELECT json(value) FROM ${table} WHERE NOT json_valid(value);`)
        .join('')}`);
  } catch (error) {
    throw hasResultCode(error, 'ERROR') ? new Damage(messageOf(error)) : error;
  }
}

/**
 * A process keeps one connection to a store, however often it takes and gives back ownership. The binding cannot
 * finalise statements, so a closed connection lingers until they are collected, and closing any other handle on
 * the file meanwhile would drop its POSIX locks.
 */
const connections = new Map<string, { db: Database; file: string }>();

/** Reads the format without SQLite, which writes beside any file that it opens. Refuses a newer one. */
function formatInHeader(path: string): number {
  const header = Buffer.alloc(100);
  const file = fs.openSync(path, 'r');
  try {
    fs.readSync(file, header);
  } finally {
    fs.closeSync(file);
  }
  // Bytes 72 to 91 are always zero, which tells a newer format from noise.
  if (header.toString('latin1', 0, 16) !== SQLITE_MAGIC || header.subarray(72, 92).some(Boolean))
    throw new Damage('not a database');
  refuseNewer(header.readUInt32BE(60));
  return header.readUInt32BE(60);
}

export class StoreFile {
  readonly store: SqliteStore;
  /** Set where a damaged store was replaced: what the user must be told. */
  readonly recovery: string | undefined;
  private changesAtBackup: number;
  private suspect = false;
  /** The connection keeps every other one out, and so must not outlive this owner. */
  private isExclusive = false;
  private readonly backupPath: string;
  /** Holds the file's size and time at a clean close. While they match, a large store needs no full check. */
  private readonly sealPath: string;

  constructor(
    private readonly path: string,
    private readonly fullSync = false,
  ) {
    this.backupPath = `${path}.backup`;
    this.sealPath = `${path}.seal`;
    try {
      this.store = this.openEvenIfFull();
    } catch (error) {
      if (error instanceof LullError) throw error;
      if (!isDamage(error))
        throw new LullError(
          'failed',
          `cannot open the store ${path}: ${messageOf(error)}. Check that its folder is writable and has room`,
        );
      [this.store, this.recovery] = this.recover();
    }
    this.changesAtBackup = this.changes();
  }

  /** Makes the next open check the whole file. */
  distrust(): void {
    this.suspect = true;
    fs.rmSync(this.sealPath, { force: true });
  }

  /**
   * Moves `lastSeen` on. That is promised to nobody, so it neither waits for the disk nor calls for a backup. A clock
   * that was set back is left to the engine, which needs the old value to tell by how much.
   */
  noteSeen(now: number): void {
    try {
      if (now <= (this.store.getMeta('lastSeen') ?? 0)) return;
      this.withSync('NORMAL', () => this.store.setMeta('lastSeen', now));
      this.changesAtBackup += 1;
    } catch (error) {
      // The next real change meets the same fault, and reports it.
      logError('noting the time', error);
    }
  }

  /** Backs up if anything changed, but the larger the store the less often: from every 5 minutes to daily. */
  backUpIfDue(closing = false): void {
    const size = statOf(this.path)?.size ?? 0;
    const age = Math.abs(Date.now() - (statOf(this.backupPath)?.mtimeMs ?? 0));
    const gap =
      closing && size <= SMALL ? 0 : Math.min(DAY, Math.max(5 * MINUTE, (size / (10 * SMALL)) * HOUR));
    if (this.changes() !== this.changesAtBackup && age >= gap) this.backUp();
  }

  /** Takes what was just deleted out of the write-ahead log and the backup too. */
  forgetDeleted(): void {
    this.store.db.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    this.backUp();
  }

  /** Saves what the open connection still has, after the store or its write-ahead log was deleted. */
  rescue(): void {
    try {
      this.store.db.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    } catch (error) {
      logError('saving the write-ahead log', error);
    }
    // Another file in its place was put there on purpose, and its backup may be too.
    if (!statOf(this.path)) this.backUp();
  }

  private backUp(): void {
    if (this.suspect) return;
    const changes = this.changes();
    const draft = `${this.backupPath}.new`;
    try {
      fs.writeFileSync(draft, '', { mode: 0o600 });
      // Unlike a copy, this reads every row, so a damaged store cannot replace a good backup.
      // One sync at its end is enough for a draft.
      this.withSync('OFF', () => this.store.db.run('VACUUM INTO ?', draft));
      const file = fs.openSync(draft, 'r+');
      fs.fsyncSync(file);
      fs.closeSync(file);
      fs.renameSync(draft, this.backupPath);
      this.changesAtBackup = changes;
    } catch (error) {
      fs.rmSync(draft, { force: true });
      logError('backing up the store', error);
      if (isDamage(error)) this.distrust();
    }
  }

  /** Leaves all of the store in its one file, for the next owner. */
  close(): void {
    this.backUpIfDue(true);
    try {
      const hasLog = (statOf(`${this.path}-wal`)?.size ?? 0) > 0;
      if (hasLog) this.store.db.exec('PRAGMA wal_checkpoint(TRUNCATE)');
      if (!this.suspect && (statOf(this.path)?.size ?? 0) > SMALL)
        fs.writeFileSync(this.sealPath, this.seal(), { mode: 0o600 });
    } catch (error) {
      // On a full disk the write-ahead log stays, and the next open only takes longer.
      logError('closing the store', error);
    }
    if (this.isExclusive) this.store.db.close();
  }

  private withSync(level: 'OFF' | 'NORMAL', write: () => unknown): void {
    this.store.db.exec(`PRAGMA synchronous = ${level}`);
    try {
      write();
    } finally {
      this.store.db.exec('PRAGMA synchronous = FULL');
    }
  }

  private seal(): string {
    const stat = statOf(this.path);
    return `${stat?.size} ${stat?.mtimeMs}`;
  }

  private openEvenIfFull(): SqliteStore {
    try {
      return this.open();
    } catch (error) {
      if (!hasResultCode(error, 'FULL', 'IOERR')) throw error;
      logError('opening the store', error);
      // In this mode SQLite keeps the index of its log in memory, and needs no new file for it.
      this.isExclusive = true;
      return this.open();
    }
  }

  private open(): SqliteStore {
    const stat = statOf(this.path);
    const size = stat?.size ?? 0;
    const earlier = connections.get(this.path);
    const reused = earlier?.file === identityOf(stat) ? earlier.db : undefined;
    if (size === 0 && stat && fs.existsSync(this.backupPath)) throw new Damage('it is empty');
    if (!stat && fs.existsSync(this.backupPath)) throw new Damage('it is missing');
    if (!stat) fs.writeFileSync(this.path, '', { mode: 0o600 });
    const format = size === 0 ? 0 : reused ? FORMAT : formatInHeader(this.path);
    const sealed =
      size > SMALL && fs.existsSync(this.sealPath) && fs.readFileSync(this.sealPath, 'utf8') === this.seal();
    const db = reused ?? new Database(this.path);
    try {
      if (this.isExclusive) db.exec('PRAGMA locking_mode = EXCLUSIVE');
      db.exec(
        'PRAGMA busy_timeout = 2000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA temp_store = MEMORY',
      );
      if (this.fullSync) db.exec('PRAGMA fullfsync = ON');
      if (reused) refuseNewer(formatOf(db));
      // After a crash just behind a migration, the header still names the format before it.
      if (format > 0 && !sealed) checkWhole(db, format < FORMAT ? formatOf(db) : format);
      const store = new SqliteStore(db);
      if (!this.isExclusive) connections.set(this.path, { db, file: identityOf(statOf(this.path)) });
      return store;
    } catch (error) {
      // One that is merely too new stays: closing it would be the start of the trouble that reuse avoids.
      if (!reused || !(error instanceof LullError)) {
        connections.delete(this.path);
        db.close();
      }
      throw error;
    }
  }

  private changes(): number {
    return this.store.db.column<number>('SELECT total_changes() AS value')[0] ?? 0;
  }

  private recover(): [SqliteStore, string] {
    const kept = damagedName(this.path);
    const isMissing = !statOf(this.path);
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
    const told = isMissing
      ? `The store ${this.path} was missing.`
      : `The store was damaged, and is kept as ${kept}.`;
    if (backup) {
      fs.renameSync(draft, this.path);
      try {
        const covers = `The backup of ${backup.mtime.toLocaleString()} was restored: jobs, changes and runs since then are lost, and one-time jobs that ran since then will run again.`;
        return [this.open(), `${told} ${covers}`];
      } catch (error) {
        if (!isDamage(error)) throw error;
        setAside(`${kept}.backup`);
        fs.rmSync(this.backupPath);
      }
    }
    return [this.open(), `${told} There was no good backup, so Lull starts with no jobs.`];
  }
}
