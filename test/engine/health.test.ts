import { describe, expect, test } from 'vitest';
import { DAY, HOUR } from '../../main/base/units.js';
import { DEFAULT_EVENTS } from '../../main/catalog/alerts.js';
import { describeLateness } from '../../main/words/run.js';
import { contractOf } from '../support/contract.js';
import { fails, scheduler } from '../support/scheduler.js';

async function watched(jobs, options) {
  const lull = await scheduler([], options);
  const { store } = lull.machine;
  const channel = (name, keys) => ({
    name,
    kind: 'webhook',
    where: '',
    events: [...DEFAULT_EVENTS],
    after: 1,
    ...keys,
  });
  store.setMeta('channels', [
    channel('all'),
    channel('patient', { after: 3 }),
    channel('logs', { withLog: true }),
  ]);
  await lull.add(jobs);
  const call = contractOf(lull);
  const letters = (to) =>
    store.db.column('SELECT record AS value FROM outbox WHERE recipient = ? ORDER BY id', to).map(JSON.parse);
  return Object.assign(lull, {
    call,
    letters,
    alerts: (to = 'all') => letters(to).map(({ job, event }) => `${job} ${event}`),
    /** Also checks that the store's filter agrees with the view. */
    async health(name = 'a') {
      const { health } = await call('jobs.get', { job: name });
      expect((await call('jobs.list', { health: [health] })).jobs.map((job) => job.name)).toContain(name);
      return health;
    },
  });
}

const onBattery = { signals: { power: 'battery' } };
const onMains = { needs: { power: 'ac' } };

test('failing lasts through a retry that is cancelled, until a success', async () => {
  const lull = await watched(
    { name: 'a', every: '1d' },
    { work: { a: [{ ...fails, message: 'exit 2' }, { takes: '1h' }, {}] } },
  );
  await lull.advance('1m');
  await lull.run('a');
  await lull.call('jobs.cancel', { names: ['a'], runOnly: true });
  expect(await lull.call('jobs.get', { job: 'a' })).toMatchObject({
    health: 'failing',
    problem: expect.stringMatching(/^Failed: exit 2\. See/),
  });
  expect((await lull.call('jobs.count', { failing: true })).count).toBe(1);
  await lull.advance('1d');
  expect(await lull.call('jobs.get', { job: 'a' })).toMatchObject({ health: 'good', problem: null });
});

describe('overdue without the key', () => {
  test.each([
    [{ every: '1h' }, 3],
    [{ every: '1d' }, 3],
    [{ every: '7d' }, 14],
    [{ cron: '0 9 * * 1' }, 14],
    [{ every: '1d', delay: '10d' }, 12],
  ])('%j comes after %i days, and is alerted once', async (keys, days) => {
    const lull = await watched({ name: 'a', ...keys, ...onMains }, onBattery);
    await lull.advance(`${days * 24 - 1}h`);
    expect(await lull.health()).toBe('good');
    await lull.advance('3h');
    expect(await lull.health()).toBe('overdue');
    await lull.advance('30d');
    await lull.setSignals({ power: 'ac' });
    await lull.advance('1m');
    expect([await lull.health(), lull.alerts()]).toEqual(['good', ['a overdue', 'a recovered']]);
  });

  test.each([{ overdue: 'none', every: '1d' }, { paused: true, every: '1d' }, { on: 'ac' }, {}])(
    'never comes for %j',
    async (keys) => {
      const lull = await watched({ name: 'a', ...keys, ...onMains }, onBattery);
      await lull.advance('60d');
      expect(await lull.health()).toBe('good');
    },
  );

  test('leaves out the time of a pause, and is not cleared by one', async () => {
    const lull = await watched({ name: 'a', every: '1d', ...onMains }, onBattery);
    async function pauseFor(span) {
      await lull.call('jobs.pause', { names: ['a'] });
      await lull.advance(span);
      await lull.call('jobs.pause', { names: ['a'], resume: true });
    }
    await pauseFor('20d');
    expect(await lull.health()).toBe('good');
    await lull.advance('4d');
    await pauseFor('1m');
    expect(await lull.health()).toBe('overdue');
  });

  test('raises no alarm for a job that catches up after a holiday', async () => {
    const lull = await watched({ name: 'a', every: '1d', needs: { network: 'any' } });
    await lull.advance('1m');
    await lull.machine.powerCut(14 * DAY);
    await lull.advance('2h');
    expect([await lull.health(), lull.alerts()]).toEqual(['good', []]);
  });
});

describe('alerts', () => {
  test('come once for each change, after the last retry, and as each channel and job asks', async () => {
    const warns = { warning: 'exit 3: a file' };
    const script = [fails, fails, fails, fails, {}, warns, warns, {}, fails, fails, {}];
    const job = { cron: '@hourly', retry: { times: 1, delay: '1m' } };
    const jobs = [
      { name: 'a', ...job },
      { name: 'mute', ...job, alerts: 'none' },
      { name: 'own', alerts: 'patient' },
    ];
    const lull = await watched(jobs, { work: { a: script, mute: script, own: fails } });
    await lull.advance('12h');
    expect(lull.alerts()).toEqual(['a failed', 'a recovered', 'a warning', 'a failed', 'a recovered']);
    expect(lull.alerts('patient')).toEqual(['a warning']);
  });

  test('hold what the job printed only for a channel that may have its log', async () => {
    const work = {
      a: { ...fails, exitCode: 1, message: 'exit 1: private words' },
      s: { ...fails, message: 'private words' },
    };
    const lull = await watched([{ name: 'a' }, { name: 's', script: 's.js' }], { work });
    await lull.advance('1m');
    expect(lull.letters('all').map(({ message }) => message)).toEqual([
      'exit 1',
      'its script reported a problem',
    ]);
    expect(JSON.stringify(lull.letters('all'))).not.toContain('private');
    expect(lull.letters('logs')[0].quoting).toBe('exit 1: private words');
  });

  const says = { ...fails, message: 'timed out: private' };
  const place = '/home/me/private';
  test.each([
    ['a script', { script: 's.js' }, { a: says }, 'its script reported a problem'],
    ['a warning', {}, { a: { warning: 'private' } }, 'The details stay on the computer; see its log'],
    ['a step', { steps: [{ name: 'private', script: 's.js' }] }, { 'a/private': says }, 'a step failed'],
    ['a hook', { hooks: { before: 'x' } }, { 'a/hooks.before': says }, 'the before hook failed'],
    ['a timeout', { timeout: '1m' }, { a: { takes: '1h' } }, 'timed out after 1 min'],
    [
      'a path',
      { overdue: '1h', needs: { path: place } },
      {},
      'It has never succeeded. It is waiting for its path',
    ],
    ['a trigger', { overdue: '1h', on: { files: place } }, {}, 'It has never succeeded. It has yet to start'],
  ])('tell of %s in fixed words', async (_what, keys, work, message) => {
    const lull = await watched({ name: 'a', ...keys }, { work, signals: { paths: { [place]: false } } });
    await lull.advance('2h');
    expect(lull.letters('all')).toMatchObject([{ message }]);
    expect(JSON.stringify(lull.letters('all'))).not.toContain('private');
  });
});

describe('a run records what it waited for', () => {
  const lastRun = async (lull, job = 'a') => (await lull.call('runs.list', { job })).runs.at(-1);

  test('sleep, and then a need', async () => {
    const lull = await watched({ name: 'a', at: '09:00', ...onMains }, onBattery);
    await lull.machine.sleep(HOUR + 100 * 60_000);
    await lull.advance('20m');
    await lull.setSignals({ power: 'ac' });
    const run = await lastRun(lull);
    expect(run).toMatchObject({
      dueAt: '2027-01-04T09:00:00.000Z',
      waited: [
        { for: 'asleep', seconds: 6000 },
        { for: 'power', seconds: 1200 },
      ],
    });
    expect(describeLateness(run)).toBe('2 h late: asleep 1 h 40 min, then waiting for mains power');
  });

  test('a need across a restart, a pause, its queue and a slot', async () => {
    const lull = await watched([{ name: 'a', queue: 'q', ...onMains }], {
      ...onBattery,
      work: { hog: { takes: '10m' }, b: { takes: '30m' }, c: { takes: '30m' } },
    });
    await lull.advance('1h');
    await lull.machine.powerCut(2 * HOUR);
    await lull.advance('1h');
    await lull.call('jobs.pause', { names: ['a'] });
    await lull.setSignals({ power: 'ac' });
    await lull.advance('3h');
    await lull.add([{ name: 'hog', queue: 'q' }, { name: 'b' }, { name: 'c', expedited: true, delay: '1m' }]);
    await lull.call('jobs.pause', { names: ['a'], resume: true });
    await lull.advance('1h');
    expect((await lastRun(lull)).waited.map((wait) => [wait.for, wait.seconds / 60])).toEqual([
      ['power', 120],
      ['off', 120],
      ['paused', 180],
      ['queue', 10],
      ['slot', 20],
    ]);
    expect(await lastRun(lull, 'b')).toMatchObject({ waited: [] });
  });
});
