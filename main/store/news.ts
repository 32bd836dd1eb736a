import type { NewsItem, NewsTable } from '../engine/index.js';
import type { Database } from './database.js';

/** How many of a job's latest items stay. */
const KEPT = { read: 50, unread: 1000 };

export interface StoredNews extends NewsItem {
  number: number;
  runId: number;
  at: number;
  isRead: boolean;
}

export class News implements NewsTable {
  constructor(private readonly db: Database) {}

  add(job: number, run: number, at: number, items: NewsItem[]): void {
    // The first of a run is to be listed first.
    for (const item of items.slice(0, KEPT.unread).reverse())
      this.db.run('INSERT INTO news VALUES (NULL, ?, ?, ?, 0, ?)', job, run, at, JSON.stringify(item));
    const last = 'SELECT id FROM news WHERE job = ? ORDER BY id DESC LIMIT 1 OFFSET ?';
    this.db.run(`DELETE FROM news WHERE job = ? AND id <= (${last})`, job, job, KEPT.unread);
    this.db.run(`DELETE FROM news WHERE job = ? AND is_read AND id <= (${last})`, job, job, KEPT.read);
  }

  /** Newest first. */
  ofJob(job: number): StoredNews[] {
    type Row = { id: number; run: number; at: number; is_read: number; value: string };
    return this.db.all<Row>('SELECT * FROM news WHERE job = ? ORDER BY id DESC', job).map((row) => ({
      ...(JSON.parse(row.value) as NewsItem),
      number: row.id,
      runId: row.run,
      at: row.at,
      isRead: row.is_read === 1,
    }));
  }

  unreadOf(job: number): number {
    return (
      this.db.column<number>('SELECT count(*) AS value FROM news WHERE job = ? AND NOT is_read', job)[0] ?? 0
    );
  }

  unreadTotal(): number {
    return this.db.column<number>('SELECT count(*) AS value FROM news WHERE NOT is_read')[0] ?? 0;
  }

  /** Without a job, of all. */
  markRead({ job, runId, upTo }: { job?: number; runId?: number; upTo?: number }): void {
    const picked = 'job = coalesce(?, job) AND run = coalesce(?, run) AND id <= coalesce(?, id)';
    this.db.run(
      `UPDATE news SET is_read = 1 WHERE NOT is_read AND ${picked}`,
      job ?? null,
      runId ?? null,
      upTo ?? null,
    );
  }
}
