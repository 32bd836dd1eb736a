import { restartHeartbeat } from '../outbox/heartbeat.js';
import { endRests } from '../outbox/rule.js';
import { channelWarnings, pingWarnings } from '../outbox/standing.js';
import { LullError, badInput, messageOf } from '../base/errors.js';
import type { Paths } from '../base/paths.js';
import { MINUTE, SECOND, toIso } from '../base/units.js';
import { VERSION } from '../base/version.js';
import type { Signals } from '../catalog/signals.js';
import type { Publisher } from '../contract/methods.js';
import type { Role, SignalsView, Status } from '../contract/views.js';
import { type Engine, linkWarnings, overrideList, overridesOf, setOverrides } from '../engine/index.js';
import type { SignalHub } from '../signals/hub.js';
import { Logs } from '../store/logs.js';
import type { SettingsFile } from '../store/settings-file.js';
import { StoreFile } from '../store/store-file.js';
import type { SqliteStore } from '../store/store.js';
import { readDuration } from '../time/duration-words.js';
import type { Handlers } from './handler.js';

interface StateParts {
  role: Role;
  paths: Pick<Paths, 'home'>;
  engine: Engine;
  store: SqliteStore;
  signals: SignalHub;
  settings: SettingsFile;
  file: Pick<StoreFile, 'forgetDeleted'>;
  logs: Pick<Logs, 'makeRoom'>;
  events: Publisher;
  warnings: string[];
  onYield: (() => void) | undefined;
  desktop: { openWindow(jobId: number | undefined): void } | undefined;
}

function networkOf({ online, metered }: Signals): SignalsView['network'] {
  if (online === false) return 'offline';
  if (metered !== null) return metered ? 'metered' : 'unmetered';
  return online ? 'online' : 'unknown';
}

const overridden = (store: SqliteStore, now: number): Status['overridden'] =>
  overrideList(store, now).map(({ until, ...rest }) => ({ ...rest, until: toIso(until ?? null) }));

function lengthOf(text: string): number {
  try {
    if (readDuration(text) > 0) return readDuration(text);
  } catch (error) {
    throw badInput(`for: ${messageOf(error)}`);
  }
  throw badInput('for: must be longer than 0');
}

async function signalsView({ engine, signals, store }: StateParts): Promise<SignalsView> {
  await signals.refresh(['power', 'network', 'idle']);
  const read = engine.signals();
  const overrides = overridesOf(store, engine.clock.now());
  return {
    power: read.power ?? 'unknown',
    battery: read.battery,
    network: networkOf(read),
    wifi: read.wifi || null,
    networkName: read.networkName,
    idle: read.idleMs === null ? null : read.idleMs >= MINUTE,
    idleSeconds: read.idleMs === null || overrides.idle ? null : Math.floor(read.idleMs / SECOND),
    overrides,
    overridden: overridden(store, engine.clock.now()),
    sources: signals.sources(),
  };
}

function status({ engine, store, role, paths, warnings }: StateParts): Status {
  const hold = store.getMeta('hold') ?? 0;
  const ofChannels = channelWarnings(store);
  return {
    role,
    pid: process.pid,
    version: VERSION,
    home: paths.home,
    hold: hold === true ? hold : toIso(hold > engine.clock.now() ? hold : null),
    overridden: overridden(store, engine.clock.now()),
    lastCancelAll: toIso(store.getMeta('lastCancelAll') ?? null),
    warnings: [
      ...(engine.fault ? [engine.fault] : []),
      ...warnings,
      ...linkWarnings(store),
      ...ofChannels,
      ...pingWarnings(store),
    ],
    channelWarnings: ofChannels,
  };
}

export const handlers: Handlers<'state', StateParts> = {
  'signals.get': signalsView,

  async 'signals.set'(parts, { clear, for: length, ...changes }) {
    const lasts = length === undefined ? undefined : lengthOf(length);
    await parts.engine.submit(({ store, now }) => setOverrides(store, now, changes, { clear, lasts }));
    parts.events.publish({ type: 'signals' });
    return signalsView(parts);
  },

  'status.get': status,

  async 'hold.set'(parts, { hold }) {
    await parts.engine.submit(({ store, now }) => {
      store.setMeta('hold', typeof hold === 'string' ? now + readDuration(hold) : hold);
      store.setMeta('lastSeen', parts.engine.isRunning ? now : (store.getMeta('lastSeen') ?? now));
    });
    parts.events.publish({ type: 'status' });
    return status(parts);
  },

  'settings.get': ({ settings }) => settings.current,

  async 'settings.set'({ settings, engine, events, logs, file }, patch) {
    await settings.change(patch);
    if (patch.habits === false) {
      await engine.submit(({ store }) => store.habits.clear());
      file.forgetDeleted();
    }
    if (patch.heartbeat !== undefined) {
      await engine.submit((turn) => restartHeartbeat(turn, settings.current.heartbeat));
      events.publish({ type: 'status' });
    }
    if (patch.proxy !== undefined || patch.noProxy !== undefined)
      await engine.submit(({ store }) => endRests(store));
    if (patch.logSpace) logs.makeRoom();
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

  'window.open'({ desktop }, { jobId }) {
    if (!desktop) throw new LullError('failed', 'the app is not running');
    desktop.openWindow(jobId);
    return null;
  },

  'quit.preview'({ engine, role }) {
    const long = engine.active.filter(({ isLong }) => isLong);
    const operations = engine.operations.active.filter(({ run }) => run.operation);
    return { names: role === 'app' ? [...new Set([...long, ...operations].map(({ run }) => run.job))] : [] };
  },

  'owner.yield'({ onYield }) {
    onYield?.();
    return null;
  },
};
