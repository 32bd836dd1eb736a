import { HOUR, SECOND } from '../base/units.js';
import type { Settings } from '../contract/settings.js';
import { type Engine, type Turn, UNWELL, isAnyCatchingUp, isFlapping } from '../engine/index.js';
import type { Source } from './outbox.js';
import { setRecord } from './rule.js';

/* A laptop that is off, or a Lull that has died, sends no alert. A monitor notices that the heartbeat has stopped. */

/** Under a day, so that it is in time for a monitor that expects one daily. */
const PERIOD = 23 * HOUR;
/** How soon after a job's change it looks whether all are well, and how often whether they have caught up. */
const RECHECK = 2 * SECOND;
const REMEMBERED = 20;

/** Makes a beat due at once, and forgets how those before it have gone. */
export function restartHeartbeat({ store, now }: Turn, url: string | null): void {
  const before = store.getMeta('heartbeat');
  if (before) {
    store.outbox.clear({ kind: 'ping', to: before.url });
    setRecord(store, { kind: 'ping', to: before.url }, {});
  }
  store.setMeta('heartbeat', url === null ? null : { url, dueAt: now, unwell: [] });
}

export function heartbeat(engine: Engine, settings: { current: Settings }): Source {
  const { store, clock } = engine;
  let changedAt: number | undefined = -Infinity;
  engine.listen((event) => {
    if (event.type === 'turn' && event.changed.length) changedAt ??= clock.monotonic();
  });
  const isNew = () => (store.getMeta('heartbeat')?.url ?? null) !== settings.current.heartbeat;

  /** A job that flaps keeps the monitor down, which would otherwise alert at each turn. */
  function unwellNow(before: number[]): number[] {
    const flapping = before.length
      ? store.jobs.list({ ids: before }).filter((job) => isFlapping(job) && !job.paused)
      : [];
    const unwell = store.jobs.list({ health: [...UNWELL], now: clock.now() }, { limit: REMEMBERED });
    return [...new Set([...flapping, ...unwell].map(({ id }) => id))].slice(0, REMEMBERED);
  }

  return {
    name: 'heartbeat',

    waitMs(isHurried) {
      const beat = store.getMeta('heartbeat');
      if (!beat || isNew()) return isNew() ? 0 : Infinity;
      const afterChange = isHurried ? 0 : (changedAt ?? 0) + RECHECK - clock.monotonic();
      const wait = Math.min(beat.dueAt - clock.now(), changedAt === undefined ? Infinity : afterChange);
      return wait <= 0 && isAnyCatchingUp(store, clock.now(), engine.situation()) ? RECHECK : wait;
    },

    async add() {
      const beat = store.getMeta('heartbeat');
      if (!beat || isNew())
        return engine.submit((turn) => restartHeartbeat(turn, settings.current.heartbeat));
      changedAt = undefined;
      const unwell = unwellNow(beat.unwell);
      const isDue = beat.dueAt <= clock.now() || !unwell.length !== !beat.unwell.length;
      if (!isDue && unwell.join() === beat.unwell.join()) return;
      await engine.submit(({ now }) => {
        if (store.getMeta('heartbeat')?.url !== beat.url) return;
        if (isDue)
          store.outbox.add(beat.url, {
            kind: 'ping',
            event: unwell.length ? 'failed' : 'succeeded',
            at: now,
          });
        store.setMeta('heartbeat', { ...beat, unwell, dueAt: isDue ? now + PERIOD : beat.dueAt });
      });
    },
  };
}
