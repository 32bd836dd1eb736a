import { createRequire } from 'node:module';
import type * as Sqlite from '@photostructure/sqlite';

// Its CommonJS build loads in half the time, which every command pays for.
const { DatabaseSync } = createRequire(import.meta.url)('@photostructure/sqlite') as typeof Sqlite;

export type Value = string | number | null;

const MAX_CACHED_STATEMENTS = 200;

const RESULT_CODES = { ERROR: 1, BUSY: 5, LOCKED: 6, IOERR: 10, CORRUPT: 11, FULL: 13, NOTADB: 26 };

/** Whether SQLite raised it with one of these result codes. */
export const hasResultCode = (error: unknown, ...names: (keyof typeof RESULT_CODES)[]): boolean =>
  error instanceof Error &&
  'errcode' in error &&
  names.some((name) => RESULT_CODES[name] === (Number(error.errcode) & 0xff));

/** A SQLite connection with cached statements and transactions that nest. */
export class Database {
  private readonly connection: Sqlite.DatabaseSyncInstance;
  private readonly statements = new Map<string, Sqlite.StatementSyncInstance>();
  private depth = 0;
  /** Called when changes are taken back, for whoever caches what they wrote. */
  onRollback: (() => void) | undefined;

  constructor(path: string) {
    this.connection = new DatabaseSync(path);
  }

  exec(sql: string): void {
    this.connection.exec(sql);
  }

  /** Returns the id of the last inserted row. */
  run(sql: string, ...values: Value[]): number {
    return Number(this.prepare(sql).run(...values).lastInsertRowid);
  }

  all<Row>(sql: string, ...values: Value[]): Row[] {
    return this.prepare(sql).all(...values) as Row[];
  }

  get<Row>(sql: string, ...values: Value[]): Row | undefined {
    return this.prepare(sql).get(...values) as Row | undefined;
  }

  /** Rows as arrays, which are quicker to build. A statement is read either this way or by name, never both. */
  tuples<Row extends Value[]>(sql: string, ...values: Value[]): Row[] {
    return this.prepare(sql, true).all(...values) as Row[];
  }

  /** The values of a query's one column, which it must name `value`. */
  column<T>(sql: string, ...values: Value[]): T[] {
    return this.all<{ value: T }>(sql, ...values).map((row) => row.value);
  }

  transaction<T>(body: () => T): T {
    const nested = this.depth > 0;
    this.prepare(nested ? 'SAVEPOINT step' : 'BEGIN').run();
    this.depth += 1;
    try {
      const result = body();
      this.prepare(nested ? 'RELEASE step' : 'COMMIT').run();
      return result;
    } catch (error) {
      // On a full disk SQLite has rolled back by itself.
      if (this.connection.isTransaction) this.exec(nested ? 'ROLLBACK TO step; RELEASE step' : 'ROLLBACK');
      this.onRollback?.();
      throw error;
    } finally {
      this.depth -= 1;
    }
  }

  close(): void {
    this.statements.clear();
    if (this.connection.isOpen) this.connection.close();
  }

  private prepare(sql: string, returnArrays = false): Sqlite.StatementSyncInstance {
    let statement = this.statements.get(sql);
    if (!statement) {
      if (this.statements.size >= MAX_CACHED_STATEMENTS) this.statements.clear();
      statement = this.connection.prepare(sql);
      statement.setReturnArrays(returnArrays);
      this.statements.set(sql, statement);
    }
    return statement;
  }
}
