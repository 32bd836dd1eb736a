import { describe, expect, test } from 'vitest';
import { setPaused } from '../../main/engine/edit/pause.js';
import { endSnooze, snooze } from '../../main/engine/edit/snooze.js';
import { scheduler } from '../support/scheduler.js';

const at = (time) => Date.parse(time.length > 8 ? time : `2027-01-04T${time}Z`);

describe('every', () => {
  test('runs at once, then on a grid that long runs do not shift', async () => {
    const lull = await scheduler({ name: 'a', every: '1h' }, { work: { a: { takes: '25m' } } });
    await lull.advance('3h');
    expect(lull.starts()).toEqual(['08:00', '09:00', '10:00', '11:00']);
  });

  test.each([
    [{ delay: '10m' }, ['08:10', '09:10', '10:10']],
    [{ flex: '20m' }, ['09:00', '10:00']],
    [{ flex: 0 }, ['09:00', '10:00']],
    [{ flex: '20m', delay: '10m' }, ['09:10', '10:10']],
  ])('with %j', async (keys, starts) => {
    const lull = await scheduler({ name: 'a', every: '1h', ...keys });
    await lull.advance('2h30m');
    expect(lull.starts()).toEqual(starts);
  });

  test('a period of one second holds for an hour', async () => {
    const lull = await scheduler({ name: 'a', every: '1s' }, { work: { a: { takes: '100ms' } } });
    await lull.advance('1h');
    expect(lull.runs()).toHaveLength(3601);
    expect(lull.starts().at(-1)).toBe('09:00');
  });
});

describe('windows', () => {
  test.each([
    ['1h', '44m', '09:00'],
    ['1h', '45m', '08:45'],
    ['10m', '4m59s', '08:10'],
    ['10m', '5m', '08:05'],
  ])('the default flex of every %s, with another start after %s', async (every, delay, second) => {
    const lull = await scheduler([
      { name: 'a', every },
      { name: 'other', delay },
    ]);
    await lull.advance(every);
    expect(lull.starts('a')).toEqual(['08:00', second]);
  });

  test('a one-time job starts with another, or else when its window ends', async () => {
    const lull = await scheduler([
      { name: 'joins', delay: '10m', window: '30m' },
      { name: 'too late', delay: '21m', window: '30m' },
      { name: 'exact', delay: '20m' },
    ]);
    await lull.advance('1h');
    expect(['joins', 'exact', 'too late'].flatMap(lull.starts)).toEqual(['08:20', '08:20', '08:51']);
    expect(
      lull
        .runs()
        .filter((run) => run.batched)
        .map((run) => run.job),
    ).toEqual(['joins']);
  });

  test('needs that turn met inside the window start the job; before it they do not', async () => {
    const job = { name: 'a', delay: '10m', window: '1h', needs: { power: 'ac' } };
    const inside = await scheduler(job, { signals: { power: 'battery' } });
    const before = await scheduler(job, { signals: { power: 'battery' } });
    await inside.advance('30m');
    await before.advance('5m');
    for (const lull of [inside, before]) {
      await lull.setSignals({ power: 'ac' });
      await lull.advance('2h');
    }
    expect([inside.starts(), before.starts()]).toEqual([['08:30'], ['09:10']]);
  });

  test('needs lost and regained inside the window start the job', async () => {
    const lull = await scheduler({ name: 'a', window: '1h', needs: { network: 'unmetered' } });
    await lull.advance('10m');
    await lull.setSignals({ network: 'metered' });
    await lull.advance('10m');
    await lull.setSignals({ network: 'unmetered' });
    expect(lull.starts()).toEqual(['08:20']);
  });

  test('a window opens no sooner than half a period after the last start', async () => {
    const lull = await scheduler([
      { name: 'a', every: '1h', flex: '1h' },
      { name: 'first', delay: '59m' },
      { name: 'too soon', delay: '88m' },
      { name: 'late enough', delay: '90m' },
    ]);
    await lull.advance('2h');
    expect(lull.starts('a')).toEqual(['08:59', '09:30']);
  });

  test('an occurrence that would come within half a period of a late run is dropped', async () => {
    const lull = await scheduler({ name: 'a', every: '1h' });
    await lull.advance('10m');
    await lull.sleep('1h30m');
    await lull.advance('1h30m');
    expect(lull.starts()).toEqual(['08:00', '09:40', '11:00']);
  });
});

describe('missed occurrences', () => {
  const missed = (lull) => lull.runs().map((run) => run.missed);

  test.each(['sleep', 'powerCut'])('%s: one run, which counts them', async (absence) => {
    const lull = await scheduler({ name: 'a', every: '15m' });
    await lull.advance('20m');
    await lull[absence]('150m');
    await lull.advance('15m');
    expect(lull.starts()).toEqual(['08:00', '08:15', '10:50', '11:00']);
    expect(missed(lull)).toEqual([0, 0, 10, 0]);
  });

  test('held by needs: one run, also with missed: skip', async () => {
    const lull = await scheduler(
      { name: 'a', cron: '30 * * * *', missed: 'skip', needs: { power: 'ac' } },
      { signals: { power: 'battery' } },
    );
    await lull.advance('2h');
    await lull.sleep('10m');
    await lull.setSignals({ power: 'ac' });
    expect([lull.starts(), missed(lull)]).toEqual([['10:10'], [2]]);
  });

  test('still running: one run straight after', async () => {
    const lull = await scheduler({ name: 'a', every: '10m' }, { work: { a: [{ takes: '34m' }, {}] } });
    await lull.advance('45m');
    expect([lull.starts(), missed(lull)]).toEqual([
      ['08:00', '08:34', '08:40'],
      [0, 3, 0],
    ]);
  });

  test.each(['sleep', 'powerCut'])('missed: skip drops those of a %s', async (absence) => {
    const lull = await scheduler([
      { name: 'a', every: '1h', missed: 'skip' },
      { name: 'once', delay: '1h', missed: 'skip' },
    ]);
    await lull.advance('10m');
    await lull[absence]('2h');
    await lull.advance('1h');
    expect(lull.starts()).toEqual(['08:00', '11:00']);
    expect(lull.job('once').reason).toBe('Cancelled: its time passed while the computer was asleep or off');
  });

  test.each([
    ['sleep', ['08:00', '10:10', '11:00']],
    ['powerCut', ['08:00', '11:00']],
  ])('missed: skip-if-off after a %s', async (absence, starts) => {
    const lull = await scheduler({ name: 'a', every: '1h', missed: 'skip-if-off' });
    await lull.advance('10m');
    await lull[absence]('2h');
    await lull.advance('1h');
    expect(lull.starts()).toEqual(starts);
  });

  test('a sleep that nobody announces counts as one', async () => {
    const lull = await scheduler([
      { name: 'skips', cron: '0 9 * * *', missed: 'skip' },
      { name: 'online', cron: '0 9 * * *', needs: { network: 'any' } },
      { name: 'on resume', on: 'resume' },
    ]);
    await lull.machine.setClock(at('10:00'));
    await lull.advance('5s');
    // The heartbeat finds the same gap a little later.
    lull.machine.engine.resume(at('08:00'));
    await lull.advance('1m');
    expect(['skips', 'online', 'on resume'].map(lull.starts)).toEqual([[], ['10:00:10'], ['10:00']]);
  });
});

describe('the network after a resume', () => {
  test('must be up for 10 s in a row; other jobs do not wait', async () => {
    const lull = await scheduler([
      { name: 'online', delay: '1m', needs: { network: 'any' } },
      { name: 'implied', delay: '1m', http: 'https://example.org' },
      { name: 'loopback', delay: '1m', http: 'http://127.0.0.1:1' },
    ]);
    await lull.sleep('1h');
    expect(lull.job('online').reason).toBe('Waiting for the network to be up for 10 s');
    await lull.advance('8s');
    await lull.setSignals({ network: 'offline' });
    await lull.advance('12s');
    await lull.setSignals({ network: 'unmetered' });
    await lull.advance('1m');
    expect(['online', 'implied', 'loopback'].flatMap(lull.starts)).toEqual(['09:00:30', '09:00:30', '09:00']);
  });

  test('a later reconnect needs no wait', async () => {
    const lull = await scheduler({ name: 'a', delay: '2h', needs: { network: 'any' } });
    await lull.sleep('1h');
    await lull.advance('30m');
    await lull.setSignals({ network: 'offline' });
    await lull.advance('1h');
    await lull.setSignals({ network: 'unmetered' });
    expect(lull.starts()).toEqual(['10:30']);
  });
});

describe('clock and zone', () => {
  test('a jump to 2098 and back strands no job, and makes no burst', async () => {
    const lull = await scheduler(
      [
        { name: 'every', every: '1h' },
        { name: 'cron', cron: '0 9 * * *' },
      ],
      { work: { retry: [{ result: 'retry' }, {}] } },
    );
    await lull.advance('10m');
    await lull.machine.setClock(at('2098-06-01T12:20:00Z'));
    await lull.add([
      { name: 'delayed', delay: '20m' },
      { name: 'retry', retry: { delay: '25m' } },
    ]);
    await lull.advance('5m');
    await lull.machine.setClock(at('08:15'));
    await lull.advance('1h');
    expect(lull.starts('every')).toEqual(['08:00', '2098-06-01T12:20', '09:00']);
    expect(lull.starts('cron')).toEqual(['2098-06-01T12:20', '09:00']);
    // Five minutes of each wait have passed under the wrong clock.
    expect(lull.starts('delayed')).toEqual(['08:30']);
    expect(lull.starts('retry').at(-1)).toBe('08:35:02');
  });

  test('a job made due by a wrong clock waits again once the clock is right', async () => {
    const lull = await scheduler(
      { name: 'a', at: '2027-02-01T00:00Z', needs: { power: 'ac' } },
      { signals: { power: 'battery' } },
    );
    await lull.machine.setClock(at('2098-06-01T12:20:00Z'));
    await lull.machine.setClock(at('08:15'));
    await lull.setSignals({ power: 'ac' });
    expect(lull.job('a')).toMatchObject({ state: 'enqueued', nextRunAt: '2027-02-01T00:00:00.000Z' });
  });

  test('a clock set back a little does not repeat a fixed time', async () => {
    const lull = await scheduler({ name: 'a', cron: '5 8 * * *' });
    await lull.advance('6m');
    await lull.machine.setClock(at('08:03'));
    await lull.advance('1h');
    expect(lull.starts()).toEqual(['08:05']);
  });

  test('a clock that is back after a restart strands no job', async () => {
    const lull = await scheduler({ name: 'a', every: '1h' }, { start: '2098-01-01T00:30:00Z' });
    await lull.advance('1m');
    await lull.machine.powerCut(at('08:00') - lull.now.getTime());
    await lull.advance('1h');
    expect(lull.starts().slice(1)).toEqual(['08:59']);
  });

  test('a new zone moves local times, but not those with a zone of their own', async () => {
    const lull = await scheduler([
      { name: 'local', cron: '0 20 * * *' },
      { name: 'once', at: '2027-01-04 21:00' },
      { name: 'fixed', cron: '0 20 * * *', timezone: 'UTC' },
    ]);
    await lull.machine.setZone('Asia/Tokyo');
    await lull.advance('13h');
    expect(['local', 'once', 'fixed'].flatMap(lull.starts)).toEqual(['11:00', '12:00', '20:00']);
  });

  test('"at" with a time of day means the next one', async () => {
    const lull = await scheduler([
      { name: 'today', at: '9am' },
      { name: 'tomorrow', at: '7:30' },
      { name: 'past', at: '2020-01-01' },
    ]);
    await lull.advance('1d');
    expect(['today', 'tomorrow', 'past'].flatMap(lull.starts)).toEqual([
      '09:00',
      '2027-01-05T07:30',
      '08:00',
    ]);
  });
});

describe('snooze and pause', () => {
  const until = (time) => (turn, job) => snooze(turn, job, time && at(time));

  test('a snooze overrides the next run once', async () => {
    const lull = await scheduler({ name: 'a', every: '1h', delay: '10m' });
    await lull.act('a', until('10:20'));
    expect(lull.job('a').reason).toBe('Snoozed until 10:20');
    await lull.advance('3h30m');
    expect(lull.starts()).toEqual(['10:20', '11:10']);
  });

  test('a cleared snooze gives back the schedule', async () => {
    const lull = await scheduler({ name: 'a', delay: '10m' });
    await lull.act('a', until('10:20'));
    await lull.act('a', endSnooze);
    await lull.advance('3h');
    expect(lull.starts()).toEqual(['08:10']);
  });

  test("a snoozed reminder comes again, and keeps tomorrow's", async () => {
    const lull = await scheduler([
      { name: 'daily', remind: 'x', at: '9:00', days: 'daily' },
      { name: 'once', remind: 'x', at: '9:00' },
    ]);
    await lull.advance('61m');
    for (const name of ['daily', 'once']) await lull.act(name, until('09:11'));
    await lull.advance('1d');
    expect(lull.starts('daily')).toEqual(['09:00', '09:11', '2027-01-05T09:00']);
    expect([lull.starts('once'), lull.job('once').state]).toEqual([['09:00', '09:11'], 'succeeded']);
  });

  test('a paused job runs only by hand, and catches up once on resume', async () => {
    const lull = await scheduler({ name: 'a', every: '1h', paused: true });
    await lull.advance('10m');
    await lull.run('a');
    await lull.advance('3h');
    expect(lull.job('a')).toMatchObject({ paused: true, reason: 'Paused', nextRunAt: null });
    await lull.act('a', (turn, job) => setPaused(turn, job, false));
    await lull.advance('10m');
    expect(lull.starts()).toEqual(['08:10', '11:10']);
  });

  test('a run by hand leaves the grid where it is', async () => {
    const lull = await scheduler({ name: 'a', every: '1h' });
    await lull.advance('7m');
    await lull.run('a');
    await lull.advance('1h');
    expect(lull.starts()).toEqual(['08:00', '08:07', '09:00']);
  });
});
