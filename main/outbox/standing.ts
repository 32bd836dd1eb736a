import { plural } from '../base/units.js';
import { type Store, type Undeliverable, channelsIn, nextReport } from '../engine/index.js';
import { recordOf, restsUntil } from './rule.js';

/* How the outbox stands, for those who do not send: the status, the check-up and the OS's wake-up. */

export const queueOfChannel = (name: string) => ({ kind: 'alert', to: name }) as const;

export const troubleOfChannel = (store: Store, name: string): string | undefined =>
  recordOf(store, queueOfChannel(name)).trouble;

export const undeliverableTo = (store: Store, name: string): Undeliverable<'alert'>[] =>
  store.outbox.undeliverable('alert').filter(({ to }) => to === name);

export const describeUndeliverable = (name: string, lost: Undeliverable<'alert'>[]): string =>
  `${plural(lost.length, 'alert')} could not be delivered to "${name}": ${lost.at(-1)?.refusal}`;

/** Whether its job, or the heartbeat, still has that address. */
export const isStillPinged = (store: Store, { job, to }: Undeliverable<'ping'>): boolean =>
  job === undefined
    ? store.getMeta('heartbeat')?.url === to
    : store.jobs.list({ names: [job] }).some(({ spec }) => spec.ping === to);

export const pingWarnings = (store: Store): string[] =>
  store.outbox
    .undeliverable('ping')
    .filter((ping) => isStillPinged(store, ping))
    .map(
      ({ job, refusal }) =>
        `The ${job === undefined ? 'heartbeat' : `ping of ${job}`} did not get through: ${refusal}`,
    );

export const channelWarnings = (store: Store): string[] =>
  channelsIn(store).flatMap(({ name }) => {
    const trouble = troubleOfChannel(store, name);
    if (trouble) return `Alerts to "${name}" do not arrive: ${trouble}`;
    const lost = undeliverableTo(store, name);
    return lost.length ? describeUndeliverable(name, lost) : [];
  });

/** When Lull must next be running for the outbox's sake; Infinity for never. */
export const nextSending = (store: Store, now: number): number =>
  Math.min(
    nextReport(store),
    store.getMeta('heartbeat')?.dueAt ?? Infinity,
    // A notice that is new is on its way to the screen.
    ...store.outbox
      .queues()
      .map((queue) => restsUntil(store, queue) ?? (queue.kind === 'notice' ? Infinity : now)),
  );

/** Whether a Lull that starts now has anything to try. */
export const hasUntried = (store: Store): boolean =>
  store.outbox.queues().some((queue) => !recordOf(store, queue).rest?.isFirm);
