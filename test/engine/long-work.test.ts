import { describe, expect, test } from 'vitest';
import { parseJob } from '../../main/jobs/parse.js';
import { announcing } from '../support/announcing.js';
import { contractOf } from '../support/contract.js';
import { fails, scheduler } from '../support/scheduler.js';

const HOURS = { takes: '5h' };
const LONG_ONES = ['one', 'two', 'three', 'four'];
const long = Object.fromEntries(LONG_ONES.map((name) => [name, HOURS]));
const running = (lull) => Object.keys(lull.states()).filter((name) => lull.job(name).state === 'running');

describe('slots', () => {
  test('a frozen run holds none, also where there is only one', async () => {
    const jobs = [{ name: 'one', needs: { power: 'ac' }, whenLost: 'pause' }, { name: 'next' }];
    const lull = await scheduler(jobs, { work: long, concurrency: 1 });
    await lull.advance('10s');
    await lull.setSignals({ power: 'battery' });
    expect(lull.starts('next')).toEqual(['08:00:10']);
  });

  test('a scheduled job and a run by hand pass long runs after a minute, and further long work does not', async () => {
    const others = [
      { name: 'mail', cron: '*/10 * * * *' },
      { name: 'hand', on: { event: 'never' } },
      { name: 'follower', after: 'mail' },
    ];
    const lull = await scheduler([...LONG_ONES.map((name) => ({ name })), ...others], { work: long });
    expect(lull.job('mail').reason).toBe('Waiting for a free slot ("one" and "two" running)');
    await lull.advance('25m');
    await lull.run('hand');
    expect(lull.starts('mail')).toEqual(['08:01', '08:10', '08:20']);
    expect(lull.starts('follower')).toHaveLength(3);
    expect(running(lull)).toEqual(['one', 'two', 'hand']);
  });

  test('with a concurrency of 1, all wait', async () => {
    const lull = await scheduler([{ name: 'one' }, { name: 'mail', every: '10m' }], {
      work: long,
      concurrency: 1,
    });
    await lull.advance('6h');
    expect(lull.starts('mail')[0]).toBe('13:00');
  });

  test('short runs still keep to the slots beside long ones', async () => {
    const many = Array.from({ length: 6 }, (_, n) => ({ name: `short ${n}`, delay: '5m' }));
    const work = { ...long, ...Object.fromEntries(many.map(({ name }) => [name, { takes: '10s' }])) };
    const lull = await scheduler([{ name: 'one' }, { name: 'two' }, ...many], { work });
    await lull.advance('305s');
    expect(running(lull)).toEqual(['one', 'two', 'short 0', 'short 1']);
  });

  test('jobs that are known to be long keep no short one waiting at all, and start two a minute', async () => {
    const nightly = LONG_ONES.map((name) => ({ name, cron: '0 9 * * *' }));
    const lull = await scheduler([...nightly, { name: 'mail', cron: '0 9 * * *' }], { work: long });
    await lull.advance('26h');
    const secondDay = ['one', 'two', 'three', 'four', 'mail'].map((name) => lull.starts(name)[1].slice(-5));
    expect(secondDay).toEqual(['09:00', '09:00', '09:01', '09:01', '09:00']);
  });
});

describe('a frozen run', () => {
  const job = { name: 'one', needs: { power: 'ac' }, whenLost: 'pause', longRunning: true };

  test('says so in its notification, whose button lets it go on', async () => {
    const lull = await announcing(job, { work: long });
    await lull.advance('1m');
    await lull.setSignals({ power: 'battery' });
    await lull.advance('2s');
    const toast = lull.screen.get('run-1');
    expect(toast).toMatchObject({
      title: 'one is paused',
      body: 'Paused, waiting for mains power (on battery, 100%)',
      actions: ['proceed', 'cancel'],
    });
    await toast.press('proceed');
    await lull.advance('2s');
    expect(lull.screen.get('run-1').title).toBe('one is running');
    expect(lull.job('one')).toMatchObject({ frozen: false, runCount: 1 });
  });

  test('is not said to hang', async () => {
    const lull = await announcing({ ...job, longRunning: false }, { work: { one: { takes: '1h' } } });
    await lull.setSignals({ power: 'battery' });
    await lull.advance('1d');
    await lull.setSignals({ power: 'ac' });
    await lull.advance('2h');
    expect(lull.shown).toMatchObject([{ title: 'one succeeded', body: 'Took 1 h' }]);
  });
});

describe('maxLate', () => {
  const briefing = { name: 'a', at: '09:00', days: 'daily', maxLate: '2h' };
  const historyOf = async (lull) => (await contractOf(lull)('runs.list', { job: 'a' })).runs;

  test("Monday's briefing is not made up on Thursday night, and the history says so", async () => {
    const lull = await scheduler(briefing);
    await lull.sleep('3d13h');
    expect(lull.job('a')).toMatchObject({ nextRunAt: '2027-01-08T09:00:00.000Z', runCount: 0 });
    expect(await historyOf(lull)).toMatchObject([
      { result: 'skipped', missed: 4, message: 'it could not start within 2 h of its time' },
    ]);
  });

  test('counts from the newest of the missed times', async () => {
    const lull = await scheduler(briefing);
    await lull.powerCut('3d2h');
    await lull.advance('1m');
    expect(await historyOf(lull)).toMatchObject([{ result: 'succeeded', start: '2027-01-07T10:00:00.000Z' }]);
  });

  test('a run that waits for a need says when it is too late, and skips in a row are one record', async () => {
    const lull = await scheduler({ ...briefing, needs: { power: 'ac' } }, { signals: { power: 'battery' } });
    await lull.advance('2h');
    expect(lull.job('a').reason).toMatch(/^Waiting for mains power .*; too late at 11:00$/);
    await lull.advance('2d2h');
    await lull.setSignals({ power: 'ac' });
    await lull.advance('1d');
    expect(await historyOf(lull)).toMatchObject([{ result: 'skipped', missed: 3 }, { result: 'succeeded' }]);
  });

  test('a job that runs once is cancelled, and can still be run by hand', async () => {
    const lull = await scheduler({ name: 'a', at: '09:00', maxLate: '2h' });
    await lull.sleep('1d');
    expect(lull.job('a').reason).toBe('Cancelled: it could not start within 2 h of its time');
    await lull.run('a');
    expect(lull.runs('a')).toHaveLength(1);
  });

  test('a run that was cut off does not start again days later', async () => {
    const lull = await scheduler(briefing, { work: { a: { takes: '10m' } } });
    await lull.advance('65m');
    await lull.powerCut('3d12h');
    await lull.advance('1h');
    expect((await historyOf(lull)).map(({ result }) => result)).toEqual(['stopped', 'skipped']);
    expect(lull.job('a').nextRunAt).toBe('2027-01-08T09:00:00.000Z');
  });

  test.each([
    ['is planned too late', { retryAt: 'in 5 hours' }, 'a retry would be later than its "maxLate"'],
    ['is slept through', fails, 'it was too late for its retry'],
  ])('a failure whose retry %s is told as a failure', async (_what, work, words) => {
    const lull = await announcing({ ...briefing, retry: { delay: '30m' } }, { work: { a: work } });
    await lull.advance('65m');
    await lull.sleep('6h');
    await lull.advance('1m');
    expect(lull.runs('a').filter(({ start, end }) => start < end)).toHaveLength(1);
    expect(lull.shown).toMatchObject([{ title: 'a failed', body: expect.stringContaining(words) }]);
  });

  test('a later trigger keeps a waiting run in time', async () => {
    const job = { name: 'a', on: { event: 'go' }, maxLate: '1h', needs: { power: 'ac' } };
    const lull = await scheduler(job, { signals: { power: 'battery' } });
    for (let count = 0; count < 3; count++) await lull.emit('go').then(() => lull.advance('50m'));
    await lull.setSignals({ power: 'ac' });
    expect(await historyOf(lull)).toMatchObject([{ merged: 2 }]);
  });

  test.each([
    [{ maxLate: 0 }, /maxLate: must be longer than 0/],
    [{ maxLate: '1h', prefers: 'mains', deadline: '2h' }, /must be longer than "deadline"/],
    [{ maxLate: '1h', on: { event: 'go', each: true } }, /cannot go with "each"/],
    [{ pauseLimit: '1h' }, /only for a run that pauses/],
  ])('%j is refused', (keys, message) => {
    expect(() => parseJob({ name: 'a', command: 'true', ...keys })).toThrow(message);
  });
});

describe('a time that the work names', () => {
  const limited = { retryAt: '3pm', message: 'usage limit' };

  test('for a retry uses up none of "retry", and outlasts a crash', async () => {
    const work = { a: [limited, { retryAt: 'in 3 days' }, fails, {}] };
    const lull = await scheduler({ name: 'a', retry: 1 }, { work });
    await lull.advance('1m');
    expect(lull.job('a').reason).toBe('Tries again at 15:00, as it has asked: usage limit');
    await lull.powerCut('1h');
    await lull.advance('4d');
    expect(lull.starts('a')).toEqual(['08:00', '15:00', '2027-01-07T15:00:01', '2027-01-07T15:00:32']);
    expect(lull.job('a').state).toBe('succeeded');
  });

  test('stands for the occurrences that pass before it', async () => {
    const lull = await scheduler(
      { name: 'a', cron: '0 9 * * *' },
      { work: { a: [{ retryAt: 'Wednesday 10:00' }, {}] } },
    );
    await lull.advance('3d2h');
    expect(lull.starts('a')).toEqual(['09:00', '2027-01-06T10:00', '2027-01-07T09:00']);
  });

  test('in a step frees the slot, and the steps that have succeeded are not repeated', async () => {
    const steps = [
      { name: 'fetch', command: 'true' },
      { name: 'think', command: 'true', after: 'fetch', retry: 2 },
    ];
    const lull = await scheduler({ name: 'a', steps }, { work: { 'a/think': [limited, {}] } });
    await lull.advance('1h');
    expect(lull.job('a').state).toBe('enqueued');
    await lull.advance('7h');
    expect(lull.performed()).toEqual(['a/fetch', 'a/think', 'a/think']);
  });

  test.each([
    [{ cron: '@hourly' }, 'in 10 minutes', ['08:00', '08:10:01', '09:00', '10:00', '11:00']],
    [{ cron: '@hourly' }, '10:15', ['08:00', '10:15', '11:00']],
    [{}, '10:15', ['08:00', '10:15']],
  ])('for the next run of %j, "%s", takes the place of those before it', async (when, nextAt, starts) => {
    const lull = await scheduler({ name: 'a', ...when }, { work: { a: [{ nextAt }, {}] } });
    await lull.advance('1m');
    expect(lull.job('a').reason).toMatch(/^Next run at .*, as its last run has asked$/);
    await lull.advance('3h');
    expect(lull.starts('a')).toEqual(starts);
  });
});
