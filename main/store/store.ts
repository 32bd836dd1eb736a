import type { NoticeRecord } from '../contract/notices.js';
import type {
  Condition,
  CookieTable,
  HabitTable,
  ListingTable,
  MessageTable,
  Meta,
  Moves,
  OutboxTable,
  StagedTable,
  Store,
  WaitTable,
  WorkStateTable,
} from '../engine/index.js';
import { Database } from './database.js';
import { Edges } from './edges.js';
import { habitTable } from './habits.js';
import { cookieTable, listingTable, messageTable, workStateTable } from './job-data.js';
import { Jobs } from './jobs.js';
import { migrate } from './migrations.js';
import { moveTimes } from './move-times.js';
import { outboxTable } from './outbox.js';
import { Queue } from './queue.js';
import { Repeating } from './repeating.js';
import { Runs } from './runs.js';
import { stagedTable } from './staged.js';
import { waitTable } from './waits.js';
import { News } from './news.js';
import { ShellVariables } from './shell-variables.js';

const NOTICES_KEPT = 500;

export class SqliteStore implements Store {
  readonly jobs: Jobs;
  readonly queue: Queue;
  readonly edges: Edges;
  readonly runs: Runs;
  readonly workState: WorkStateTable;
  readonly cookies: CookieTable;
  readonly messages: MessageTable;
  readonly listings: ListingTable;
  readonly news: News;
  readonly shellVariables: ShellVariables;
  readonly staged: StagedTable;
  readonly outbox: OutboxTable;
  readonly waits: WaitTable;
  readonly habits: HabitTable;
  /** There is one owner, so what it read stays true until it writes. */
  private readonly meta = new Map<keyof Meta, unknown>();

  constructor(readonly db: Database) {
    migrate(db);
    const repeating = new Repeating(db);
    this.news = new News(db);
    this.shellVariables = new ShellVariables(db);
    this.jobs = new Jobs(db, repeating, this.shellVariables);
    this.queue = new Queue(db);
    this.edges = new Edges(db, repeating);
    this.runs = new Runs(db);
    this.workState = workStateTable(db);
    this.cookies = cookieTable(db);
    this.messages = messageTable(db);
    this.listings = listingTable(db);
    this.staged = stagedTable(db);
    this.outbox = outboxTable(db);
    this.habits = habitTable(db);
    this.waits = waitTable(db);
    db.onRollback = () => {
      this.meta.clear();
      repeating.clear();
    };
  }

  static inMemory(): SqliteStore {
    return new SqliteStore(new Database(':memory:'));
  }

  getMeta<K extends keyof Meta>(key: K): Meta[K] | undefined {
    if (!this.meta.has(key)) {
      const [text] = this.db.column<string>('SELECT value FROM meta WHERE key = ?', key);
      this.meta.set(key, text === undefined ? undefined : JSON.parse(text));
    }
    return this.meta.get(key) as Meta[K] | undefined;
  }

  setMeta<K extends keyof Meta>(key: K, value: Meta[K]): void {
    if (this.meta.get(key) === value) return;
    this.db.run('INSERT OR REPLACE INTO meta VALUES (?, ?)', key, JSON.stringify(value));
    this.meta.set(key, value);
  }

  mark(at: number, conditions: Condition[]): void {
    this.db.run('DELETE FROM marks WHERE at > ?', at);
    this.db.run('INSERT INTO marks VALUES (?, ?)', at, JSON.stringify(conditions));
  }

  pruneMarks(time: number): void {
    const oldestRun = 'coalesce((SELECT min(ended_at) FROM runs), ?)';
    this.db.run(
      `DELETE FROM marks WHERE at < (SELECT max(at) FROM marks WHERE at <= min(?, ${oldestRun}))`,
      time,
      time,
    );
  }

  /** Those that hold at some time in that span, oldest first. Each holds until the next. */
  marks(from: number, to: number): { at: number; conditions: Condition[] }[] {
    const rows = this.db.all<{ at: number; conditions: string }>(
      `SELECT at, conditions FROM marks
       WHERE at >= coalesce((SELECT max(at) FROM marks WHERE at <= ?), 0) AND at <= ? ORDER BY at, rowid`,
      from,
      to,
    );
    return rows.map(({ at, conditions }) => ({ at, conditions: JSON.parse(conditions) as Condition[] }));
  }

  moveTimes(after: number, moves: Moves): void {
    moveTimes(this.db, this.runs, after, moves);
  }

  addNotice(notice: Omit<NoticeRecord, 'id'>): void {
    const id = this.db.run('INSERT INTO notices (record) VALUES (?)', JSON.stringify(notice));
    this.db.run('DELETE FROM notices WHERE id <= ?', id - NOTICES_KEPT);
  }

  /** Newest first. */
  notices(limit = NOTICES_KEPT): NoticeRecord[] {
    const rows = this.db.all<{ id: number; record: string }>(
      'SELECT id, record FROM notices ORDER BY id DESC LIMIT ?',
      limit,
    );
    return rows.map(({ id, record }) => ({ ...(JSON.parse(record) as NoticeRecord), id }));
  }

  clearNotices(): void {
    this.db.run('DELETE FROM notices');
  }

  transaction<T>(body: () => T): T {
    return this.db.transaction(body);
  }
}
