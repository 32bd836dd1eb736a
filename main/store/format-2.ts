import type { Database } from './database.js';

/*
 * From format 1 to format 2. It names no type or function of the engine, since it must go on doing exactly this
 * whatever becomes of those.
 */

/** Format 1 kept five kinds of data in `memories`, told apart by the start of `step`, and three more in `meta`. */
const TABLES = `
  ALTER TABLE jobs ADD COLUMN asking INTEGER NOT NULL DEFAULT 0;
  CREATE INDEX jobs_asking ON jobs (id) WHERE asking;
  ALTER TABLE edges ADD COLUMN backlog TEXT;

  CREATE TABLE work_state (job INTEGER NOT NULL, step TEXT NOT NULL, value TEXT NOT NULL, UNIQUE (job, step));
  INSERT INTO work_state SELECT job, step, value FROM memories WHERE job != 0 AND step NOT GLOB ' *';

  CREATE TABLE sources (job INTEGER NOT NULL, path TEXT NOT NULL, PRIMARY KEY (job, path)) WITHOUT ROWID;
  CREATE INDEX sources_by_path ON sources (path);

  CREATE TABLE cookies (job INTEGER PRIMARY KEY, value TEXT NOT NULL);
  INSERT INTO cookies SELECT job, value ->> '$' FROM memories WHERE step = ' cookies';

  CREATE TABLE messages (job INTEGER NOT NULL, number INTEGER NOT NULL, value TEXT NOT NULL, UNIQUE (job, number));
  INSERT INTO messages
    SELECT job, CAST(substr(step, 10) AS INTEGER), value FROM memories WHERE step GLOB ' message *';

  CREATE TABLE listings (
    job INTEGER NOT NULL, since INTEGER NOT NULL, trigger_index INTEGER NOT NULL, name TEXT NOT NULL,
    value TEXT NOT NULL, UNIQUE (job, since, trigger_index, name)
  );
  INSERT INTO listings
    SELECT note.job, CAST(since.value AS INTEGER), CAST(note.rest AS INTEGER),
           substr(note.rest, instr(note.rest, ' ') + 1, length(note.rest) - instr(note.rest, ' ') - 2), note.value
    FROM (SELECT job, value, substr(step, 10) AS rest FROM memories WHERE step GLOB ' trigger ?*') AS note
    JOIN memories AS since ON since.job = note.job AND since.step = ' trigger ';

  CREATE TABLE staged_slices (
    number INTEGER PRIMARY KEY, promised INTEGER NOT NULL, from_file INTEGER NOT NULL, specs TEXT NOT NULL
  );
  INSERT INTO staged_slices
    SELECT CAST(substr(step, 7) AS INTEGER), 1, coalesce(batch.value ->> 'fromFile', 0), memories.value
    FROM memories JOIN meta AS batch ON batch.key = 'batch' WHERE job = 0 AND batch.value ->> 'slices' > 0;

  CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, recipient TEXT NOT NULL, record TEXT NOT NULL
  );
  CREATE INDEX outbox_by_lane ON outbox (kind, recipient);
  INSERT INTO outbox
    SELECT NULL, 'ping', ping.value ->> 'url', json_set(json_remove(ping.value, '$.url'), '$.kind', 'ping')
    FROM meta, json_each(meta.value) AS ping WHERE meta.key = 'pings' ORDER BY ping.key;

  CREATE TABLE owed_notices (key TEXT PRIMARY KEY, record TEXT NOT NULL);
  CREATE INDEX marks_by_time ON marks (at);

  ALTER TABLE jobs RENAME COLUMN overdue_at TO tell_at;
  ALTER TABLE jobs ADD COLUMN trouble TEXT;
  ALTER TABLE jobs ADD COLUMN overdue_from INTEGER;
  CREATE INDEX jobs_in_trouble ON jobs (trouble) WHERE trouble IS NOT NULL;
  CREATE INDEX jobs_by_overdue ON jobs (overdue_from) WHERE overdue_from IS NOT NULL;
  INSERT INTO meta SELECT 'isUnrated', 'true' FROM jobs LIMIT 1;

  CREATE TABLE habits (at INTEGER PRIMARY KEY, habit TEXT NOT NULL);

  CREATE TABLE waits (gate TEXT NOT NULL, cause TEXT NOT NULL, began_at INTEGER NOT NULL, ended_at INTEGER NOT NULL);
  CREATE INDEX waits_by_gate ON waits (gate, ended_at);

  DELETE FROM meta WHERE key IN ('pings', 'batch', 'asking');
  DROP TABLE memories;`;

/** The fields of a format 1 record that change. */
interface OldRecord {
  state: string;
  repeats: boolean;
  slot: number | null;
  ready: string | null;
  plannedAt: number;
  request?: object;
  round?: object;
  question?: { runId: number };
  snoozedUntil?: number;
  demoted?: boolean;
  runId?: number;
  retryMessage?: string;
  last?: { result: string; at: number; message?: string; warning?: string; spread?: boolean };
}

interface OldJob {
  id: number;
  spec: { name: string; after?: string[]; remind?: { reply?: boolean; choices?: string[] } };
  record: OldRecord;
}

const hasSchedule = ({ spec }: OldJob): boolean =>
  ['every', 'cron', 'calendar', 'days', 'on'].some((key) => key in spec);
const isOpen = ({ record }: OldJob): boolean => ['enqueued', 'blocked', 'running'].includes(record.state);
const parentsOf = (db: Database, id: number): number[] =>
  db.column('SELECT parent AS value FROM edges WHERE child = ?', id);

function stopWaking(db: Database, { id, record }: OldJob, state: string): void {
  Object.assign(record, { state, slot: null, ready: null });
  db.run(
    `UPDATE jobs SET state = ?, due_at = NULL, gate = NULL, wake_at = NULL, opens_at = NULL, window_needs = NULL
     WHERE id = ?`,
    state,
    id,
  );
}

function cancel(db: Database, job: OldJob, message: string): void {
  const at = job.record.plannedAt;
  stopWaking(db, job, 'cancelled');
  job.record.last = { result: 'cancelled', at, message };
  db.run('UPDATE jobs SET result_at = ?, failed_at = NULL, tell_at = NULL WHERE id = ?', at, job.id);
}

/** Undoing the removal of a parent and its follower could lose the edge between them. */
function restoreEdges(db: Database, follower: OldJob, byName: Map<string, OldJob>): void {
  for (const [position, name] of (follower.spec.after ?? []).entries()) {
    const parent = byName.get(name);
    if (!parent?.record.repeats || parentsOf(db, follower.id).includes(parent.id)) continue;
    const ancestors = new Set([parent.id]);
    for (const id of ancestors) for (const above of parentsOf(db, id)) ancestors.add(above);
    if (ancestors.has(follower.id)) continue;
    db.run('INSERT INTO edges VALUES (?, ?, ?, 0, NULL, NULL)', follower.id, parent.id, position);
    if (follower.record.state === 'running') continue;
    follower.record.round = follower.record.question = undefined;
    stopWaking(db, follower, 'blocked');
  }
}

/** Format 1 stored that a job repeats. A follower that had lost its repeating parent ran without end. */
function mendOrphans(db: Database, jobs: OldJob[]): void {
  const followers = jobs.filter((job) => isOpen(job) && job.record.repeats && !hasSchedule(job));
  const byName = new Map(jobs.map((job) => [job.spec.name, job]));
  for (const follower of followers) restoreEdges(db, follower, byName);
  const repeating = new Set(followers.length ? jobs.filter(hasSchedule).map(({ id }) => id) : []);
  for (const id of repeating)
    for (const child of db.column<number>('SELECT child AS value FROM edges WHERE parent = ?', id))
      repeating.add(child);
  for (const follower of followers)
    if (!repeating.has(follower.id)) cancel(db, follower, 'the job that it followed was removed');
}

/** A question that was edited into other work waited for an answer that nobody was asked for. */
function mendQuestion(db: Database, job: OldJob): void {
  const { record, spec } = job;
  if (!record.question || !isOpen(job) || spec.remind?.reply || spec.remind?.choices) return;
  record.question = undefined;
  if (record.state !== 'enqueued' || record.slot !== null || record.round || record.request) return;
  if (!record.repeats) cancel(db, job, 'its question was replaced before it was answered');
  else if (!hasSchedule(job)) stopWaking(db, job, 'blocked');
}

function newRecord(old: OldRecord) {
  const { state: is, repeats: _derived, slot, ready, request, round, question, ...rest } = old;
  const { snoozedUntil, demoted, runId, retryMessage, last, ...kept } = rest;
  const snooze = snoozedUntil === undefined ? undefined : { until: snoozedUntil, isRun: is !== 'blocked' };
  const agenda = { nextOccurrence: slot, request, snooze, demoted };
  const enqueued = { agenda, ready: ready ?? undefined };
  const states: Partial<Record<string, { is: string; [data: string]: unknown }>> = {
    blocked: { is, agenda },
    running: { is, agenda, round, runId },
    enqueued: round
      ? { is: 'retrying', ...enqueued, round, message: retryMessage }
      : { is: question ? 'asking' : 'waiting', ...enqueued, ...question },
  };
  return {
    ...kept,
    state: states[is] ?? { is },
    lastRunId: runId,
    failure: last?.result === 'failed' && !last.spread ? { at: last.at, message: last.message } : undefined,
    warning: last?.result === 'succeeded' ? last.warning : undefined,
    last: last && { ...last, spread: undefined, inherited: last.spread },
  };
}

export function toFormat2(db: Database): void {
  db.exec(TABLES);
  const rows = db.all<{ id: number; spec: string; record: string }>(
    'SELECT id, spec, record FROM jobs ORDER BY id',
  );
  const jobs = rows.map(({ id, spec, record }): OldJob => ({
    id,
    spec: JSON.parse(spec) as OldJob['spec'],
    record: JSON.parse(record) as OldRecord,
  }));
  mendOrphans(db, jobs);
  for (const job of jobs) {
    mendQuestion(db, job);
    const record = newRecord(job.record);
    const asking = record.state.is === 'asking' ? 1 : 0;
    db.run('UPDATE jobs SET record = ?, asking = ? WHERE id = ?', JSON.stringify(record), asking, job.id);
  }
}
