import { LullError } from '../../base/errors.js';
import { localTime } from '../../base/units.js';
import { MATCH_KINDS } from '../../catalog/patterns.js';
import { plainFailure, warningOf } from '../../catalog/problems.js';
import { type NewsItem, type Outcome, type Task, withWarnings } from '../../engine/index.js';
import { readNamedTime } from '../../time/named-time.js';
import type { Matches } from './match.js';
import { OUTCOME_KEYS, type OutcomeLines } from './outcome-file.js';

/* What becomes of an outcome by what the work has said of itself. */

/** Work that always names a time would otherwise never fail. */
const MAX_NAMED_RETRIES = 100;
const MAX_NEWS = 100;
const MAX_NAMED_LINES = 10;

export interface Report {
  lines: OutcomeLines;
  matches: Matches;
  /** For `notify: output`. */
  printed: string;
}

type Note = (text: string) => void;

const ASKS_FOR_RETRY = plainFailure('it has asked to be tried again', 'asks-for-retry');

function withMatches(outcome: Outcome, matches: Matches): Outcome {
  const kind = MATCH_KINDS.find((one) => matches[one]);
  if (!kind) return outcome;
  const { exitCode } = outcome;
  const words = [exitCode && `exit ${exitCode}`, matches[kind]?.line].filter(Boolean).join(': ');
  const judged = { ...outcome, message: words, fatal: kind === 'fatal' || undefined };
  if (kind === 'retry') return { ...judged, result: 'retry', failure: ASKS_FOR_RETRY };
  if (kind !== 'warning')
    return { ...judged, result: 'failed', failure: plainFailure('its output says that it has failed') };
  const warnings = [warningOf('warning-matched', 'its output has a warning', words)];
  // A pattern wins over an exit code, but does not make a success of work that was killed or has thrown.
  if (outcome.result === 'succeeded' || exitCode === undefined) return withWarnings(outcome, warnings);
  return withWarnings({ ...judged, result: 'succeeded', message: undefined, failure: undefined }, warnings);
}

function timeOf(
  key: 'retryAt' | 'nextAt',
  text: string,
  { zone = 'UTC' }: Task,
  note: Note,
): number | undefined {
  try {
    const time = readNamedTime(key, text, Date.now(), zone);
    note(
      `it asks for its next ${key === 'retryAt' ? 'attempt' : 'run'} at ${localTime(new Date(time).toISOString())}`,
    );
    return time;
  } catch (error) {
    if (!(error instanceof LullError)) throw error;
    note(
      `${key}: ${error.message}; ${key === 'retryAt' ? 'the usual retry applies' : 'the schedule stays as it is'}`,
    );
    return undefined;
  }
}

function withRetry(outcome: Outcome, { lines, matches }: Report, task: Task, note: Note): Outcome {
  const text = lines.retryAt.at(-1) ?? matches.retry?.at;
  if (text === undefined || outcome.fatal) return outcome;
  const message = (outcome.result !== 'succeeded' && outcome.message) || 'it is not done yet';
  const retried: Outcome = { ...outcome, result: 'retry', message, failure: ASKS_FOR_RETRY };
  if (task.attempt <= MAX_NAMED_RETRIES) return { ...retried, retryAt: timeOf('retryAt', text, task, note) };
  note(`retryAt: it has had ${MAX_NAMED_RETRIES} attempts; the usual retry applies`);
  return retried;
}

function newsOf({ lines, printed }: Report, { result }: Outcome, note: Note): NewsItem[] {
  const all = lines.news.filter(Boolean);
  const texts = all.slice(0, MAX_NEWS);
  for (const text of texts) note(`news: ${text}`);
  if (all.length > texts.length)
    note(`news: a run may have ${MAX_NEWS}, so ${all.length - MAX_NEWS} more are left out`);
  const item = (title: string, origin: NewsItem['origin']) => ({ id: '', title, url: null, origin });
  return [
    ...texts.map((text) => item(text, 'line')),
    ...(printed ? [{ ...item(printed, 'output'), isInterim: result === 'retry' || undefined }] : []),
  ];
}

/** `note` writes to the run's log. */
export function judgeReport(given: Outcome, report: Report, task: Task, note: Note): Outcome {
  const { lines } = report;
  for (const unknown of lines.unknown.slice(0, MAX_NAMED_LINES))
    note(`$LULL_OUTCOME: a line must begin with ${OUTCOME_KEYS.join('=, ')}=; this is left out: ${unknown}`);
  const said = lines.warning.filter(Boolean).join('; ');
  const warnings = said ? [warningOf('warning-reported', 'it has reported a warning', said)] : [];
  const outcome = withWarnings(withMatches(given, report.matches), warnings);
  if (task.hook) {
    const isBefore = task.hook === 'before';
    const ignored = (['nextAt', 'news', ...(isBefore ? [] : ['retryAt' as const])] as const).filter(
      (key) => lines[key].length,
    );
    for (const key of ignored)
      note(`${key}: a ${task.hook} hook cannot say that; put it in the job or a step`);
    return isBefore ? withRetry(outcome, report, task, note) : outcome;
  }
  const judged = withRetry(outcome, report, task, note);
  const news = newsOf(report, judged, note);
  const next = lines.nextAt.at(-1);
  return {
    ...judged,
    nextAt: next === undefined ? undefined : timeOf('nextAt', next, task, note),
    news: news.length ? news : undefined,
  };
}
