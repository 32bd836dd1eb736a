import { HOUR, MINUTE, describeDuration, plural } from '../base/units.js';
import {
  type Problem,
  describeProblem,
  describeWarnings,
  keyOfProblem,
  uniqueProblems,
} from '../catalog/problems.js';
import { tidy } from '../base/text.js';
import { MAX_BODY, type Notice, type NoticeAction } from '../contract/notices.js';
import {
  type Effect,
  type EngineEvent,
  type Finder,
  type Health,
  type Job,
  type NewsItem,
  type Run,
  type Standing,
  TROUBLES,
  firstFoundBy,
  foundBy,
  hasFailed,
  isByCalendar,
  isFlapping,
  mostPressingFirst,
  occurrenceAfter,
  periodOf,
  roundOf,
  standingProblems,
  upcoming,
} from '../engine/index.js';
import { reminderOf, traitsOf } from '../kinds/index.js';
import { sinceMidnight } from '../time/times.js';
import { describeFailure } from '../views/problem.js';
import { nameOfOperation } from '../words/actions.js';
import { describeLastSuccess } from '../words/health.js';
import type { JobView } from '../contract/views.js';

/* What is worth telling, and in which words. */

type Ended = Extract<Effect, { type: 'ended' }>;

export const NAMED_IN_DIGEST = 4;

export const keyOf = (jobId: number): string => `job-${jobId}`;

function recursWithinTheHour(job: Job, now: number): boolean {
  if (!isByCalendar(job.spec)) return (periodOf(job.spec) ?? HOUR) < HOUR;
  const times = upcoming(job, occurrenceAfter(job, now - HOUR, 'UTC'), 3, 'UTC');
  return times.some((time, index) => (times[index + 1] ?? Infinity) - time < HOUR);
}

function isWorthTelling(job: Job, { run, before, outcome }: Ended, failed: boolean): boolean {
  const { spec } = job;
  const byHand = run.cause === 'manual';
  const wasFailing = firstFoundBy(before.health, 'failure') !== undefined;
  if (spec.notify === 'always' || (spec.notify === 'output' && outcome.news?.length)) return true;
  if (isFlapping(job) && !byHand) return isNew(job, before, 'warning');
  if (isFlapping(before)) return true;
  // One destination's success is no news while another is failing.
  if (!failed && hasFailed(job)) return byHand;
  if (failed !== wasFailing) return true;
  // Whoever retried it and cancelled that run has dealt with its notification.
  if (failed)
    return (
      byHand ||
      before.lastResult === 'cancelled' ||
      isNew(job, before, 'failure') ||
      isNew(job, before, 'warning')
    );
  if (spec.notify === 'failure' || spec.notify === 'output' || traitsOf(spec).bringsNews) return false;
  if (spec.notify === 'change') return !before.lastResult || before.outputChanged;
  return !before.lastResult || byHand || !recursWithinTheHour(job, run.start);
}

/** Whether that finder has found a problem that the job did not have before its run. */
function isNew({ health }: Job, before: Standing, finder: Finder): boolean {
  const known = foundBy(before.health, finder).map(keyOfProblem);
  return foundBy(health, finder).some((problem) => !known.includes(keyOfProblem(problem)));
}

/** The buttons for some problems: their first remedy, and the log. */
function actionsFor(problems: Problem[]): NoticeAction[] {
  const remedy = problems.find((problem) => problem.remedy && problem.remedy !== 'log')?.remedy;
  if (!remedy) return ['log'];
  return [remedy === 'run' ? 'retry' : `remedy:${remedy}`, 'log'];
}

function newsWords(
  name: string,
  news: NewsItem[],
  warning?: string,
): Pick<Notice, 'title' | 'body' | 'url' | 'image'> {
  const note = warning ? `\nWarning: ${warning}` : '';
  if (news.some(({ origin }) => origin))
    return { title: name, body: tidy(news.map(({ title }) => title).join('\n'), MAX_BODY - 100) + note };
  const titles = news.slice(0, NAMED_IN_DIGEST).map((item) => item.title);
  const body = `${news[0]?.isChange ? '' : `${news.length} new: `}${titles.join(', ')}${news.length > titles.length ? ', …' : ''}${note}`;
  return { title: name, body, url: news[0]?.url ?? undefined, image: news[0]?.image };
}

export function noticeOfReminder({ id, lastRunId, spec }: Job): Notice {
  const { text = '', url, reply, choices = [] } = reminderOf(spec) ?? {};
  const choosing = choices.length ? 'choice' : undefined;
  const answers = choices.map((choice) => `answer:${choice}` as const);
  return {
    key: keyOf(id),
    jobId: id,
    runId: lastRunId,
    category: 'reminder',
    title: text,
    body: spec.name,
    url,
    asks: reply ? 'text' : choosing,
    actions: [...answers, ...(reply ? (['reply'] as const) : []), 'snooze'],
  };
}

function noticeOfFailure(job: Job, ended: Ended): Notice | null {
  const { run } = ended;
  const isRetried = run.result === 'retry';
  // A run by hand is told of at its first failure, and again when its retries are over.
  const { retries = 0, namedRetries = 0 } = roundOf(job) ?? {};
  if (isRetried ? retries + namedRetries !== 1 : !isWorthTelling(job, ended, true)) return null;
  const failures = foundBy(job.health, 'failure');
  const tries = run.attempt > 1 ? ` (after ${run.attempt} attempts)` : '';
  const cause = isRetried ? ended.outcome.message : job.last?.message;
  return {
    key: keyOf(job.id),
    jobId: job.id,
    runId: run.id,
    category: 'failure',
    health: 'failing',
    title: `${job.spec.name} failed`,
    body: `${cause ?? 'It gave no reason'}${isRetried ? '. Lull will try again' : tries}${run.warning ? `\nWarning: ${run.warning}` : ''}`,
    actions: actionsFor(failures),
  };
}

function noticeOfSuccess(job: Job, ended: Ended): Notice | null {
  const { run, outcome, before } = ended;
  const { name, notify } = job.spec;
  const about = { key: keyOf(job.id), jobId: job.id, runId: run.id };
  if (reminderOf(job.spec)) return noticeOfReminder(job);
  if (outcome.news?.length && notify !== 'failure')
    return { ...about, category: 'news', ...newsWords(name, outcome.news, run.warning), actions: [] };
  // A warning that stands is told again only where the success would be.
  const isAskedFor = run.warning !== undefined && run.cause === 'manual';
  if (!isAskedFor && !isNew(job, before, 'warning') && !isWorthTelling(job, ended, false)) return null;
  const warnings = uniqueProblems(mostPressingFirst(foundBy(job.health, 'warning')));
  if (run.warning)
    return {
      ...about,
      category: 'failure',
      isWarning: true,
      health: hasFailed(job) ? 'failing' : 'warning',
      title: `${name} succeeded, with a warning`,
      body: [describeWarnings(warnings), outcome.message].filter(Boolean).join('. '),
      actions: actionsFor(warnings),
    };
  const { failures } = before.health;
  const took = `Took ${describeDuration((run.end ?? run.start) - run.start - (run.pausedMs ?? 0))}`;
  const recovered = failures > 0 && !hasFailed(job) && `It works again, after ${plural(failures, 'failure')}`;
  const settled = isFlapping(before) && !isFlapping(job) && 'It has settled';
  const body = [settled || recovered, outcome.message, took].filter(Boolean).join('. ');
  return {
    ...about,
    category: 'success',
    isAwaited: run.cause === 'manual' || undefined,
    title: `${name} succeeded`,
    body,
    actions: ['log'],
  };
}

const noticeOfFlapping = (job: Job, run: Run): Notice => ({
  key: keyOf(job.id),
  jobId: job.id,
  runId: run.id,
  category: 'failure',
  isFlapping: true,
  title: `${job.spec.name} is flapping`,
  body: `It fails, works and fails again: ${job.last?.message ?? 'it gave no reason'}. You will hear when it has settled`,
  actions: ['log'],
});

export function noticeOfResult(ended: Ended): Notice | null {
  const { job, run, before } = ended;
  if (!job || job.spec.notify === 'never') return null;
  if (isFlapping(job) && !isFlapping(before) && run.cause !== 'manual') return noticeOfFlapping(job, run);
  const isFailedByHand = run.result === 'retry' && run.cause === 'manual' && hasFailed(job);
  if (job.health.failures > before.health.failures || isFailedByHand) return noticeOfFailure(job, ended);
  return run.result === 'succeeded' ? noticeOfSuccess(job, ended) : null;
}

export const noticeOfHook = ({ run, text, url }: Extract<EngineEvent, { type: 'reminder' }>): Notice => ({
  key: `hook-${run.id}-${text}`,
  category: 'reminder',
  jobId: run.jobId,
  title: text,
  body: run.job,
  url,
  actions: [],
});

/** Of a job as it stands, and as it is shown. */
export function noticeOfTrouble(
  job: Job,
  health: Health,
  { reason, problems: shown }: JobView,
  now: number,
  isRecall = false,
): Notice {
  const { name } = job.spec;
  const about = { key: keyOf(job.id), jobId: job.id, runId: job.lastRunId, health };
  const last = describeLastSuccess(job, now);
  const still = isRecall ? 'still ' : '';
  const problems = uniqueProblems(standingProblems(job).filter(({ finder }) => TROUBLES[finder] === health));
  if (health === 'unready')
    return {
      ...about,
      category: 'failure',
      title: `${name} ${still}cannot run`,
      body: problems.map(describeProblem).join('; '),
      actions: actionsFor(problems).filter((action) => action !== 'log'),
    };
  if (health === 'warning')
    return {
      ...about,
      category: 'failure',
      isWarning: true,
      title: `${name} succeeded, with a warning`,
      body: problems.map(describeProblem).join('; '),
      actions: actionsFor(problems),
    };
  if (health === 'failing') {
    const title = `${name} ${isRecall ? 'is still failing' : 'failed'}`;
    return {
      ...about,
      category: 'failure',
      title,
      body: `${describeFailure(job)}. ${last}`,
      actions: problems.length ? actionsFor(problems) : ['retry', 'log'],
    };
  }
  const behind = shown.filter((one) => one.code === 'overdue' && one.destination);
  if (behind.length)
    return {
      ...about,
      category: 'overdue',
      title: `${name} is ${still}overdue`,
      body: behind.map(describeProblem).join('. '),
      actions: [],
    };
  const failure = hasFailed(job) && job.state.is !== 'failed' && describeFailure(job);
  const body = [last, failure, reason].filter(Boolean).join('. ');
  return { ...about, category: 'overdue', title: `${name} is ${still}overdue`, body, actions: ['retry'] };
}

/** How long the quiet hours still last at `now`; 0 outside them. */
export function quietFor(hours: { from: string; to: string } | null, now: number): number {
  if (!hours) return 0;
  const minutesOf = (time: string) => sinceMidnight(time) / MINUTE;
  const date = new Date(now);
  const sinceStart = (minutes: number) => (minutes - minutesOf(hours.from) + 1440) % 1440;
  const left = sinceStart(minutesOf(hours.to)) - sinceStart(date.getHours() * 60 + date.getMinutes());
  return left > 0 ? left * 60_000 - date.getSeconds() * 1000 : 0;
}

/** Nobody may be waiting for it any more, since Lull or the computer went down. */
export const noticeOfCutOff = ({ id, jobId, job, operation = '' }: Run): Notice => ({
  key: `operation-${id}`,
  category: 'failure',
  jobId: jobId || undefined,
  runId: id,
  title: `${nameOfOperation(operation)} cut off: ${job}`,
  body: 'Lull or the computer went down before its end. Start it again',
  actions: jobId ? ['log'] : [],
});
