import type { Run, RunTable } from '../engine/index.js';
import type { Database, Value } from './database.js';

export interface RunQuery {
  jobIds?: number[];
  from?: number;
  to?: number;
  failed?: boolean;
  /** Without it, only runs. */
  records?: 'operations' | 'all';
  limit?: number;
  /** Shares the limit among the jobs, so that a frequent one does not use it up. */
  fairly?: boolean;
}

export class Runs implements RunTable {
  constructor(private readonly db: Database) {}

  get(id: number): Run | undefined {
    return this.select('id = ?', id)[0];
  }

  insert(run: Run): void {
    run.id = this.db.run(
      'INSERT INTO runs VALUES (?, ?, ?, ?, ?)',
      run.id || null,
      run.jobId,
      run.end,
      JSON.stringify(run),
      run.operation ? 1 : 0,
    );
  }

  update(run: Run): void {
    this.db.run(
      'UPDATE runs SET ended_at = ?, record = ? WHERE id = ?',
      run.end,
      JSON.stringify(run),
      run.id,
    );
  }

  open(): Run[] {
    return this.select('ended_at IS NULL');
  }

  ofJob(jobId: number, limit = -1): Run[] {
    return this.select('job = ? AND NOT is_operation ORDER BY id DESC LIMIT ?', jobId, limit).reverse();
  }

  operationsOf(jobId: number): Run[] {
    return this.find({ jobIds: [jobId], records: 'operations' });
  }

  /** The latest `limit` runs of all jobs, or of those given, that overlap a span. Oldest first. */
  find({
    jobIds,
    from = 0,
    to = Number.MAX_SAFE_INTEGER,
    failed,
    limit = -1,
    fairly,
    records,
  }: RunQuery): Run[] {
    const terms = ['(ended_at >= ? OR ended_at IS NULL)', "record ->> 'start' <= ?"];
    if (records !== 'all') terms.push(records ? 'is_operation' : 'NOT is_operation');
    if (jobIds) terms.push(`job IN (${jobIds.map(Math.trunc).join(', ')})`);
    if (failed) terms.push("record ->> 'result' = 'failed'");
    const order = fairly ? 'row_number() OVER (PARTITION BY job ORDER BY id DESC), id DESC' : 'id DESC';
    return this.select(`${terms.join(' AND ')} ORDER BY ${order} LIMIT ?`, from, to, limit).sort(
      (a, b) => a.id - b.id,
    );
  }

  /** When the oldest run that is kept ended. */
  oldest(): number | null {
    return this.db.column<number | null>('SELECT min(ended_at) AS value FROM runs')[0] ?? null;
  }

  /** Whether it failed, and no later run of its job has. */
  isLatestFailure(id: number): boolean {
    const run = this.get(id);
    const later = "job = ? AND id > ? AND NOT is_operation AND record ->> 'result' = 'failed' LIMIT 1";
    return run?.result === 'failed' && !this.select(later, run.jobId, id).length;
  }

  /** The operations from before the oldest run that is kept go too. */
  trim(jobId: number, keep: number): number[] {
    const kept = 'SELECT id FROM runs WHERE job = ? AND NOT is_operation ORDER BY id DESC LIMIT ?';
    const isSurplus = `coalesce(id < (SELECT min(id) FROM (${kept})), true)`;
    return this.delete(`job = ? AND ended_at IS NOT NULL AND ${isSurplus}`, jobId, jobId, keep);
  }

  /** A job's last run stays, however old: it is the answer to "how did it go?". */
  expire(now: number, defaultKeepMs: number): number[] {
    const [shortest] = this.db.column<number | null>('SELECT min(keep_ms) AS value FROM jobs');
    return this.delete(
      `ended_at < ? AND ended_at + coalesce((SELECT keep_ms FROM jobs WHERE jobs.id = runs.job), ?) < ?
       AND (is_operation OR id < (SELECT max(id) FROM runs AS later WHERE later.job = runs.job AND NOT later.is_operation))`,
      now - Math.min(shortest ?? Infinity, defaultKeepMs),
      defaultKeepMs,
      now,
    );
  }

  remove(id: number): void {
    this.delete('id = ?', id);
  }

  private delete(condition: string, ...values: Value[]): number[] {
    return this.db.column(`DELETE FROM runs WHERE ${condition} RETURNING id AS value`, ...values);
  }

  private select(condition: string, ...values: Value[]): Run[] {
    const rows = this.db.all<{ id: number; record: string }>(
      `SELECT id, record FROM runs WHERE ${condition}`,
      ...values,
    );
    return rows.map(({ id, record }) => Object.assign(JSON.parse(record) as Run, { id }));
  }
}
