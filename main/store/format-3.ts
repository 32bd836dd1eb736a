import { Database } from './database.js';

/* Format 3 has a job's health in one record, with its problems as data, and operations among the runs. */

interface NewProblem {
  code: string;
  summary: string;
  detail: string | null;
  remedy: string | null;
  step?: string;
  subject?: string;
}

interface OldHealth {
  failures?: number;
  failure?: { at: number; message?: string };
  warning?: string;
  earlyStart?: 'untold' | 'told';
  unready?: string;
  unread?: { need: string; since: number };
  pausedMs?: number;
  overdueWarned?: boolean;
  sparedUntil?: number;
  told?: { at: number; count: number; ofUnread?: boolean };
  alerted?: [channel: string, event: string][];
}

interface OldRecord extends OldHealth {
  createdAt: number;
  lastSuccessAt?: number;
  last?: { at: number; message?: string };
  steps?: Record<string, { warning?: string }>;
}

interface OldVerdict {
  outcome: { warning?: string; summary?: string };
  troubles: string[];
}

const NO_SUMMARY = 'The details stay on the computer; see its log';
const STARTED_EARLY = 'a wrong clock started it early, and it will not run again at its time';

/** Format 2 has only the words. These are the ones that a button of the window depended on. */
const SHRUNK = /(?:^|; )(?:step "([^"]*)": )?((the source has shrunk .*?)\. Restore what is missing.*)/s;
const LOST = /^(?:step "([^"]*)": )?.*?(?=\. Put it back, or go on without it: .* --new-repository$)/s;

function warningsIn(text = ''): NewProblem[] {
  const [, step, , summary] = SHRUNK.exec(text) ?? [];
  const rest = text.replace(SHRUNK, '');
  return [
    ...(rest ? [{ code: 'warning', summary: NO_SUMMARY, detail: rest, remedy: 'log' }] : []),
    ...(summary ? [{ code: 'source-shrunk', summary, detail: null, remedy: 'accept', step }] : []),
  ];
}

function failureIn(message = 'it gave no reason'): NewProblem {
  const [detail, step] = LOST.exec(message) ?? [];
  return detail
    ? { code: 'repository-lost', summary: 'the repository has gone', detail, remedy: 'new-repository', step }
    : { code: 'failed', summary: NO_SUMMARY, detail: message, remedy: 'run' };
}

function fieldErrorsOf(old: OldRecord) {
  const { failures, failure, earlyStart, unready, unread, last } = old;
  const since = old.lastSuccessAt ?? old.createdAt;
  const warning = earlyStart ? old.warning?.replace(STARTED_EARLY, '').replace(/; $/, '') : old.warning;
  const problems: (NewProblem & { finder: string; since: number })[] = warningsIn(warning).map((problem) => ({
    ...problem,
    finder: 'warning',
    since,
  }));
  if (failures)
    problems.push({
      ...failureIn(failure?.message ?? last?.message),
      finder: 'failure',
      since: failure?.at ?? since,
    });
  if (earlyStart) {
    const early = { code: 'started-early', summary: STARTED_EARLY, detail: null, remedy: 'run' };
    problems.push({ ...early, finder: 'clock', since });
  }
  // The next check of the job replaces these two with its own words.
  const lack = { summary: 'it is not ready', remedy: 'edit' };
  if (unready) problems.push({ ...lack, code: 'unready', detail: unready, finder: 'readiness', since });
  if (unread) {
    const found = { finder: 'signals', since: unread.since };
    problems.push({ ...lack, ...found, code: 'need-unreadable', detail: null, subject: unread.need });
  }
  return problems;
}

function newRecord(old: OldRecord) {
  const { failures = 0, failure, pausedMs, overdueWarned, sparedUntil, told, alerted, ...rest } = old;
  const { warning: _warning, earlyStart: _earlyStart, unready: _unready, unread: _unread, ...kept } = rest;
  const problems = fieldErrorsOf(old);
  const alerts = alerted?.flatMap(([channel, event]) => {
    if (event === 'overdue') return { channel, event };
    return problems
      .filter(({ finder }) => finder === (event === 'failed' ? 'failure' : 'warning'))
      .map(({ code, step, subject }) => ({ channel, event, key: JSON.stringify([code, step, subject]) }));
  });
  const steps = Object.entries(old.steps ?? {}).map(([name, { warning, ...status }]) => [
    name,
    { ...status, warnings: warning && warningsIn(warning) },
  ]);
  return {
    ...kept,
    steps: old.steps && (Object.fromEntries(steps) as object),
    health: {
      problems,
      failures,
      failedAt: failure?.at,
      pausedMs,
      isOverdueTold: overdueWarned,
      sparedUntil,
      told: told && { at: told.at, count: told.count },
      toldCodes: [
        ...(old.earlyStart === 'told' ? ['started-early'] : []),
        ...(told?.ofUnread ? ['need-unreadable'] : []),
      ],
      alerts,
    },
  };
}

function newVerdict({ outcome: { warning, summary, ...outcome }, troubles, ...verdict }: OldVerdict) {
  const failure = summary === undefined ? undefined : { code: 'failed', summary, remedy: 'run' };
  return {
    ...verdict,
    outcome: { ...outcome, failure, warnings: warningsIn(warning) },
    warnings: troubles.flatMap((trouble) => warningsIn(trouble)),
  };
}

export function toFormat3(db: Database): void {
  db.exec(`ALTER TABLE runs ADD COLUMN is_operation INTEGER NOT NULL DEFAULT 0;
    INSERT OR REPLACE INTO meta SELECT 'isUnrated', 'true' FROM jobs LIMIT 1`);
  type Row = { id: number; record: string };
  for (const { id, record } of db.all<Row>('SELECT id, record FROM jobs'))
    db.run(
      'UPDATE jobs SET record = ? WHERE id = ?',
      JSON.stringify(newRecord(JSON.parse(record) as OldRecord)),
      id,
    );
  for (const { id, record } of db.all<Row>('SELECT id, record FROM runs WHERE ended_at IS NULL')) {
    const { verdict, ...run } = JSON.parse(record) as { verdict?: OldVerdict };
    if (verdict)
      db.run(
        'UPDATE runs SET record = ? WHERE id = ?',
        JSON.stringify({ ...run, verdict: newVerdict(verdict) }),
        id,
      );
  }
}
