import { HOUR, MINUTE, describeDuration, describeTime, plural } from '../base/units.js';
import { traitsOf } from '../catalog/work/index.js';
import type { Notice } from '../contract/notices.js';
import type { EngineEvent } from '../engine/engine.js';
import type { Job } from '../engine/life/job.js';
import type { NewsItem } from '../engine/life/run.js';
import { occurrenceAfter, upcoming } from '../engine/life/timing.js';
import { isByCalendar, periodOf } from '../engine/spec.js';
import type { Effect } from '../engine/turn.js';
import { sinceMidnight } from '../time/times.js';

/* What is worth telling, and in which words. */

type Ended = Extract<Effect, { type: 'ended' }>;

const NAMED_IN_DIGEST = 4;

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
  if (failed) return changed || byHand;
  if (changed) return true;
  if (spec.notify === 'failure' || traitsOf(spec).bringsNews) return false;
  if (spec.notify === 'change') return !before.hadResult || before.outputChanged;
  return !before.hadResult || byHand || !recursWithinTheHour(job, run.start);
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
  // A run that was cut off and must not be repeated is a failure too.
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

export function noticeOfOverdue(job: Job, reason: string, now: number): Notice {
  const last =
    job.lastSuccessAt === undefined
      ? 'It has never succeeded'
      : `It last succeeded ${describeTime(job.lastSuccessAt, now)}`;
  const failure =
    job.last?.result === 'failed' && job.state.is !== 'failed'
      ? `Its last run failed: ${job.last.message ?? 'no reason given'}`
      : undefined;
  const body = [last, failure, reason].filter(Boolean).join('. ');
  return {
    key: keyOf(job.id),
    category: 'overdue',
    jobId: job.id,
    title: `${job.spec.name} is overdue`,
    body,
    actions: ['retry'],
  };
}

/** Counts a burst of notices, holding on to just the few that a digest names. */
export class Digest {
  private readonly counts = { failure: 0, warning: 0, overdue: 0, news: 0, success: 0 };
  private named: Notice[] = [];

  add(notice: Notice): void {
    const kind = notice.isWarning ? 'warning' : notice.category;
    if (kind in this.counts) this.counts[kind as keyof Digest['counts']] += 1;
    const badFirst = (a: Notice, b: Notice) =>
      Number(a.category === 'success') - Number(b.category === 'success');
    this.named = [...this.named, notice].sort(badFirst).slice(0, NAMED_IN_DIGEST);
  }

  get size(): number {
    return Object.values(this.counts).reduce((sum, count) => sum + count);
  }

  notice(): Notice {
    const { failure, warning, overdue, news, success } = this.counts;
    const parts = [
      failure && `${failure} failed`,
      warning && `${warning} with a warning`,
      overdue && `${overdue} overdue`,
      news && `${news} with news`,
      success && `${success} succeeded`,
    ];
    const lines = this.named.map(({ title, body, category }) =>
      category === 'news' ? `${title}: ${body}` : title,
    );
    if (this.size > lines.length) lines.push(`and ${this.size - lines.length} more`);
    return {
      key: 'digest',
      category: failure || warning ? 'failure' : overdue ? 'overdue' : news ? 'news' : 'success',
      title: `${plural(this.size, 'job')}: ${parts.filter(Boolean).join(', ')}`,
      body: lines.join('\n'),
      actions: [],
    };
  }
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
