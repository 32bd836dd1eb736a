import type { Notice } from '../contract/notices.js';
import type { Database } from './database.js';

export interface OwedNotice extends Notice {
  at: number;
}

/** The notifications that have not reached the screen yet. One replaces another with the same key. */
export class OwedTable {
  constructor(private readonly db: Database) {}

  put(notice: OwedNotice): void {
    this.db.run('INSERT OR REPLACE INTO owed_notices VALUES (?, ?)', notice.key, JSON.stringify(notice));
  }

  get(key: string): OwedNotice | undefined {
    return this.select('WHERE key = ?', key)[0];
  }

  /** Oldest first. */
  all(): OwedNotice[] {
    return this.select('ORDER BY rowid');
  }

  exists(): boolean {
    return this.db.get('SELECT 1 FROM owed_notices LIMIT 1') !== undefined;
  }

  /** Leaves one that has taken its place since. */
  remove({ key, at }: Pick<OwedNotice, 'key' | 'at'>): void {
    this.db.run("DELETE FROM owed_notices WHERE key = ? AND record ->> 'at' = ?", key, at);
  }

  private select(clauses: string, ...values: string[]): OwedNotice[] {
    return this.db
      .column<string>(`SELECT record AS value FROM owed_notices ${clauses}`, ...values)
      .map((record) => JSON.parse(record) as OwedNotice);
  }
}
