import { describeDuration } from '../../base/units.js';
import type { AlertChannel, AlertEvent } from '../../catalog/alerts.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';
import type { Job } from './job.js';
import type { NewsItem } from './run.js';

/* Alerts are stored with the commit that causes them, once for each change. What sends them is outside the engine. */

const NAMED_NEWS = 10;

export const channelsIn = (store: Store): AlertChannel[] => store.getMeta('channels') ?? [];

export const nextReport = (store: Store): number =>
  Math.min(...channelsIn(store).map(({ reportAt }) => reportAt ?? Infinity));

export const channelWarnings = (store: Store): string[] =>
  channelsIn(store).flatMap(({ name, trouble }) =>
    trouble ? `Alerts to "${name}" do not arrive: ${trouble}` : [],
  );

/** Undefined removes it. */
export function setChannel(store: Store, name: string, channel: AlertChannel | undefined): void {
  const all = [...channelsIn(store).filter((other) => other.name !== name), ...(channel ? [channel] : [])];
  store.setMeta(
    'channels',
    all.sort((a, b) => a.name.localeCompare(b.name)),
  );
}

function channelsOf(store: Store, { spec: { alerts }, isTrial }: Job): AlertChannel[] {
  if (isTrial || alerts === 'none') return [];
  return channelsIn(store).filter(({ name }) => alerts?.includes(name) ?? true);
}

/** For work that has given no summary. Its own words may name a file, or quote what it has read. */
const unsummarized = ({ spec }: Job): string =>
  spec.script ? 'its script reported a problem' : 'The details stay on the computer; see its log';

function send(
  { store, now }: Turn,
  job: Job,
  channel: AlertChannel,
  event: AlertEvent,
  message: string,
  quoting?: string,
): void {
  if (!channel.events.includes(event)) return;
  const about = { job: job.spec.name, runId: job.lastRunId ?? 0, at: now };
  store.outbox.add(channel.name, {
    kind: 'alert',
    event,
    ...about,
    message,
    quoting: channel.withLog ? quoting : undefined,
  });
}

export function queueAlert(turn: Turn, job: Job, event: AlertEvent, message: string): void {
  for (const channel of channelsOf(turn.store, job)) send(turn, job, channel, event, message);
}

export function describeNews(news: NewsItem[]): string {
  const lines = news.slice(0, NAMED_NEWS).map(({ title, url }) => [title, url].filter(Boolean).join(' '));
  return [...lines, ...(news.length > lines.length ? [`and ${news.length - lines.length} more`] : [])].join(
    '\n',
  );
}

type Heard = NonNullable<Job['alerted']>[number][1];

/** `tell` is given what each channel last heard of this job, and returns what it has heard now. */
function tellEach(
  turn: Turn,
  job: Job,
  tell: (channel: AlertChannel, heard?: Heard) => Heard | undefined,
): void {
  const before = new Map(job.alerted);
  const alerted = channelsOf(turn.store, job).flatMap((channel): [string, Heard][] => {
    const heard = tell(channel, before.get(channel.name));
    return heard ? [[channel.name, heard]] : [];
  });
  job.alerted = alerted.length ? alerted : undefined;
}

export function alertOfFailure(turn: Turn, job: Job, summary = unsummarized(job)): void {
  const { failures, failure } = job;
  const message = failure?.message ?? 'it gave no reason';
  const streak = failures > 1 ? ` (${failures} failures in a row)` : '';
  tellEach(turn, job, (channel, heard) => {
    if (heard === 'failed' || failures < channel.after) return heard;
    send(turn, job, channel, 'failed', summary + streak, message + streak);
    return 'failed';
  });
}

export function alertOfSuccess(turn: Turn, job: Job, summary: string | undefined): void {
  const { warning } = job;
  tellEach(turn, job, (channel, heard) => {
    const isRecovery = heard === 'failed' || heard === 'overdue';
    if (isRecovery) send(turn, job, channel, 'recovered', 'It has succeeded again.');
    if (!isRecovery || !channel.events.includes('recovered'))
      send(turn, job, channel, 'succeeded', 'It has succeeded.');
    if (warning && heard !== 'warning')
      send(turn, job, channel, 'warning', summary ?? unsummarized(job), warning);
    return warning ? 'warning' : undefined;
  });
}

export function alertOfOverdue(
  turn: Turn,
  job: Job,
  { summary, reason }: { summary: string; reason: string },
): void {
  const { lastSuccessAt } = job;
  const since = lastSuccessAt
    ? `No success for ${describeDuration(turn.now - lastSuccessAt)}`
    : 'It has never succeeded';
  tellEach(turn, job, (channel, heard) => {
    if (heard === 'overdue' || (heard === 'failed' && channel.events.includes('failed'))) return heard;
    send(turn, job, channel, 'overdue', `${since}. ${summary}`, `${since}. ${reason}`);
    return 'overdue';
  });
}
