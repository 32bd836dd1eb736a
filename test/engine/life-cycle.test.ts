import { describe, expect, test } from 'vitest';
import { transition } from '../../main/engine/life/transition.js';
import { home } from '../support/contract.js';
import { fails } from '../support/scheduler.js';

const pair = [
  { name: 'dump', every: '1d' },
  { name: 'send', after: 'dump' },
];
const question = { name: 'ask', remind: { text: 'Mood?', reply: true } };

test('a change that a state does not allow is an error, and changes nothing', () => {
  const job = { state: { is: 'succeeded' } };
  expect(() => transition(job, { type: 'ask' })).toThrow('a job that is succeeded cannot ask');
  expect(job.state).toEqual({ is: 'succeeded' });
});

test('ending the snooze that revived a cancelled job also ends a job that was put after it', async () => {
  const { call } = await home([{ name: 'dump', delay: '1d' }]);
  await call('jobs.cancel', { names: ['dump'] });
  await call('jobs.snooze', { names: ['dump'], until: '1h' });
  await call('jobs.add', { jobs: [{ name: 'send', command: 'true', after: 'dump' }] });
  await call('jobs.snooze', { names: ['dump'], until: null });
  expect((await call('jobs.get', { job: 'send' })).reason).toBe('Cancelled: "dump" was cancelled');
});

test('ending the snooze that revived a succeeded job lets a job run that was put after it', async () => {
  const { lull, call } = await home([{ name: 'dump' }], { work: { dump: { output: { file: 'a.sql' } } } });
  await call('jobs.snooze', { names: ['dump'], until: '1h' });
  await lull.add({ name: 'send', after: 'dump' });
  await call('jobs.snooze', { names: ['dump'], until: null });
  await lull.advance('2h');
  expect(lull.performed()).toEqual(['dump', 'send']);
  expect(lull.inputsOf('send')).toEqual([{ file: 'a.sql' }]);
});

test('a new time for a job that is appended to a failed one does not make it wait for ever', async () => {
  const { lull, call } = await home([{ name: 'a' }], { work: { a: fails } });
  await lull.add({ name: 'a' }, { ifExists: 'append' });
  const edited = await call('jobs.edit', { id: 2, job: { name: 'a', command: 'true', delay: '1h' } });
  expect(edited.reason).toBe('Failed: "a" failed');
});

describe('ending the snooze that revived a cancelled job that repeats', () => {
  async function revived() {
    const started = await home([{ name: 'a', every: '1h' }]);
    await started.lull.cancel('a');
    for (const until of ['3h', '2h']) await started.call('jobs.snooze', { ids: [1], until });
    return started;
  }

  test('cancels it again', async () => {
    const { lull, call } = await revived();
    await call('jobs.snooze', { ids: [1], until: null });
    await lull.advance('1d');
    expect(lull.job('a')).toMatchObject({ state: 'cancelled', runCount: 1 });
  });

  test('does not, once it has been run by hand', async () => {
    const { lull, call } = await revived();
    await lull.run('a');
    await lull.advance('1m');
    await call('jobs.snooze', { ids: [1], until: null });
    expect(lull.job('a').reason).toMatch(/^Next run/);
  });
});

test('"missed: skip" keeps a one-time job whose time came while it was paused, and the computer awake', async () => {
  const { lull, call } = await home([{ name: 'a', delay: '10m', missed: 'skip', paused: true }]);
  await lull.advance('1h');
  await lull.sleep('1h');
  await call('jobs.pause', { ids: [1], resume: true });
  await lull.advance('1m');
  expect(lull.job('a').state).toBe('succeeded');
});

test('a job whose parent is given a schedule during its run does not run again for the same success', async () => {
  const { lull, call } = await home([{ name: 'dump' }, pair[1]], { work: { send: { takes: '5m' } } });
  await call('jobs.edit', { id: 1, job: { name: 'dump', command: 'true', cron: '0 12 * * *' } });
  await lull.advance('5h');
  expect(lull.starts('send')).toEqual(['08:00:01', '12:00:01']);
});

describe('skip', () => {
  const needs = { hours: '12:00-17:00' };

  test.each([
    ['is due outside its hours', { every: '1h', needs }],
    ['will be due outside its hours', { cron: '0 9 * * *', needs }],
    ['is running', { every: '1h' }],
  ])('drops the run that is shown as next, for a job that %s', async (_what, keys) => {
    const { lull, call } = await home([{ name: 'a', ...keys }], { work: { a: { takes: '5m' } } });
    const { upcoming, runCount } = await call('jobs.get', { job: 'a' });
    for (const _twice of [1, 2]) await call('jobs.skip', { names: ['a'] });
    await lull.advance('3d');
    expect(lull.runs('a')[runCount].start).toBe(upcoming[2]);
  });

  test('during a run drops a run that was asked for, and keeps the schedule', async () => {
    const { lull, call } = await home([{ name: 'a', every: '1h' }], { work: { a: { takes: '5m' } } });
    await call('jobs.run', { ids: [1] });
    await call('jobs.skip', { ids: [1] });
    await lull.advance('90m');
    expect(lull.starts('a')).toEqual(['08:00', '09:00']);
  });

  test('of the last run before "until" finishes the job', async () => {
    const { lull, call } = await home([{ name: 'a', every: '1h', until: '2027-01-04T09:30' }]);
    await call('jobs.skip', { ids: [1] });
    expect(lull.job('a')).toMatchObject({ state: 'succeeded', nextRunAt: null });
  });
});

describe('a cancel during "finally"', () => {
  test.each([
    ['succeeded', { every: '1h' }, true, { state: 'enqueued', health: 'good' }],
    ['failed', { every: '1h' }, true, { state: 'enqueued', health: 'failing' }],
    ['succeeded', {}, true, { state: 'succeeded', health: 'good' }],
    ['succeeded', {}, false, { state: 'cancelled', lastSuccessAt: expect.any(String) }],
    ['failed', {}, false, { state: 'cancelled', health: 'failing' }],
  ])('keeps that the work %s, with %j and runOnly: %s', async (result, timing, runOnly, expected) => {
    const work = { a: { result }, 'a/hooks.finally': { takes: '5m' } };
    const { lull, call } = await home([{ name: 'a', hooks: { finally: 'true' }, ...timing }], { work });
    await call('jobs.cancel', { ids: [1], runOnly });
    await lull.advance('10m');
    expect(lull.runs('a')).toMatchObject([{ result, stopReason: null }]);
    expect(lull.job('a')).toMatchObject(expected);
  });
});

describe('a follower whose parent has ended', () => {
  const ending = { name: 'dump', every: '1h', until: '2027-01-04T09:30' };

  test('says that the schedule is over, and follows again once it is extended', async () => {
    const { lull, call } = await home([ending, pair[1]]);
    await lull.advance('3h');
    expect(lull.job('send').reason).toBe('Runs only after "dump", whose schedule has ended');
    await call('jobs.edit', { id: 1, job: { name: 'dump', command: 'true', every: '1h' } });
    await lull.advance('1m');
    expect(lull.job('send')).toMatchObject({ reason: 'Waiting for "dump" to succeed', runCount: 3 });
  });

  test('is cancelled with a parent that could never start before its "until"', async () => {
    const jobs = [{ ...ending, needs: { power: 'ac' } }, pair[1]];
    const { lull } = await home(jobs, { signals: { power: 'battery' } });
    await lull.advance('3h');
    await lull.setSignals({ power: 'ac' });
    expect(lull.job('send').reason).toBe('Cancelled: "dump" was cancelled');
  });

  test('says so after a run by hand', async () => {
    const { lull, call } = await home(pair);
    for (const name of ['send', 'dump']) await lull.cancel(name);
    await call('jobs.run', { names: ['send'] });
    await lull.advance('1m');
    expect(lull.job('send').reason).toBe('Runs only after "dump", which was cancelled');
  });
});

describe('a selection of mixed jobs', () => {
  const mixed = [
    { name: 'done' },
    { name: 'soon', delay: '5m' },
    { name: 'next week', delay: '7d' },
    { name: 'on call', on: { event: 'go' } },
    { name: 'held', needs: { power: 'ac' } },
  ];
  const ids = [1, 2, 3, 4, 5];
  const onBattery = { signals: { power: 'battery' } };

  test('a snooze holds all of them back, and starts none', async () => {
    const { lull, call } = await home(mixed, onBattery);
    const { jobs } = await call('jobs.snooze', { ids, until: '10m' });
    expect(jobs.map(({ snoozedUntil }) => snoozedUntil !== null)).toEqual([false, true, false, true, true]);
    await lull.emit('go');
    await lull.advance('1h');
    expect(mixed.map(({ name }) => lull.starts(name))).toEqual([['08:00'], ['08:11'], [], ['08:11'], []]);
  });

  test('one job by name is brought forward, which is said; the window only postpones', async () => {
    const { call } = await home(mixed);
    const snooze = async (params) =>
      (await call('jobs.snooze', { ids: [3], until: '10m', ...params })).jobs[0];
    expect(await snooze({ postponeOnly: true })).toMatchObject({ broughtForward: false, snoozedUntil: null });
    expect(await snooze({})).toMatchObject({ broughtForward: true, nextRunAt: '2027-01-04T08:11:00.000Z' });
  });

  test('cancelling the current runs ends only what is due', async () => {
    const { lull, call } = await home(mixed, onBattery);
    await call('jobs.cancel', { ids, runOnly: true });
    expect(Object.values(lull.states())).toEqual([
      'succeeded',
      'enqueued',
      'enqueued',
      'enqueued',
      'cancelled',
    ]);
  });

  test('a parent and its follower run one after the other, once each', async () => {
    const { lull, call } = await home([{ ...pair[0], delay: '1d' }, pair[1]]);
    await call('jobs.run', { names: ['send', 'dump'] });
    await lull.advance('1h');
    expect(lull.performed()).toEqual(['dump', 'send']);
  });

  test('"Run anyway" lets a frozen parent go on, and its follower waits for it', async () => {
    const parent = { ...pair[0], needs: { power: 'ac' }, whenLost: 'pause' };
    const { lull, call } = await home([parent, pair[1]], { work: { dump: { takes: '5m' } } });
    await lull.setSignals({ power: 'battery' });
    await lull.advance('1m');
    expect(lull.job('dump').frozen).toBe(true);
    await call('jobs.run', { ids: [1, 2], force: true });
    await lull.advance('1h');
    expect(lull.runs().map(({ job, result }) => `${job} ${result}`)).toEqual([
      'dump succeeded',
      'send succeeded',
    ]);
  });

  test('a finished chain runs again in its order, on the new output', async () => {
    const work = { dump: [{ output: { n: 1 } }, { output: { n: 2 } }] };
    const { lull, call } = await home([{ name: 'dump' }, pair[1]], { work });
    await call('jobs.run', { ids: [2, 1] });
    expect(lull.states()).toEqual({ dump: 'running', send: 'blocked' });
    await lull.advance('1h');
    expect(lull.inputsOf('send')).toEqual([{ n: 1 }, { n: 2 }]);
  });

  test.each([
    ['repeats', { every: '1d' }],
    ['runs once', {}],
  ])('a follower of two waits for the parent that is run with it, which %s', async (_, when) => {
    const work = { dump: [{ output: { n: 1 } }, { output: { n: 2 } }], scan: { output: { clean: true } } };
    const parents = [
      { name: 'dump', ...when },
      { name: 'scan', every: '1d' },
    ];
    const { lull, call } = await home([...parents, { name: 'send', after: ['dump', 'scan'] }], { work });
    await lull.advance('1h');
    await call('jobs.cancel', { names: ['send'] });
    await call('jobs.run', { names: ['send', 'dump'] });
    expect(lull.job('send').reason).toMatch(/^Waiting for "dump"(?!.*scan)/);
    await lull.advance('1h');
    await call('jobs.run', { names: ['send', 'dump'] });
    expect(lull.states()).toMatchObject({ dump: 'running', send: 'blocked' });
    await lull.advance('1h');
    expect(lull.performed().filter((name) => name === 'scan')).toHaveLength(1);
    expect(lull.inputsOf('send').slice(0, 2)).toEqual([
      { n: 1, clean: true },
      { n: 2, clean: true },
    ]);
    expect(lull.inputsOf('send')).toHaveLength(3);
  });

  test('a follower that is run together with a watcher keeps the news that it has not used', async () => {
    const parents = [
      { name: 'watch', watch: { url: 'http://127.0.0.1/feed' }, every: '1d' },
      { name: 'scan', every: '1d', delay: '30m' },
    ];
    const work = { watch: [{ output: { new: ['a'] } }, { output: { new: ['b'] } }] };
    const { lull, call } = await home([...parents, { name: 'send', after: ['watch', 'scan'] }], { work });
    await lull.advance('10m');
    await call('jobs.run', { names: ['send', 'watch', 'scan'] });
    await lull.advance('10m');
    expect(lull.inputsOf('send').flatMap((input) => input.new)).toEqual(['a', 'b']);
  });

  test.each([
    ['jobs.snooze', { until: '10m' }, 3],
    ['jobs.snooze', { until: null }, 0],
    ['jobs.cancel', { runOnly: true }, 1],
    ['jobs.cancel', {}, 4],
    ['jobs.pause', { resume: true }, 0],
  ])('%s with %j counts the %i that it changes', async (method, params, changed) => {
    const { call } = await home(mixed, onBattery);
    expect((await call(method, { ids, ...params })).changed).toBe(changed);
  });
});

describe('questions', () => {
  test('each answer gets its run of a follower that had to wait', async () => {
    const follower = { name: 'note', after: 'ask', needs: { power: 'ac' } };
    const { lull } = await home([{ ...question, every: '1d' }, follower], { signals: { power: 'battery' } });
    for (const mood of ['good', 'tired', 'fine']) {
      await lull.reply('ask', mood);
      await lull.advance('1d');
    }
    await lull.powerCut('1m');
    await lull.setSignals({ power: 'ac' });
    await lull.advance('1h');
    expect(lull.inputsOf('note')).toEqual([{ reply: 'good' }, { reply: 'tired' }, { reply: 'fine' }]);
  });

  test('an answer gets its run also where "missed: skip" would drop it', async () => {
    const follower = { name: 'note', after: 'ask', delay: '10m', missed: 'skip' };
    const { lull } = await home([{ ...question, every: '1d' }, follower]);
    await lull.reply('ask', 'good');
    await lull.sleep('1h');
    await lull.advance('1m');
    expect(lull.inputsOf('note')).toEqual([{ reply: 'good' }]);
  });

  test('a snooze of an open one is not said to bring a run forward', async () => {
    const { call } = await home([question]);
    const { jobs } = await call('jobs.snooze', { ids: [1], until: '1h' });
    expect(jobs).toMatchObject([{ broughtForward: false, reason: 'Snoozed until 09:01' }]);
  });

  test.each([
    [{}, { state: 'succeeded', runCount: 2 }],
    [{ every: '1d' }, { reason: expect.stringMatching(/^Next run/), busy: false, runCount: 1 }],
  ])('one with %j that is edited into a command waits for no answer', async (timing, expected) => {
    const { lull, call } = await home([{ ...question, ...timing }]);
    await call('jobs.edit', { id: 1, job: { name: 'ask', command: 'true', ...timing } });
    await lull.advance('1m');
    expect(lull.job('ask')).toMatchObject(expected);
  });

  test.each([
    ['ends', '2h'],
    ['is taken back', null],
  ])(
    'one that is snoozed, and then edited into a command, runs once when the snooze %s',
    async (_, until) => {
      const { lull, call } = await home([question]);
      await call('jobs.snooze', { ids: [1], until: '1h' });
      await call('jobs.edit', { id: 1, job: { name: 'ask', command: 'true' } });
      expect(lull.job('ask')).toMatchObject({ reason: 'Snoozed until 09:01', runCount: 1 });
      await call('jobs.snooze', { ids: [1], until });
      await lull.advance('1d');
      expect(lull.job('ask')).toMatchObject({ state: 'succeeded', runCount: 2 });
    },
  );
});

describe('a crash', () => {
  test.each(['rerun', 'fail'])(
    'in "finally" changes no result, with whenInterrupted: %s',
    async (whenInterrupted) => {
      const hooks = { success: 'true', failure: 'true', finally: 'true' };
      const work = { a: { output: 7 }, 'a/hooks.finally': [{ takes: '5m' }, {}] };
      const { lull } = await home([{ name: 'a', hooks, whenInterrupted }], { work });
      await lull.powerCut('1m');
      await lull.advance('1m');
      expect(lull.performed()).toEqual(['a', 'a/hooks.success', 'a/hooks.finally', 'a/hooks.finally']);
      expect(lull.job('a')).toMatchObject({ state: 'succeeded', output: 7, recent: ['succeeded'] });
    },
  );

  test('does not give a step its retries anew', async () => {
    const steps = [{ name: 's', command: 'true', retry: { times: 2, delay: '40s', backoff: 'linear' } }];
    const { lull } = await home([{ name: 'a', steps }], { work: { 'a/s': fails } });
    await lull.powerCut('1m');
    await lull.advance('1h');
    expect([lull.job('a').state, lull.performed().length]).toEqual(['failed', 3]);
  });
});

test('an export starts nothing that had ended, and its followers go on', async () => {
  const jobs = [{ name: 'done' }, { name: 'broken' }, { name: 'dropped', delay: '1h' }];
  const { lull, call } = await home([...jobs, { name: 'later', after: 'done', delay: '1h' }], {
    work: { broken: fails },
  });
  await lull.cancel('dropped');
  const exported = { jobs: (await call('jobs.export', {})).jobs, ifExists: 'update', fromFile: true };
  expect(new Set((await call('jobs.add', exported)).jobs.map(({ change }) => change))).toEqual(
    new Set(['unchanged']),
  );

  const other = await home([]);
  await other.call('jobs.add', exported);
  expect(other.lull.states()).toEqual(lull.states());
  await other.lull.advance('1d');
  expect(other.lull.performed()).toEqual(['later']);
});
