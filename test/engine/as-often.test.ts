import { describe, expect, test } from 'vitest';
import { contractOf, remove } from '../support/contract.js';
import { fails, scheduler } from '../support/scheduler.js';

const days = (lull) => lull.runs().map(({ start }) => start.slice(8, 16));
const nextRun = (lull) => lull.job('a').nextRunAt?.slice(8, 16);
const nights = (time) => ['04', '05', '06', '07'].map((day) => `${day}T${time}`);
const onBattery = { signals: { power: 'battery' } };

describe('a daily job that is added in the morning runs each night', () => {
  test.each([
    [{ needs: { power: 'ac' } }, { power: 'battery' }, { power: 'ac' }],
    [{ needs: { network: 'unmetered' } }, { network: 'metered' }, { network: 'unmetered' }],
    [{ needs: { mounted: '/disk' } }, { mounts: { '/disk': false } }, { mounts: { '/disk': true } }],
    [{ prefers: { power: 'ac' }, deadline: '2d' }, { power: 'battery' }, { power: 'ac' }],
    [{ needs: { hours: '22:00-07:00' } }, {}, {}],
  ])('with %j', async (keys, byDay, byNight) => {
    const lull = await scheduler({ name: 'a', every: '1d', ...keys }, { signals: byDay });
    for (let day = 0; day < 4; day++) {
      await lull.advance('14h');
      await lull.setSignals(byNight);
      await lull.advance('9h');
      await lull.setSignals(byDay);
      await lull.advance('1h');
    }
    expect(days(lull)).toEqual(nights('22:00'));
  });

  test.each(['sleep', 'powerCut'])('on a laptop that is only used at night: %s', async (absence) => {
    const lull = await scheduler({ name: 'a', every: '1d', delay: '1m' });
    await lull[absence]('14h');
    for (let day = 0; day < 3; day++) {
      await lull.advance('1h');
      await lull[absence]('23h');
    }
    expect(days(lull)).toEqual(nights('22:00'));
  });

  test('and the times shown ahead say so', async () => {
    const lull = await scheduler({ name: 'a', every: '1d', needs: { hours: '22:00-07:00' } });
    const { upcoming } = await contractOf(lull)('jobs.get', { job: 'a' });
    expect(upcoming.slice(0, 4).map((time) => time.slice(8, 16))).toEqual(nights('22:00'));
  });
});

describe('after a catch-up', () => {
  test('a job with needs waits for half a period', async () => {
    const lull = await scheduler({ name: 'a', every: '1h', needs: { power: 'ac' } }, onBattery);
    await lull.advance('55m');
    await lull.setSignals({ power: 'ac' });
    await lull.advance('1m');
    expect(lull.job('a').reason).toBe('Next run at 09:25');
    await lull.advance('70m');
    expect(lull.starts()).toEqual(['08:55', '09:25', '10:00']);
  });

  test('an occurrence that comes during the run is dropped', async () => {
    const lull = await scheduler({ name: 'a', every: '1h', delay: '1m' }, { work: { a: { takes: '20m' } } });
    await lull.sleep('55m');
    await lull.advance('70m');
    expect(lull.starts()).toEqual(['08:55', '10:01']);
  });

  test('missed: skip drops one that is slept through', async () => {
    const lull = await scheduler({ name: 'a', every: '1h', missed: 'skip' });
    await lull.advance('50m');
    await lull.run('a');
    await lull.advance('1m');
    await lull.sleep('40m');
    await lull.advance('30m');
    expect(lull.starts()).toEqual(['08:00', '08:50', '10:00']);
  });
});

describe('a run outside the schedule', () => {
  const dueInFourHours = async (work, keys, options) => {
    const job = { name: 'a', every: '1d', delay: '4h', on: { event: 'go' }, ...keys };
    return scheduler(job, { work: { a: [work, {}] }, ...options });
  };
  const cancelRun = (lull) => contractOf(lull)('jobs.cancel', { names: ['a'], runOnly: true });

  test.each([
    ['succeeds', {}, '05T12:00'],
    ['fails', fails, '04T12:00'],
  ])('takes the place of the next only with a success: it %s', async (_how, work, next) => {
    for (const ask of [(lull) => lull.run('a'), (lull) => lull.emit('go')]) {
      const lull = await dueInFourHours(work);
      await ask(lull);
      await lull.advance('1m');
      expect([lull.runs().length, nextRun(lull)]).toEqual([1, next]);
    }
  });

  test.each([
    ['runs', {}, undefined],
    ['waits for a retry', { result: 'retry' }, undefined],
    ['waits for a need', {}, onBattery],
  ])('that is cancelled while it %s costs no run', async (_how, work, options) => {
    const lull = await dueInFourHours(
      { takes: work.result ? '1s' : '1h', ...work },
      { needs: { power: 'ac' } },
      options,
    );
    await lull.run('a');
    await lull.advance('10s');
    await cancelRun(lull);
    expect([lull.job('a').busy, nextRun(lull)]).toEqual([false, '04T12:00']);
  });

  test('that fails under "Run anyway" has its retries, and leaves the run that is waiting', async () => {
    const job = { name: 'a', every: '1d', needs: { power: 'ac' }, retry: 1 };
    const lull = await scheduler(job, { work: { a: [fails, fails, {}] }, ...onBattery });
    await lull.run('a', { force: true });
    await lull.advance('1h');
    await lull.setSignals({ power: 'ac' });
    await lull.advance('1m');
    expect(lull.results()).toEqual(['retry', 'failed', 'succeeded']);
  });
});

describe('a new time', () => {
  const waiting = async (when) => {
    const lull = await scheduler({ name: 'a', needs: { power: 'ac' }, ...when }, onBattery);
    await lull.advance('2h');
    return lull;
  };
  const update = (lull, when) =>
    lull.add({ name: 'a', needs: { power: 'ac' }, ...when }, { ifExists: 'update' });

  test.each([
    [{ cron: '0 9 * * *' }, { cron: '0 7 * * *' }, '05T07:00'],
    [{ every: '1d', at: '9:00' }, { every: '1d', at: '20:00' }, '04T20:00'],
    [{ every: '1d' }, { every: '2d' }, '06T08:00'],
  ])('keeps the run that is waiting: %j to %j', async (before, after, next) => {
    const lull = await waiting(before);
    await update(lull, after);
    await lull.setSignals({ power: 'ac' });
    await lull.advance('1m');
    expect([lull.starts(), nextRun(lull)]).toEqual([['10:00'], next]);
  });

  test('with a "from" that is yet to come starts nothing before that', async () => {
    const lull = await waiting({ cron: '0 9 * * *' });
    await update(lull, { cron: '0 9 * * *', from: '2027-01-10' });
    expect(nextRun(lull)).toBe('10T09:00');
  });
});

describe('whenInterrupted: fail', () => {
  const once = { name: 'a', whenInterrupted: 'fail', needs: { power: 'ac' } };
  const steps = [{ name: 'one', command: 'true' }];
  const work = { a: { takes: '1h' }, 'a/one': { takes: '1h' }, 'a/hooks.before': { takes: '1h' } };

  test.each([
    {},
    { retry: 3 },
    { whenLost: 'pause', pauseLimit: '15m' },
    { steps },
    { hooks: { before: 'true' } },
  ])('fails a run that has lost a need, with %j', async (keys) => {
    const lull = await scheduler({ ...once, ...keys }, { work });
    await lull.setSignals({ power: 'battery' });
    await lull.advance('20m');
    await lull.setSignals({ power: 'ac' });
    await lull.advance('3h');
    expect(lull.runs()).toMatchObject([{ result: 'failed', stopReason: 'power' }]);
    expect(lull.job('a')).toMatchObject({
      recent: ['failed'],
      health: 'failing',
      reason: 'Failed: it was cut off, and must not run twice: Mains power was lost',
    });
  });

  test('is among the failed runs after a crash', async () => {
    const lull = await scheduler(once, { work });
    await lull.powerCut('1m');
    await lull.advance('1m');
    expect(lull.machine.store.runs.find({ failed: true })).toMatchObject([
      { stopReason: 'crash', message: 'it was cut off by a crash, and must not run twice' },
    ]);
  });

  test('tells the failure hook, and keeps the schedule', async () => {
    const lull = await scheduler({ ...once, every: '1d', hooks: { failure: 'true' } }, { work });
    await lull.setSignals({ power: 'battery' });
    await lull.advance('1m');
    expect([lull.performed(), nextRun(lull)]).toEqual([['a', 'a/hooks.failure'], '05T08:00']);
  });

  test('does not start again when its removal is undone', async () => {
    const lull = await scheduler(once, { work });
    const call = contractOf(lull);
    await call('jobs.restore', { undo: await remove(call, 'a') });
    await lull.advance('3h');
    expect([lull.results(), lull.job('a').reason]).toEqual([
      ['cancelled'],
      'Cancelled: it was cut off, and must not run twice',
    ]);
  });

  test.each([
    [{}, ['failed']],
    [{ retry: 1 }, ['retry', 'failed']],
  ])('sends a request that has timed out again only if told to: %j', async (keys, results) => {
    const lull = await scheduler({ ...once, http: 'http://127.0.0.1:1', timeout: '1m', ...keys }, { work });
    await lull.advance('3h');
    expect(lull.results()).toEqual(results);
  });
});
