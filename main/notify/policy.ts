import { HOUR, MINUTE, describeDuration, plural } from '../base/units.js';
import { traitsOf } from '../kinds/index.js';
import { describeFailure, describeLastSuccess } from '../words/health.js';
import type { Notice } from '../contract/notices.js';
import type { EngineEvent } from '../engine/engine.js';
import { lackOf } from '../engine/life/health.js';
import type { Job } from '../engine/life/job.js';
import type { NewsItem } from '../engine/life/run.js';
import type { Health } from '../engine/life/state.js';
import { occurrenceAfter, upcoming } from '../engine/life/timing.js';
import { isByCalendar, periodOf } from '../engine/spec.js';
import type { Effect } from '../engine/turn.js';
import { sinceMidnight } from '../time/times.js';

/* What is worth telling, and in which words. */

type Ended = Extract<Effect, { type: 'ended' }>;

export const NAMED_IN_DIGEST = 4;

export const keyOf = (jobId: number): string => `job-${jobId}`;

function recursWithinTheHour(job: Job, now: number): boolean {
  if (!isByCalendar(job.spec)) return (periodOf(job.spec) ?? HOUR) < HOUR;
  const times = upcoming(job, occurrenceAfter(job, now - HOUR, 'UTC'), 3, 'UTC');
  return times.some((time, index) => (times[index + 1] ?? Infinity) - time < HOUR);
}

function isWorthTelling(job: Job, { run, before }: Ended, failed: boolean): boolean {
  const { spec } = job;
  const byHand = run.cause === 'manual';
  const changed = failed !== before.failures > 0;
  if (spec.notify === 'always') return true;
  // Whoever retried it and cancelled that run has dealt with its notification.
  if (failed) return changed || byHand || before.lastResult === 'cancelled';
  if (changed) return true;
  if (spec.notify === 'failure' || traitsOf(spec).bringsNews) return false;
  if (spec.notify === 'change') return !before.lastResult || before.outputChanged;
  return !before.lastResult || byHand || !recursWithinTheHour(job, run.start);
}

function newsWords(
  name: string,
  news: NewsItem[],
  warning?: string,
): Pick<Notice, 'title' | 'body' | 'url' | 'image'> {
  const titles = news.slice(0, NAMED_IN_DIGEST).map((item) => item.title);
  const body = `${news[0]?.isChange ? '' : `${news.length} new: `}${titles.join(', ')}${news.length > titles.length ? ', …' : ''}${warning ? `\nWarning: ${warning}` : ''}`;
  return { title: name, body, url: news[0]?.url ?? undefined, image: news[0]?.image };
}

export function noticeOfReminder({ id, lastRunId, spec: { name, remind } }: Job): Notice {
  const { text = '', url, reply, choices = [] } = remind ?? {};
  const answers = choices.map((choice) => `answer:${choice}` as const);
  return {
    key: keyOf(id),
    jobId: id,
    runId: lastRunId,
    category: 'reminder',
    title: text,
    body: name,
    url,
    asks: reply ? 'text' : choices.length ? 'choice' : undefined,
    actions: [...answers, ...(reply ? (['reply'] as const) : []), 'snooze'],
  };
}

export function noticeOfResult(ended: Ended): Notice | null {
  const { job, run, outcome, before } = ended;
  if (!job || job.spec.notify === 'never') return null;
  const { name } = job.spec;
  const failed = job.failures > before.failures;
  if (!failed && run.result !== 'succeeded') return null;
  const about = { key: keyOf(job.id), jobId: job.id, runId: run.id };

  if (!failed && job.spec.remind) return noticeOfReminder(job);
  if (!failed && outcome.warning && !(outcome.news?.length && job.spec.notify !== 'failure')) {
    const body = [outcome.warning, outcome.message].filter(Boolean).join('. ');
    return {
      ...about,
      category: 'failure',
      isWarning: true,
      health: 'warning',
      title: `${name} succeeded, with a warning`,
      body,
      actions: ['log'],
    };
  }
  if (!failed && outcome.news?.length && job.spec.notify !== 'failure') {
    return { ...about, category: 'news', ...newsWords(name, outcome.news, outcome.warning), actions: [] };
  }
  if (!isWorthTelling(job, ended, failed)) return null;
  if (failed) {
    const tries = run.attempt > 1 ? ` (after ${run.attempt} attempts)` : '';
    return {
      ...about,
      category: 'failure',
      health: 'failing',
      title: `${name} failed`,
      body: `${job.last?.message ?? 'It gave no reason'}${tries}`,
      actions: ['retry', 'log'],
    };
  }
  const took = `Took ${describeDuration((run.end ?? run.start) - run.start)}`;
  const recovered = before.failures
    ? `It works again, after ${plural(before.failures, 'failure')}`
    : undefined;
  const body = [recovered, outcome.message, took].filter(Boolean).join('. ');
  return { ...about, category: 'success', title: `${name} succeeded`, body, actions: ['log'] };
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

/** Of a job as it stands. `reason` is why it is not running. */
export function noticeOfTrouble(
  job: Job,
  health: Health,
  reason: string,
  now: number,
  isRecall = false,
): Notice {
  const { name } = job.spec;
  const about = { key: keyOf(job.id), jobId: job.id, runId: job.lastRunId, health };
  const last = describeLastSuccess(job, now);
  const still = isRecall ? 'still ' : '';
  if (health === 'unready')
    return {
      ...about,
      category: 'failure',
      title: `${name} ${still}cannot run`,
      body: lackOf(job) ?? '',
      actions: [],
    };
  if (health === 'warning')
    return {
      ...about,
      category: 'failure',
      isWarning: true,
      title: `${name} succeeded, with a warning`,
      body: job.warning ?? '',
      actions: ['retry', 'log'],
    };
  if (health === 'failing') {
    const title = `${name} ${isRecall ? 'is still failing' : 'failed'}`;
    return {
      ...about,
      category: 'failure',
      title,
      body: `${describeFailure(job)}. ${last}`,
      actions: ['retry', 'log'],
    };
  }
  const failure = job.failures > 0 && job.state.is !== 'failed' && describeFailure(job);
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
