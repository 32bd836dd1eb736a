import { MINUTE, SECOND, parseDuration, toIso } from '../../base/units.js';
import { VERSION } from '../../base/version.js';
import type { SignalsView, Status } from '../../contract/views.js';
import type { Overrides, Signals } from '../../engine/signals.js';
import type { Services } from '../../host/services.js';
import type { Handlers } from './index.js';

type Stateful =
  | `${'signals' | 'settings'}.${'get' | 'set'}`
  | `notices.${'list' | 'clear'}`
  | 'status.get'
  | 'hold.set'
  | 'owner.yield';

function networkOf({ online, metered }: Signals): SignalsView['network'] {
  if (online === false) return 'offline';
  if (metered !== null) return metered ? 'metered' : 'unmetered';
  return online ? 'online' : 'unknown';
}

async function signalsView({ engine, signals, store }: Services): Promise<SignalsView> {
  await signals.refresh(['power', 'network', 'idle']);
  const read = engine.signals();
  const overrides = store.getMeta('overrides') ?? {};
  return {
    power: read.power ?? 'unknown',
    battery: read.battery,
    network: networkOf(read),
    wifi: read.wifi || null,
    networkName: read.networkName,
    idle: read.idleMs === null ? null : read.idleMs >= MINUTE,
    idleSeconds: read.idleMs === null || overrides.idle ? null : Math.floor(read.idleMs / SECOND),
    overrides,
    sources: signals.sources(),
  };
}

function status({ engine, store, role, paths, warnings }: Services): Status {
  const hold = store.getMeta('hold') ?? 0;
  return {
    role,
    pid: process.pid,
    version: VERSION,
    home: paths.home,
    hold: hold === true ? hold : toIso(hold > engine.clock.now() ? hold : null),
    lastCancelAll: toIso(store.getMeta('lastCancelAll') ?? null),
    warnings: engine.fault ? [engine.fault, ...warnings] : warnings,
  };
}

export const handlers: Handlers<Stateful> = {
  'signals.get': signalsView,

  async 'signals.set'(services, { clear, ...changes }) {
    await services.engine.submit(({ store }) => {
      const given = Object.entries(changes).filter(([, value]) => value !== undefined);
      const all = { ...(clear ? {} : store.getMeta('overrides')), ...Object.fromEntries(given) };
      store.setMeta(
        'overrides',
        Object.fromEntries(Object.entries(all).filter(([, value]) => value !== null)) as Overrides,
      );
    });
    services.events.publish({ type: 'signals' });
    return signalsView(services);
  },

  'status.get': status,

  async 'hold.set'(services, { hold }) {
    await services.engine.submit(({ store, now }) => {
      store.setMeta('hold', typeof hold === 'string' ? now + parseDuration(hold) : hold);
      store.setMeta('lastSeen', services.engine.isRunning ? now : (store.getMeta('lastSeen') ?? now));
    });
    services.events.publish({ type: 'status' });
    return status(services);
  },

  'settings.get': ({ settings }) => settings.current,

  async 'settings.set'({ settings, engine, events }, patch) {
    await settings.change(patch);
    engine.wake();
    events.publish({ type: 'settings' });
    if (patch.meteredNetworks) events.publish({ type: 'signals' });
    return settings.current;
  },

  'notices.list': ({ store }, { limit }) => ({ notices: store.notices(limit) }),

  async 'notices.clear'({ engine, store, events }) {
    await engine.submit(() => store.clearNotices());
    events.publish({ type: 'notices' });
    return null;
  },

  'owner.yield'({ onYield }) {
    onYield?.();
    return null;
  },
};
