import fs from 'node:fs';
import { LullError, messageOf } from '../base/errors.js';
import { Database, hasResultCode } from './database.js';

/**
 * Takes ownership of the store, or returns null while another holds it. The lock is SQLite's own file lock on
 * an empty database: the OS drops it when its holder dies, and child processes do not inherit it.
 */
export function tryLock(path: string): (() => void) | null {
  let db: Database | undefined;
  try {
    // Whoever can open the file can lock it. It is opened here only when new: closing it would drop a lock held.
    if (!fs.existsSync(path)) fs.writeFileSync(path, '', { mode: 0o600, flag: 'a' });
    const held = (db = new Database(path));
    held.exec('PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE');
    return () => held.close();
  } catch (error) {
    db?.close();
    if (hasResultCode(error, 'BUSY', 'LOCKED')) return null;
    throw new LullError(
      'failed',
      `cannot use ${path}: ${messageOf(error)}. Check that its folder is writable and has room`,
    );
  }
}
