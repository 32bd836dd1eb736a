import { describeDuration } from '../../base/units.js';
import type { AlertChannel, AlertEvent } from '../../catalog/alerts.js';
import { type Problem, describeProblem, keyOfProblem } from '../../catalog/problems.js';
import type { Store } from '../tables.js';
import type { Turn } from '../turn.js';
import { flapsOf, isFlapping } from './flapping.js';
import { type SentAlert, foundBy } from './record.js';
import { setHealth } from './rule.js';
import type { Draft, Job } from '../life/job.js';
import type { NewsItem } from '../life/run.js';
import { type JobDestination, statusOf } from '../destinations/list.js';

/* Alerts are stored with the commit that causes them, once for each change. What sends them is outside the engine. */

const NAMED_NEWS = 10;

export const channelsIn = (store: Store): AlertChannel[] => store.getMeta('channels') ?? [];

export const nextReport = (store: Store): number =>
  Math.min(...channelsIn(store).map(({ reportAt = Infinity, isHeld }) => (isHeld ? Infinity : reportAt)));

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
  return channelsIn(store).filter(({ name, isHeld }) => !isHeld && (alerts?.includes(name) ?? true));
}

export function releaseChannels(store: Store): void {
  for (const channel of channelsIn(store))
    if (channel.isHeld) setChannel(store, channel.name, { ...channel, isHeld: undefined });
}

function send(
  { store, now }: Turn,
  job: Job,
  channel: AlertChannel,
  what: AlertEvent | 'flapping',
  message: string,
  quoting?: string,
): void {
  const event = what === 'flapping' ? 'failed' : what;
  if (!channel.events.includes(event)) return;
  const about = { job: job.spec.name, runId: job.lastRunId ?? 0, at: now };
  store.outbox.add(channel.name, {
    kind: 'alert',
    event,
    ...about,
    message,
    quoting: channel.withLog ? quoting : undefined,
    isFlapping: what === 'flapping' || undefined,
  });
}

export function queueAlert(turn: Turn, job: Job, event: AlertEvent, message: string): void {
  for (const channel of channelsOf(turn.store, job)) send(turn, job, channel, event, message);
}

function describeNews(news: NewsItem[]): string {
  const lines = news.slice(0, NAMED_NEWS).map(({ title, url }) => [title, url].filter(Boolean).join(' '));
  return [...lines, ...(news.length > lines.length ? [`and ${news.length - lines.length} more`] : [])].join(
    '\n',
  );
}

/** What a job has merely printed is part of its log, and goes only to a channel that may have that. */
export function alertOfNews(turn: Turn, job: Job, news: NewsItem[]): void {
  const meant = describeNews(news.filter(({ origin }) => origin !== 'output'));
  for (const channel of channelsOf(turn.store, job))
    send(turn, job, channel, 'news', meant || 'It has printed something.', describeNews(news));
}

/** Sends an alert to each channel that `wants` it and has not had it, and notes that. */
function alertOnce(
  turn: Turn,
  job: Draft,
  { event, key, destination }: Omit<SentAlert, 'channel'>,
  [message, quoting]: [message: string, quoting: string],
  wants: (channel: AlertChannel) => boolean = () => true,
): void {
  for (const channel of channelsOf(turn.store, job)) {
    const { alerts = [] } = job.health;
    const isSent = alerts.some(
      (sent) =>
        sent.channel === channel.name &&
        sent.event === event &&
        sent.key === key &&
        sent.destination === destination,
    );
    if (isSent || !wants(channel)) continue;
    send(turn, job, channel, event, message, quoting);
    setHealth(job, { alerts: [...alerts, { channel: channel.name, event, key, destination }] });
  }
}

const hasHad = (
  { health }: Job,
  { name }: AlertChannel,
  event: SentAlert['event'],
  destination?: string,
): boolean =>
  health.alerts?.some(
    (sent) => sent.channel === name && sent.event === event && sent.destination === destination,
  ) ?? false;

/** Drops the record of the alerts that are over, so that the same trouble is news when it comes again. */
export function forgetAlerts(job: Draft, isOver: (sent: SentAlert) => boolean): void {
  const alerts = job.health.alerts?.filter((sent) => !isOver(sent));
  setHealth(job, { alerts: alerts?.length ? alerts : undefined });
}

export function alertOfFailure(
  turn: Turn,
  job: Draft,
  failure: Problem,
  failures = job.health.failures,
): void {
  const about = { key: keyOfProblem(failure), destination: failure.destination };
  if (isFlapping(job)) {
    const words = (cause: string) =>
      `It is flapping: it fails, works and fails again (${cause}). You will hear when it has settled.`;
    const wants = ({ after }: AlertChannel) => Math.max(flapsOf(job.health), failures) >= after;
    const told: [string, string] = [words(failure.summary), words(describeProblem(failure))];
    return alertOnce(turn, job, { event: 'flapping', ...about }, told, wants);
  }
  const streak = failures > 1 ? ` (${failures} failures in a row)` : '';
  alertOnce(
    turn,
    job,
    { event: 'failed', ...about },
    [failure.summary + streak, describeProblem(failure) + streak],
    ({ after }) => failures >= after,
  );
}

/** For a job that was flapping, and no longer is. One that has settled on failing is then alerted as failed. */
export function alertOfSettling(turn: Turn, job: Draft, hasFailed: boolean): void {
  const told = job.health.alerts?.filter(({ event }) => event === 'flapping') ?? [];
  if (!told.length || isFlapping(job)) return;
  for (const channel of hasFailed ? [] : channelsOf(turn.store, job))
    if (told.some((sent) => sent.channel === channel.name))
      send(turn, job, channel, 'recovered', 'It has settled, and keeps succeeding.');
  forgetAlerts(job, (sent) => told.includes(sent));
}

/** Of the job as a whole, or of one destination. Gives the channels that have heard of it. */
export function alertOfRecovery(turn: Turn, job: Draft, destination?: JobDestination): AlertChannel[] {
  const { name, label } = destination ?? {};
  const told = channelsOf(turn.store, job).filter(
    (channel) => hasHad(job, channel, 'failed', name) || hasHad(job, channel, 'overdue', name),
  );
  for (const channel of told)
    send(
      turn,
      job,
      channel,
      'recovered',
      label ? `${label}: it has succeeded again.` : 'It has succeeded again.',
    );
  const standing = foundBy(job.health, 'warning').map(keyOfProblem);
  if (job.health.alerts)
    forgetAlerts(job, ({ event, key = '', destination: own }) =>
      event === 'warning' ? !standing.includes(key) : event !== 'flapping' && own === name,
    );
  return told.filter(({ events }) => events.includes('recovered'));
}

export function alertOfSuccess(turn: Turn, job: Draft, warnings: Problem[]): void {
  const told = alertOfRecovery(turn, job).map(({ name }) => name);
  for (const channel of channelsOf(turn.store, job))
    if (!told.includes(channel.name)) send(turn, job, channel, 'succeeded', 'It has succeeded.');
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
  destination?: JobDestination,
): void {
  const { lastSuccessAt } = destination ? statusOf(job, destination.key) : job;
  const since = lastSuccessAt
    ? `No success for ${describeDuration(turn.now - lastSuccessAt)}`
    : 'It has never succeeded';
  const about = (name: string | undefined, words: string) => `${name ? `${name}: ` : ''}${since}. ${words}`;
  alertOnce(
    turn,
    job,
    { event: 'overdue', destination: destination?.name },
    [about(destination?.label, summary), about(destination?.name, reason)],
    (channel) => !(hasHad(job, channel, 'failed', destination?.name) && channel.events.includes('failed')),
  );
}
