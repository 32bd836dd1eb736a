import { once } from 'node:events';
import net from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readSysfsPower } from '../../main/platform/linux/power.js';
import { SignalHub } from '../../main/signals/hub.js';
import { probeReader } from '../../main/signals/probes.js';
import { sandbox, served } from '../support/sandbox.js';

function hubWith(reader) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  const hub = new SignalHub(
    undefined,
    () => undefined,
    async () => ({ power: reader }),
  );
  onTestFinished(() => {
    hub.close();
    vi.useRealTimers();
  });
  return hub;
}

test.each([
  [false, 13],
  [true, 1],
])(
  'with events: %s, a signal is read %i times in the minute that a job needs it, and never outside it',
  async (live, count) => {
    let reads = 0;
    const hub = hubWith({ pollMs: 5000, live, read: async () => ({ power: 'battery', battery: ++reads }) });
    await vi.advanceTimersByTimeAsync(60_000);
    hub.demand(new Set(['power']));
    expect(hub.current().checking).toEqual(['power']);
    await vi.advanceTimersByTimeAsync(60_000);
    hub.demand(new Set());
    await vi.advanceTimersByTimeAsync(60_000);
    expect(hub.current()).toMatchObject({ power: 'battery', battery: count, checking: [] });
  },
);

/** A hub whose one signal notes the seconds at which it is read. */
function pacedHub(pace = { pollMs: 2000 }) {
  const reads = [];
  const hub = hubWith({
    ...pace,
    read: async () => (reads.push((performance.now() - begin) / 1000), { power: 'battery' }),
  });
  const begin = performance.now();
  const minutes = (count) => vi.advanceTimersByTimeAsync(count * 60_000);
  return {
    hub,
    reads,
    minutes,
    demand: (restMs) =>
      hub.demand(new Set(['power']), new Map(restMs === undefined ? [] : [['power', restMs]])),
  };
}

test('a signal at rest is read less and less often, and then with the shared poll', async () => {
  const { reads, minutes, demand } = pacedHub();
  demand(0);
  await minutes(3);
  expect(reads).toEqual([0, 2, 6, 14, 30, 60, 120, 180]);
});

test('a host that stays away is tried with every second shared poll, and quickly again after a sleep', async () => {
  const { pollMs, slowPollMs } = await probeReader('host:nas.invalid:22', { system: async () => ({}) });
  const { hub, reads, minutes, demand } = pacedHub({ pollMs, slowPollMs });
  demand(0);
  await minutes(9);
  expect(reads.splice(0)).toEqual([0, 10, 30, 60, 120, 180, 300, 420, 540]);
  hub.reread();
  await minutes(1);
  expect(reads).toEqual([540, 550, 570, 600]);
});

test('a signal that cannot matter for five minutes is read by the last shared poll before then', async () => {
  const { reads, minutes, demand } = pacedHub();
  demand(300_000);
  await minutes(11);
  expect(reads).toEqual([0, 300, 600]);
});

test('idle time is read when it could first be enough, and is news only once it is', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  const [begin, reads, news] = [performance.now(), [], []];
  const elapsed = () => performance.now() - begin;
  // The last input comes after 100 s.
  const read = async () => (reads.push(elapsed()), { idleMs: Math.max(0, elapsed() - 100_000) });
  const hub = new SignalHub(
    undefined,
    () => news.push(elapsed()),
    async () => ({ idle: { pollMs: 2000, read } }),
  );
  onTestFinished(() => (hub.close(), vi.useRealTimers()));
  hub.demand(new Set(['idle']), new Map([['idle', 300_000]]));
  await vi.advanceTimersByTimeAsync(420_000);
  expect({ reads, news }).toEqual({ reads: [0, 300_000, 360_000, 400_000], news: [0, 400_000] });
});

test('a reading from its rest starts no job: it is taken afresh, and then kept fresh', async () => {
  const { hub, reads, minutes, demand } = pacedHub();
  demand(0);
  await minutes(2);
  await vi.advanceTimersByTimeAsync(30_000);
  demand();
  expect(hub.current().checking).toEqual(['power']);
  await vi.advanceTimersByTimeAsync(4000);
  expect([hub.current().checking, reads.slice(-4)]).toEqual([[], [120, 150, 152, 154]]);
});

test('a reader that hangs makes its signal unknown', async () => {
  const hub = hubWith({ pollMs: 5000, read: () => new Promise(() => undefined) });
  hub.demand(new Set(['power']));
  await vi.advanceTimersByTimeAsync(11_000);
  expect(hub.current()).toMatchObject({ power: null, checking: [] });
});

const battery = (status, capacity) => ({ type: 'Battery', status, capacity });
test.each([
  [
    'a desktop with a wireless mouse',
    { mouse: { ...battery('Discharging', 5), scope: 'Device' } },
    { power: 'ac', battery: null },
  ],
  [
    'unplugged',
    { AC: { type: 'Mains', online: 0 }, BAT0: battery('Discharging', 64) },
    { power: 'battery', battery: 64 },
  ],
  [
    'USB power, charge limited',
    { AC: { type: 'Mains', online: 0 }, usb: { type: 'USB', online: 2 }, BAT0: battery('Not charging', 80) },
    { power: 'ac', battery: 80 },
  ],
  [
    'two batteries, no charger listed',
    { BAT0: battery('Discharging', 20), BAT1: battery('Unknown', 60) },
    { power: 'battery', battery: 40 },
  ],
])('sysfs: %s', async (_case, supplies, reading) => {
  const box = sandbox();
  for (const [name, fields] of Object.entries(supplies))
    for (const [field, value] of Object.entries(fields)) box.write(`sys/${name}/${field}`, `${value}\n`);
  expect(await readSysfsPower(box.path('sys'))).toEqual(reading);
});

test('a job waits for a real port to open, and for real free space', async () => {
  const box = await served();
  const nas = net.createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  box.onClose(() => nas.close());
  await once(nas, 'listening');
  const { port } = nas.address();
  await once(nas.close(), 'close');
  await box.client.enqueueAll([
    { name: 'host', command: 'true', needs: { host: `127.0.0.1:${port}`, storage: '1kB' } },
    { name: 'space', command: 'true', needs: { storage: '900TB' } },
  ]);
  await box.job('host', ({ reason }) => reason === `Waiting for 127.0.0.1:${port} to answer (not reachable)`);
  await box.job('space', ({ reason }) => /^Waiting for 900TB of free space \([\d.]+ .B free\)$/.test(reason));
  nas.listen(port, '127.0.0.1');
  expect((await box.client.wait('host')).state).toBe('succeeded');
});
