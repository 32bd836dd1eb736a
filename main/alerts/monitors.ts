import { logLine } from '../base/own-log.js';
import type { OutboxQueue, Store } from '../engine/index.js';
import type { Receiver } from '../outbox/outbox.js';
import { type SendingParts, unlessOffline } from './parts.js';
import { type Verdict, recordOf, recordTry, setRecord } from '../outbox/rule.js';
import { isStillPinged } from '../outbox/standing.js';

/** A monitor expects each ping at its time, so one that it refuses must not hold up the next. */
const ofThisPing = (verdict: Verdict): Verdict =>
  verdict.is === 'refused' ? { ...verdict, is: 'message-refused' } : verdict;

function forgetUnused(store: Store): void {
  for (const ping of store.outbox.undeliverable('ping').filter((one) => !isStillPinged(store, one))) {
    store.outbox.remove([ping.id]);
    if (!store.outbox.count(ping)) setRecord(store, ping, {});
  }
}

/** The receiver of the jobs' pings and of the heartbeat. */
export const monitors = (parts: SendingParts): Receiver => ({
  waitMs: () => 0,

  async send({ to }, quit) {
    const { engine, events } = parts;
    const { store } = engine;
    const queue: OutboxQueue<'ping'> = { kind: 'ping', to };
    const waiting = store.outbox.waiting(queue);
    // After a failed try, only the latest is still news.
    const outdated = recordOf(store, queue).rest ? waiting.splice(0, waiting.length - 1) : [];
    const [ping] = waiting;
    if (!ping) return;
    const { sendPing } = await import('./ping.js');
    const verdict = ofThisPing(unlessOffline(await sendPing(to, ping, await parts.outside(), quit), engine));
    if ('why' in verdict)
      logLine(`could not send the ping of "${ping.job ?? 'Lull'}": ${verdict.why}`, 'warn');
    const hadLost = store.outbox.undeliverable('ping').length > 0;
    await engine.submit((turn) => {
      store.outbox.remove(outdated.map(({ id }) => id));
      if (verdict.is === 'delivered' || verdict.is === 'message-refused') store.outbox.dismiss(queue);
      recordTry(turn, queue, [ping.id], verdict);
      forgetUnused(store);
    });
    if (hadLost || 'why' in verdict) events.publish({ type: 'status' });
  },
});
