import { millis } from '../base/units.js';
import { type TriggerKind, definitionOfTrigger, kindOfTrigger } from '../catalog/triggers/index.js';
import {
  type Job,
  type JobData,
  type JobSpec,
  type JobTable,
  type Page,
  type Place,
  type Query,
  hasFailed,
  keptRuns,
  pathsOf,
  publicState,
} from '../engine/index.js';
import type { Database, Value } from './database.js';
import { JOB_DATA_TABLES } from './job-data.js';
import { WAKES, recordOf, selectJobs } from './job-rows.js';
import type { Repeating } from './repeating.js';
import type { ShellVariables } from './shell-variables.js';

const SPEC_COLUMNS = ['name', 'folded', 'skips_missed', 'keep_ms', 'queue', 'spec'];
const STATE_COLUMNS = [
  ...['state', 'asking', 'paused', 'failed_at', 'result_at', 'due_at', 'gate', 'rank'],
  ...['wake_at', 'opens_at', 'window_needs', 'trouble', 'overdue_from', 'tell_at', 'position', 'record'],
];
const ALL_COLUMNS = ['id', ...SPEC_COLUMNS, ...STATE_COLUMNS];
const assign = (columns: string[]) =>
  `UPDATE jobs SET ${columns.map((name) => `${name} = ?`).join(', ')} WHERE id = ?`;
const INSERT = `INSERT INTO jobs (${ALL_COLUMNS.join(', ')}) VALUES (${ALL_COLUMNS.map(() => '?').join(', ')})`;
const UPDATE_SPEC = assign(SPEC_COLUMNS);
const UPDATE_STATE = assign(STATE_COLUMNS);

const ORDERS = {
  added: 'id',
  name: 'folded, id',
  next: 'due_at IS NULL, due_at, id',
  recent: 'result_at DESC, id DESC',
  queue: "queue, state != 'running', state NOT IN ('enqueued', 'blocked'), state != 'failed', position, id",
};
/** The tables that `index` fills. */
const INDEX_TABLES = ['tags', 'triggers', 'sources'];
const FOREVER = Number.MAX_SAFE_INTEGER;
const EACH = '(SELECT value FROM json_each(?))';
const FROM_SOURCE = `WHERE id IN (SELECT job FROM sources WHERE path IN ${EACH}) ORDER BY id`;

/** `healthOf`, from the columns that `place` fills. */
const HEALTH = `CASE WHEN trouble = 'failing' THEN trouble WHEN overdue_from <= ? THEN 'overdue' ELSE coalesce(trouble, 'good') END`;
const UNWELL_IDS =
  'SELECT id FROM jobs WHERE trouble IS NOT NULL UNION SELECT id FROM jobs WHERE overdue_from <= ?';

const fold = (text: string): string => text.toLowerCase();

function specValues(spec: JobSpec): Value[] {
  const keepMs = spec.keep === undefined ? null : keptRuns(spec) === undefined ? millis(spec.keep) : FOREVER;
  return [
    spec.name,
    fold(spec.name),
    spec.missed?.startsWith('skip') ? 1 : 0,
    keepMs,
    spec.queue ?? null,
    JSON.stringify(spec),
  ];
}

function stateValues(job: Job, place: Place): Value[] {
  const isOwnFailure = place.trouble === 'failing' && (hasFailed(job) || !job.last?.inherited);
  const failedAt = isOwnFailure ? (job.health.failedAt ?? job.last?.at ?? job.createdAt) : null;
  return [
    publicState(job.state),
    job.state.is === 'asking' ? 1 : 0,
    job.paused ? 1 : 0,
    failedAt,
    job.last?.at ?? null,
    place.dueAt,
    place.gate,
    place.rank,
    place.wakeAt,
    place.opensAt,
    place.windowNeeds,
    place.trouble,
    place.overdueFrom,
    place.tellAt,
    job.position ?? null,
    recordOf(job),
  ];
}

function where({
  ids,
  names,
  tags,
  queues,
  queued,
  unread,
  states,
  paused,
  failing,
  search,
  health,
  now = Date.now(),
}: Query): [string, Value[]] {
  const terms: [sql: string, ...values: Value[]][] = [];
  if (ids?.length) terms.push([`id IN ${EACH}`, JSON.stringify(ids)]);
  if (names?.length) {
    terms.push([
      `folded IN ${EACH} AND name IN ${EACH}`,
      JSON.stringify(names.map(fold)),
      JSON.stringify(names),
    ]);
  }
  if (tags?.length) terms.push([`id IN (SELECT job FROM tags WHERE tag IN ${EACH})`, JSON.stringify(tags)]);
  if (queues?.length) terms.push([`queue IN ${EACH}`, JSON.stringify(queues)]);
  if (queued !== undefined)
    terms.push([queued ? 'queue IS NOT NULL AND position IS NOT NULL' : 'position IS NULL']);
  if (unread !== undefined)
    terms.push([`id ${unread ? '' : 'NOT '}IN (SELECT job FROM news WHERE NOT is_read)`]);
  if (states?.length) terms.push([`state IN ${EACH}`, JSON.stringify(states)]);
  if (paused !== undefined) terms.push(['paused = ?', paused ? 1 : 0]);
  if (failing !== undefined) terms.push([`failed_at IS ${failing ? 'NOT ' : ''}NULL`]);
  // The second term lets the indexes find the few jobs that are not well.
  if (health?.length) terms.push([`${HEALTH} IN ${EACH}`, now, JSON.stringify(health)]);
  if (health?.length && !health.includes('good')) terms.push([`id IN (${UNWELL_IDS})`, now]);
  if (search) {
    terms.push([
      '(instr(folded, ?) OR id IN (SELECT job FROM tags WHERE instr(tags.folded, ?)))',
      fold(search),
      fold(search),
    ]);
  }
  const clause = terms.length ? `WHERE ${terms.map(([sql]) => sql).join(' AND ')}` : '';
  return [clause, terms.flatMap(([, ...values]) => values)];
}

export class Jobs implements JobTable {
  constructor(
    private readonly db: Database,
    private readonly repeating: Repeating,
    private readonly variables: ShellVariables,
  ) {}

  get(id: number): Job | undefined {
    return selectJobs(this.db, 'WHERE id = ?', id)[0];
  }

  named(name: string): Job[] {
    return selectJobs(this.db, 'WHERE folded = ? AND name = ? ORDER BY id', fold(name), name);
  }

  list(filter: Query, { offset = 0, limit = -1, order = 'added' }: Page = {}): Job[] {
    const [clause, values] = where(filter);
    const ordering = filter.failing && order === 'recent' ? 'failed_at DESC' : ORDERS[order];
    return selectJobs(this.db, `${clause} ORDER BY ${ordering} LIMIT ? OFFSET ?`, ...values, limit, offset);
  }

  count(filter: Query): number {
    const [clause, values] = where(filter);
    return this.db.column<number>(`SELECT count(*) AS value FROM jobs ${clause}`, ...values)[0] ?? 0;
  }

  /** Whether a job that is in use has a schedule or a trigger. */
  anyRepeats(except: number[] = []): boolean {
    const keys = ['every', 'cron', 'calendar', 'days', 'on'].map((key) => `spec -> '${key}'`).join(', ');
    const inUse = "NOT paused AND state IN ('enqueued', 'blocked', 'running')";
    const others = 'id NOT IN (SELECT value FROM json_each(?))';
    const query = `SELECT 1 FROM jobs WHERE ${inUse} AND coalesce(${keys}) IS NOT NULL AND ${others} LIMIT 1`;
    return this.db.get(query, JSON.stringify(except)) !== undefined;
  }

  allTags(): string[] {
    return this.db.column('SELECT DISTINCT tag AS value FROM tags ORDER BY tag');
  }

  unwellParentsOf(child: number): Job[] {
    const awaited = 'SELECT parent FROM edges INDEXED BY edges_unready WHERE child = ? AND NOT ready';
    return selectJobs(this.db, `WHERE id IN (${awaited}) AND +trouble IS NOT NULL ORDER BY id`, child);
  }

  insert(job: Job, place: Place): number {
    const id = this.db.run(INSERT, job.id || null, ...specValues(job.spec), ...stateValues(job, place));
    this.index(id, job);
    this.repeating.recheck(id);
    return id;
  }

  update(job: Job, place: Place): void {
    this.db.run(UPDATE_STATE, ...stateValues(job, place), job.id);
  }

  updateSpec(job: Job): void {
    this.db.run(UPDATE_SPEC, ...specValues(job.spec), job.id);
    for (const table of INDEX_TABLES) this.db.run(`DELETE FROM ${table} WHERE job = ?`, job.id);
    this.index(job.id, job);
    this.repeating.recheck(job.id);
  }

  remove(id: number): void {
    for (const table of [...INDEX_TABLES, ...JOB_DATA_TABLES])
      this.db.run(`DELETE FROM ${table} WHERE job = ?`, id);
    this.variables.remove(id);
    this.db.run('DELETE FROM edges WHERE child = ? OR parent = ?', id, id);
    this.db.run('DELETE FROM jobs WHERE id = ?', id);
    this.repeating.drop(id);
  }

  triggeredBy(kind: TriggerKind, key?: string): Job[] {
    const triggers = `SELECT job FROM triggers WHERE kind = ?${key === undefined ? '' : ' AND key = ?'}`;
    return selectJobs(
      this.db,
      `WHERE id IN (${triggers}) ORDER BY id`,
      kind,
      ...(key === undefined ? [] : [key]),
    );
  }

  fromSource(paths: string[]): Job[] {
    return selectJobs(this.db, FROM_SOURCE, JSON.stringify(paths));
  }

  namesFromSource(paths: string[]): { id: number; name: string }[] {
    return this.db.all(`SELECT id, name FROM jobs ${FROM_SOURCE}`, JSON.stringify(paths));
  }

  skippingMissed(): Job[] {
    return selectJobs(this.db, 'INDEXED BY jobs_skipping WHERE skips_missed');
  }

  finishedBefore(now: number, defaultKeepMs: number): Job[] {
    const finished = "state IN ('succeeded', 'failed', 'cancelled')";
    return selectJobs(
      this.db,
      `WHERE ${finished} AND result_at + coalesce(keep_ms, ?) < ?`,
      defaultKeepMs,
      now,
    );
  }

  asking(): Job[] {
    return selectJobs(this.db, 'INDEXED BY jobs_asking WHERE asking ORDER BY id');
  }

  dataOf(id: number): JobData {
    const rowsOf = (table: string) =>
      this.db
        .all<Record<string, Value>>(`SELECT * FROM ${table} WHERE job = ?`, id)
        .map((row) => Object.values(row));
    return {
      ...Object.fromEntries(JOB_DATA_TABLES.map((table) => [table, rowsOf(table)])),
      ...this.variables.dataOf(id),
    };
  }

  restoreData(data: JobData): void {
    for (const [table, rows] of Object.entries(data))
      for (const row of rows)
        this.db.run(`INSERT OR REPLACE INTO ${table} VALUES (${row.map(() => '?').join(', ')})`, ...row);
  }

  private index(id: number, { spec, source }: Job): void {
    for (const path of source ? pathsOf(source) : [])
      this.db.run('INSERT INTO sources VALUES (?, ?)', id, path);
    for (const tag of spec.tags ?? [])
      this.db.run('INSERT OR IGNORE INTO tags VALUES (?, ?, ?)', id, tag, fold(tag));
    if (spec.wake) this.db.run("INSERT OR IGNORE INTO triggers VALUES (?, ?, '')", id, WAKES);
    for (const trigger of spec.on ?? []) {
      const kind = kindOfTrigger(trigger);
      const key = definitionOfTrigger(trigger).key?.(trigger) ?? '';
      this.db.run('INSERT OR IGNORE INTO triggers VALUES (?, ?, ?)', id, kind, key);
    }
  }
}
