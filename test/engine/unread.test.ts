import { expect, test } from 'vitest';
import { DEFAULT_EVENTS } from '../../main/catalog/alerts.js';
import { announcing } from '../support/announcing.js';

const atHome = { name: 'a', every: '1h', needs: { wifi: 'Home' } };
const NOT_READY =
  'Not ready: the system does not tell which Wi-Fi this is, so the job waits; to run it without knowing, give it "whenUnknown: run", which the editor has under More policies';

/** Makes a probe's reading unknown, as when its reader fails. */
function breakProbes({ machine }) {
  const readings = machine.readings.bind(machine);
  machine.readings = () => {
    const signals = readings();
    return { ...signals, probes: Object.fromEntries(Object.keys(signals.probes).map((key) => [key, null])) };
  };
  return machine.set({});
}

test('a job waits while the Wi-Fi has no name, is not well, and the user is told once', async () => {
  const lull = await announcing([]);
  const { store } = lull.machine;
  store.setMeta('channels', [
    { name: 'phone', kind: 'webhook', where: '', events: DEFAULT_EVENTS, after: 1 },
  ]);
  await lull.add(atHome);
  expect(lull.job('a')).toMatchObject({ health: 'unready', problem: `${NOT_READY}.` });
  for (const network of ['offline', 'unmetered', 'offline', 'unmetered']) {
    await lull.advance('1h');
    await lull.setSignals({ network });
  }
  await lull.advance('1h');
  expect([lull.runs(), lull.titles()]).toEqual([[], ['a cannot run']]);
  expect(store.db.column("SELECT record ->> 'message' AS value FROM outbox WHERE kind = 'alert'")).toEqual([
    NOT_READY,
  ]);
  expect(store.jobs.count({ health: ['unready'], now: lull.now.getTime() })).toBe(1);

  await lull.setSignals({ wifi: 'Home' });
  expect([lull.starts(), lull.job('a').health]).toEqual([['13:00'], 'good']);
});

test('a name that is unknown for a moment is not announced', async () => {
  const lull = await announcing(atHome);
  await lull.advance('5s');
  await lull.setSignals({ wifi: 'Cafe' });
  await lull.advance('1h');
  expect([lull.titles(), lull.job('a').health]).toEqual([[], 'good']);
});

test.each([
  [{ wifi: false }, 'not on Wi-Fi'],
  [{ network: 'offline' }, 'offline'],
])('%j is not unknown', async (signals, detail) => {
  const lull = await announcing(atHome, { signals });
  await lull.advance('1m');
  expect(lull.job('a')).toMatchObject({ health: 'good', reason: `Waiting for Wi-Fi "Home" (${detail})` });
});

test('"whenUnknown: run" lets it run, also when that is added later', async () => {
  const lull = await announcing(atHome);
  await lull.add({ ...atHome, whenUnknown: 'run' }, { ifExists: 'update' });
  expect([lull.starts(), lull.job('a').health]).toEqual([['08:00'], 'good']);
});

test('a preference guards nothing', async () => {
  const lull = await announcing({ name: 'a', prefers: { wifi: 'Home' }, deadline: '1d' });
  expect(lull.starts()).toEqual(['08:00']);
});

test.each([
  [{ vpn: false }, 'unready'],
  [{ mounted: '/disk' }, 'unready'],
  [{ disks: ['/disk'] }, 'unready'],
  [{ path: '/disk' }, 'unready'],
  [{ host: 'nas:22' }, 'unready'],
  [{ check: 'true' }, 'unready'],
  [{ storage: '1GB' }, 'good'],
  [{ cpu: 50 }, 'good'],
  [{ powerSaver: false }, 'good'],
])('a job whose need %j cannot be read is %s', async (needs, health) => {
  const lull = await announcing([]);
  await breakProbes(lull);
  await lull.add({ name: 'a', needs });
  await lull.advance('1m');
  expect([lull.job('a').health, lull.runs().length]).toEqual([health, health === 'good' ? 1 : 0]);
});

test.each([
  [{ vpn: false }, 'stopped'],
  [{ mounted: '/disk' }, null],
])('a run whose need %j can no longer be read has the result %s', async (needs, result) => {
  const lull = await announcing({ name: 'a', needs }, { work: { a: { takes: '1h' } } });
  await breakProbes(lull);
  expect(lull.results()).toEqual([result]);
});
