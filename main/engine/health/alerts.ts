import { describeDuration } from '../../base/units.js';
import type { AlertChannel, AlertEvent } from '../../catalog/alerts.js';
import { type Problem, describeProblem, keyOfProblem } from '../../catalog/problems.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';
import type { SentAlert } from './record.js';
import { setHealth } from './rule.js';
import type { Draft, Job } from '../life/job.js';
import type { NewsItem } from '../life/run.js';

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

/** Sends an alert to each channel that `wants` it and has not had it, and notes that. */
function alertOnce(
  turn: Turn,
  job: Draft,
  { event, key }: Omit<SentAlert, 'channel'>,
  [message, quoting]: [message: string, quoting: string],
  wants: (channel: AlertChannel) => boolean = () => true,
): void {
  for (const channel of channelsOf(turn.store, job)) {
    const { alerts = [] } = job.health;
    const isSent = alerts.some(
      (sent) => sent.channel === channel.name && sent.event === event && sent.key === key,
    );
    if (isSent || !wants(channel)) continue;
    send(turn, job, channel, event, message, quoting);
    setHealth(job, { alerts: [...alerts, { channel: channel.name, event, key }] });
  }
}

const hasHad = ({ health }: Job, { name }: AlertChannel, event: SentAlert['event']): boolean =>
  health.alerts?.some((sent) => sent.channel === name && sent.event === event) ?? false;

/** Drops the record of the alerts that are over, so that the same trouble is news when it comes again. */
export function forgetAlerts(job: Draft, isOver: (sent: SentAlert) => boolean): void {
  const alerts = job.health.alerts?.filter((sent) => !isOver(sent));
  setHealth(job, { alerts: alerts?.length ? alerts : undefined });
}

export function alertOfFailure(turn: Turn, job: Draft, failure: Problem): void {
  const { failures } = job.health;
  const streak = failures > 1 ? ` (${failures} failures in a row)` : '';
  alertOnce(
    turn,
    job,
    { event: 'failed', key: keyOfProblem(failure) },
    [failure.summary + streak, describeProblem(failure) + streak],
    ({ after }) => failures >= after,
  );
}

export function alertOfSuccess(turn: Turn, job: Draft, warnings: Problem[]): void {
  for (const channel of channelsOf(turn.store, job)) {
    const isRecovery = hasHad(job, channel, 'failed') || hasHad(job, channel, 'overdue');
    if (isRecovery) send(turn, job, channel, 'recovered', 'It has succeeded again.');
    if (!isRecovery || !channel.events.includes('recovered'))
      send(turn, job, channel, 'succeeded', 'It has succeeded.');
  }
  const standing = warnings.map(keyOfProblem);
  if (job.health.alerts)
    forgetAlerts(job, ({ event, key = '' }) => event !== 'warning' || !standing.includes(key));
  alertOfWarnings(turn, job, warnings);
}

export function alertOfWarnings(turn: Turn, job: Draft, warnings: Problem[]): void {
  for (const warning of warnings)
    alertOnce(turn, job, { event: 'warning', key: keyOfProblem(warning) }, [
      warning.summary,
      describeProblem(warning),
    ]);
}

export function alertOfOverdue(
  turn: Turn,
  job: Draft,
  { summary, reason }: { summary: string; reason: string },
): void {
  const { lastSuccessAt } = job;
  const since = lastSuccessAt
    ? `No success for ${describeDuration(turn.now - lastSuccessAt)}`
    : 'It has never succeeded';
  alertOnce(
    turn,
    job,
    { event: 'overdue' },
    [`${since}. ${summary}`, `${since}. ${reason}`],
    (channel) => !(hasHad(job, channel, 'failed') && channel.events.includes('failed')),
  );
}
