import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { channelWarnings } from '../../main/outbox/standing.js';
import { HOUR, MINUTE } from '../../main/base/units.js';
import { fails } from '../support/scheduler.js';
import { sending } from '../support/sending.js';

const gapsOf = (requests, unit) =>
  requests.slice(1).map(({ at }, index) => Math.round((at - requests[index].at) / unit));
const stories = (lull, name) =>
  lull.taken(name).map(({ event, flapping }) => (flapping ? 'flapping' : event));
const times = (count, ...results) => Array.from({ length: count }, () => results).flat();

describe('a channel that takes nothing', () => {
  test('is tried seldom, told once elsewhere, and its alert shown as undeliverable after a week', async () => {
    const answer = ({ to }) => (to === 'dead' ? 404 : 200);
    const lull = await sending(
      { name: 'a' },
      { work: { a: fails }, answer, channels: { dead: {}, hook: {} } },
    );
    await lull.advance('1d');
    await lull.kill(MINUTE);
    await lull.advance('20d');
    const { store } = lull.machine;
    expect(
      gapsOf(
        lull.requests.filter(({ to }) => to === 'dead'),
        HOUR,
      ),
    ).toEqual([1, 3, 6, 12, ...times(7, 24)]);
    expect(lull.taken().map(({ message }) => message)).toEqual([
      expect.any(String),
      'Alerts to "dead" do not arrive: the server answered 404 Not Found',
    ]);
    expect(lull.titles()).toEqual(['a failed', 'Alerts to "dead" do not arrive']);
    expect(store.outbox.undeliverable('alert')).toMatchObject([{ to: 'dead', job: 'a' }]);
    expect(channelWarnings(store)).toEqual([expect.stringContaining('"dead" do not arrive')]);
  });

  test('for a while is told only after half an hour, and its notification goes when it is back', async () => {
    let status = 503;
    const lull = await sending({ name: 'a', notify: 'never' }, { work: { a: fails }, answer: () => status });
    await lull.advance('15m');
    expect(lull.screen.size).toBe(0);
    await lull.advance('30m');
    expect(lull.screen.size).toBe(1);
    status = 200;
    await lull.advance('1h');
    expect([lull.screen.size, stories(lull)]).toEqual([0, ['failed']]);
  });

  test('once, at the end of an outage, is tried again within the hour', async () => {
    const statuses = [...times(8, 503), 404];
    const lull = await sending({ name: 'a' }, { work: { a: fails }, answer: () => statuses.shift() ?? 200 });
    await lull.advance('90m');
    expect(stories(lull)).toEqual(['failed']);
  });

  test('while the computer is offline is at no fault, and is tried as soon as that ends', async () => {
    let isOnline = false;
    const answer = () => (isOnline ? 200 : Promise.reject(new Error('ENETUNREACH')));
    const lull = await sending(
      { name: 'a' },
      { work: { a: fails }, answer, signals: { network: 'offline' } },
    );
    await lull.advance('8d1m');
    expect(channelWarnings(lull.machine.store)).toEqual([]);
    isOnline = true;
    await lull.setSignals({ network: 'unmetered' });
    await lull.advance('1s');
    expect(stories(lull)).toEqual(['failed']);
  });
});

test('an alert at which a server always fails holds up no other', async () => {
  const jobs = [{ name: 'odd' }, { name: 'backup', delay: '1h' }];
  const answer = ({ json }) => (json.job === 'odd' ? 500 : 200);
  const lull = await sending(jobs, { work: { odd: fails, backup: fails }, answer });
  await lull.advance('61m');
  expect(lull.taken()).toMatchObject([{ job: 'backup' }]);
  expect(lull.machine.store.outbox.undeliverable('alert')).toMatchObject([{ job: 'odd' }]);
});

test('200 jobs that fail one by one over ten minutes stay far below the 60 messages of ntfy', async () => {
  const jobs = Array.from({ length: 200 }, (_, n) => ({ name: `j${n}`, delay: `${3 * n + 1}s` }));
  const lull = await sending(jobs, { work: Object.fromEntries(jobs.map(({ name }) => [name, fails])) });
  await lull.advance('13m');
  expect(lull.taken().map(({ job }) => job)).toEqual(jobs.map(({ name }) => name));
  expect(lull.requests.length).toBeLessThan(35);
});

describe('a job that flaps', () => {
  const channels = { hook: {}, patient: { after: 3 } };
  const opening = ['failed', 'recovered', 'failed', 'recovered', 'flapping'];

  test.each([
    ['on every second run', '10m', times(30, fails, {})],
    ['on every tenth', '1m', times(20, fails, ...times(9, {}))],
    ['every second night', '1d', times(6, fails, {})],
  ])('%s is told as that once, and again when it has settled', async (_, every, script) => {
    const lull = await sending(
      { name: 'a', every, notify: 'failure' },
      { work: { a: [...script, {}] }, channels },
    );
    while (lull.performed().length < script.length) await lull.advance(every);
    expect([lull.job('a').flapping, stories(lull), stories(lull, 'patient')]).toEqual([
      true,
      opening,
      ['flapping'],
    ]);
    expect(lull.titles().slice(4)).toEqual(['a is flapping']);
    for (let run = 0; run < 20; run++) await lull.advance(every);
    expect([lull.job('a').flapping, stories(lull, 'patient')]).toEqual([false, ['flapping', 'recovered']]);
    expect(lull.shown.slice(5)).toMatchObject([{ body: expect.stringMatching(/^It has settled/) }]);
  });

  test('and then only fails is told as failed', async () => {
    const lull = await sending(
      { name: 'a', every: '10m' },
      { work: { a: [...times(5, fails, {}), fails] }, channels },
    );
    await lull.advance('1d');
    expect([stories(lull), stories(lull, 'patient')]).toEqual([
      [...opening, 'failed'],
      ['flapping', 'failed'],
    ]);
    expect(lull.titles().slice(-2)).toEqual(['a is flapping', 'a failed']);
  });

  test('is not one that fails every few weeks', async () => {
    const lull = await sending({ name: 'a', every: '7d' }, { work: { a: times(4, fails, {}) } });
    await lull.advance('50d');
    expect(stories(lull)).toEqual(times(4, 'failed', 'recovered'));
  });
});

describe('the heartbeat', () => {
  const beat = 'http://monitor.invalid/uuid';
  const beats = (lull) => lull.requests.filter(({ to }) => to === 'monitor');

  test('comes daily, and after a holiday waits for the jobs to catch up', async () => {
    const lull = await sending({ name: 'a', every: '1h' }, { beat, work: { a: { takes: '5m' } } });
    await lull.advance('3d');
    expect(gapsOf(beats(lull), HOUR)).toEqual([23, 23, 23]);
    await lull.sleep('14d');
    await lull.advance('1h');
    expect(beats(lull).map(({ path }) => path)).toEqual(times(5, '/uuid'));
  });

  test('stays failed while a job flaps', async () => {
    const lull = await sending(
      { name: 'a', every: '10m', delay: '1m' },
      { beat, work: { a: times(20, fails, {}) } },
    );
    await lull.advance('10h');
    expect(beats(lull).map(({ path }) => path)).toEqual([...times(3, '/uuid', '/uuid/fail'), '/uuid']);
  });
});

test('whatever the refusals, kills and outages, each event is delivered or shown as undeliverable', async () => {
  const MOODS = {
    well: () => 200,
    picky: ({ json }) => (/"j\d*[37]"/.test(JSON.stringify(json)) ? 400 : 200),
    fussy: () => 413,
    dead: () => 404,
    broken: () => 500,
    moved: () => new Response(null, { status: 301, headers: { location: '/new' } }),
    busy: () => new Response(null, { status: 429, headers: { 'retry-after': '900' } }),
    down: () => Promise.reject(new Error('ECONNREFUSED')),
  };
  const step = fc.record({
    mood: fc.constantFrom(...Object.keys(MOODS)),
    failures: fc.constantFrom(0, 1, 1, 2, 5, 12),
    lasts: fc.constantFrom('1s', '3s', '1m', '20m', '5h', '4d'),
    end: fc.constantFrom('none', 'none', 'kill', 'kill in a try', 'sleep'),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 10 }), async (steps) => {
      const work = new Proxy({}, { get: () => fails });
      let now = { mood: 'well' };
      const lull = await sending([], {
        work,
        channels: { hook: {}, other: {} },
        answer(request) {
          if (request.to === 'other') return 200;
          if (now.end !== 'kill in a try') return MOODS[now.mood](request);
          return lull.hang();
        },
      });
      const names = [];
      for (now of steps) {
        const fresh = Array.from({ length: now.failures }, (_, n) => `j${names.length + n}`);
        names.push(...fresh);
        await lull.add(fresh.map((name) => ({ name, notify: 'never' })));
        await lull.advance(now.lasts);
        if (now.end === 'sleep') await lull.sleep('2d');
        else if (now.end !== 'none') await lull.kill(MINUTE);
      }
      now = { mood: 'well' };
      await lull.advance('26h');
      const { store } = lull.machine;
      const jobsOf = (events) => events.filter(({ event }) => event === 'failed').map(({ job }) => job);
      const lost = store.outbox.undeliverable('alert');
      expect([...jobsOf(lull.taken()), ...jobsOf(lost)].sort()).toEqual(names.toSorted());
      expect([...new Set(jobsOf(lull.taken('other')))].sort()).toEqual(names.toSorted());
      expect(store.outbox.queues()).toEqual([]);
      expect(channelWarnings(store).length > 0).toBe(lost.length > 0);
      await lull.close();
    }),
    { numRuns: 150 },
  );
});
