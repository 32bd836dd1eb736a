import { isLoopback } from '../base/loopback.js';
import { DAY, MINUTE, SECOND } from '../base/units.js';
import type { Engine } from '../engine/engine.js';
import type { Outcome } from '../engine/life/run.js';
import type { Ping } from '../engine/tables.js';
import { loneTask } from './lone-task.js';
import type { NetworkParts } from './network/parts.js';

const PAUSES = { first: 5 * SECOND, longest: 5 * MINUTE };
/** A monitor has long drawn its conclusion by then. */
const GIVE_UP_AFTER = DAY;
const PATIENCE = 10 * SECOND;
const SUFFIXES = { start: '/start', succeeded: '', failed: '/fail' };

async function sendPing({ url, event, job }: Ping, parts: NetworkParts): Promise<Outcome> {
  const [{ runGuarded }, { runHttp }] = await Promise.all([
    import('./guard.js'),
    import('./transfer/http.js'),
  ]);
  const context = { ...parts, log: { write: () => undefined } };
  // The address may be a secret as a whole, so its ending is added once that is filled in.
  const worker: typeof runHttp = (task, guarded) => {
    const address =
      task.work.http?.url.replace(/\/*(?=[?#]|$)/, (slashes) => SUFFIXES[event] || slashes) ?? '';
    return runHttp({ ...task, work: { http: { url: address } } }, guarded);
  };
  const signal = AbortSignal.timeout(PATIENCE);
  const outcome = await runGuarded<typeof context>(worker, loneTask(job, { http: { url } }, signal), context);
  return signal.aborted ? { result: 'retry' } : outcome;
}

/** Sends the pings that the engine has stored, in order. Returns a function that makes a last try, and stops it. */
export function keepPinging(
  engine: Engine,
  parts: NetworkParts,
  warn: (warning: string) => () => void,
): () => Promise<void> {
  const waiting = () => engine.store.pings.waiting();
  const warnings = new Map<string, () => void>();
  /** The monitors that could not be reached, and are left alone until the timer or the network's return. */
  const resting = new Set<string>();
  let pause = PAUSES.first;
  let wasOffline = false;
  let cancelTimer: (() => void) | undefined;
  let sending: Promise<void> | undefined;

  const forget = (pings: Ping[]) =>
    engine.submit(({ store }) => store.pings.remove(pings.map(({ id }) => id)));

  async function sendWaiting(): Promise<void> {
    for (let ping; (ping = waiting().find(({ url }) => !resting.has(url)));) {
      const { url, job, at } = ping;
      const isOffline = engine.signals().online === false && !isLoopback(url);
      const { result, message } = isOffline
        ? { result: 'retry', message: 'offline' }
        : await sendPing(ping, parts);
      if (result === 'retry' && engine.clock.now() - at < GIVE_UP_AFTER) {
        resting.add(url);
        // Only the latest is still news by the time that it gets through.
        const outdated = waiting()
          .filter((other) => other.url === url)
          .slice(0, -1);
        if (outdated.length) await forget(outdated);
        continue;
      }
      warnings.get(job)?.();
      warnings.delete(job);
      if (result === 'succeeded') pause = PAUSES.first;
      else warnings.set(job, warn(`The ping of ${job} did not get through: ${message ?? 'no answer'}`));
      await forget([ping]);
    }
  }

  function tryAgain(): void {
    cancelTimer?.();
    cancelTimer = undefined;
    resting.clear();
    void flush();
  }

  const flush = () =>
    (sending ??= sendWaiting()
      // The store cannot be written, which the engine reports.
      .catch(() => waiting().forEach(({ url }) => resting.add(url)))
      .finally(() => {
        sending = undefined;
        if (!resting.size || cancelTimer) return;
        cancelTimer = engine.clock.after(pause, tryAgain);
        pause = Math.min(PAUSES.longest, pause * 2);
      }));

  const unlisten = engine.listen(({ type }) => {
    if (type !== 'turn' || !waiting().length) return;
    const isBack = wasOffline && engine.signals().online !== false;
    wasOffline = engine.signals().online === false;
    if (isBack) tryAgain();
    else void flush();
  });
  return async () => {
    unlisten();
    await sending;
    await flush();
    cancelTimer?.();
  };
}
