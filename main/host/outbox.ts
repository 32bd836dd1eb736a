import { growingPause } from '../base/backoff.js';
import { isLoopback } from '../base/loopback.js';
import { logLine, logged } from '../base/own-log.js';
import { DAY, HOUR, MINUTE, SECOND } from '../base/units.js';
import { REPORT_DAYS } from '../catalog/alerts.js';
import {
  type OutboxQueue,
  type Ping,
  channelsIn,
  isAnyCatchingUp,
  nextReport,
  setChannel,
} from '../engine/index.js';
import type { Alert } from '../alerts/alert.js';
import type { Outside } from './outside.js';
import type { Owner } from './owner.js';

const PAUSES = { first: 5 * SECOND, longest: 5 * MINUTE, askedFor: HOUR };
/** A monitor has long drawn its conclusion by then. An alert is never given up. */
const GIVE_UP_PING = DAY;
/** A channel is in trouble once this many tries in a row have failed. */
const KEEPS_FAILING = 3;
/** How often a report that is due looks whether the jobs have caught up. */
const REPORT_RECHECK = 2 * SECOND;

type Stored<T> = T & { id: number };
/** Undefined where the queue may go on. */
type Setback = { waitMs?: number } | undefined;

/**
 * Sends the pings and alerts that the engine has stored. Each queue goes in order, and none waits for another.
 * Returns a function that lets the tries under way end, and stops it.
 */
export function keepSending(owner: Owner, outside: Outside): () => Promise<void> {
  const { engine, store, events } = owner;
  const { outbox } = store;
  const busy = new Map<string, Promise<void>>();
  /** The queues that failed, and are left alone until their timer or the network's return. */
  const resting = new Map<string, () => void>();
  const pingWarnings = new Map<string, () => void>();
  let wasOffline = false;
  let isStopped = false;
  const isOffline = () => engine.signals().online === false;

  async function tryPing(queue: OutboxQueue, ping: Stored<Ping>): Promise<Setback> {
    const { id, job, at, tries } = ping;
    // Only the latest is still news by the time that it gets through.
    if (tries && outbox.count(queue) > 1) return void (await engine.submit(() => outbox.keepLatest(queue)));
    const { result, message } =
      isOffline() && !isLoopback(queue.to)
        ? { result: 'retry', message: 'offline' }
        : await (await import('../alerts/ping.js')).sendPing(queue.to, ping, outside);
    if (result === 'retry' && engine.clock.now() - at < GIVE_UP_PING) return {};
    pingWarnings.get(job)?.();
    pingWarnings.delete(job);
    if (result !== 'succeeded')
      pingWarnings.set(job, owner.warn(`The ping of ${job} did not get through: ${message ?? 'no answer'}`));
    return void (await engine.submit(() => outbox.remove(id)));
  }

  async function tryAlert(queue: OutboxQueue, alert: Stored<Alert>): Promise<Setback> {
    const channelNow = () => channelsIn(store).find(({ name }) => name === queue.to);
    const channel = channelNow();
    if (!channel) return void (await engine.submit(() => outbox.clear(queue)));
    const { sendAlert } = await import('../alerts/alert.js');
    const { result, message, retryAfterMs } = await sendAlert(channel, alert, outside);
    const hasArrived = result === 'succeeded';
    const what = `the alert "${alert.event}" of "${alert.job}" to "${queue.to}"`;
    logLine(hasArrived ? `sent ${what}` : `could not send ${what}: ${message}`, hasArrived ? 'info' : 'warn');
    const keepsFailing = (alert.tries ?? 0) + 1 >= KEEPS_FAILING && !isOffline();
    const trouble = hasArrived ? undefined : keepsFailing ? message : channel.trouble;
    await engine.submit(() => {
      const current = channelNow();
      if (hasArrived) outbox.remove(alert.id);
      if (current && current.trouble !== trouble) setChannel(store, queue.to, { ...current, trouble });
    });
    events.publish({ type: trouble === channel.trouble ? 'notices' : 'status' });
    return hasArrived ? undefined : { waitMs: retryAfterMs };
  }

  function rest(key: string, ms: number): void {
    if (isStopped) return void resting.set(key, () => undefined);
    resting.set(
      key,
      engine.clock.after(ms, () => void (resting.delete(key) && sendAll())),
    );
  }

  async function sendQueue(key: string, queue: OutboxQueue): Promise<void> {
    for (let message = outbox.first(queue); message; message = outbox.first(queue)) {
      const { id, tries = 0 } = message;
      const setback = await (message.kind === 'ping' ? tryPing(queue, message) : tryAlert(queue, message));
      if (!setback) continue;
      const pause = growingPause(PAUSES, tries);
      rest(key, Math.max(pause, Math.min(PAUSES.askedFor, setback.waitMs ?? 0)));
      return engine.submit(() => outbox.noteFailedTry(id));
    }
  }

  async function queueReports(): Promise<void> {
    if (isAnyCatchingUp(store, engine.clock.now(), engine.situation()))
      return rest('reports', REPORT_RECHECK);
    const [{ reportOf }, { reportLines }] = await Promise.all([
      import('../views/report.js'),
      import('../words/report.js'),
    ]);
    const now = engine.clock.now();
    for (const { name, report, reportAt = Infinity, withLog, isHeld } of channelsIn(store)) {
      if (!report || isHeld || reportAt > now) continue;
      const period = REPORT_DAYS[report] * DAY;
      const message = reportLines(await reportOf(owner, now - period), withLog).join('\n');
      await engine.submit(() => {
        const current = channelsIn(store).find((one) => one.name === name);
        if (current?.reportAt !== reportAt) return;
        outbox.add(name, { kind: 'alert', event: 'report', job: 'Lull', runId: 0, at: now, message });
        setChannel(store, name, {
          ...current,
          reportAt: reportAt + (Math.floor((now - reportAt) / period) + 1) * period,
        });
      });
    }
  }

  function begin(key: string, work: () => Promise<void>): void {
    if (busy.has(key) || resting.has(key)) return;
    const done = work().catch((error: unknown) => {
      logged('sending alerts and pings')(error);
      if (!resting.has(key)) rest(key, PAUSES.longest);
    });
    busy.set(
      key,
      done.finally(() => void (busy.delete(key) && sendAll())),
    );
  }

  function sendAll(): void {
    if (nextReport(store) <= engine.clock.now()) begin('reports', queueReports);
    for (const queue of outbox.queues())
      begin(`${queue.kind} ${queue.to}`, () => sendQueue(`${queue.kind} ${queue.to}`, queue));
  }

  function endRests(): void {
    for (const cancel of resting.values()) cancel();
    resting.clear();
  }

  const unlisten = engine.listen(({ type }) => {
    if (type !== 'turn') return;
    if (resting.size && wasOffline && !isOffline()) endRests();
    sendAll();
    wasOffline = (busy.size > 0 || resting.size > 0) && isOffline();
  });
  // A channel that has been mended, or has passed its test, is tried at once.
  owner.onChannelMended = () => {
    endRests();
    sendAll();
  };
  return async () => {
    unlisten();
    isStopped = true;
    for (const cancel of resting.values()) cancel();
    // `run-due` ends as soon as the jobs have caught up.
    resting.delete('reports');
    sendAll();
    while (busy.size) await Promise.all(busy.values());
  };
}
