import { describe, expect, test } from 'vitest';
import { transition } from '../../main/engine/life/transition.js';
import { contractOf } from '../support/contract.js';
import { fails, scheduler } from '../support/scheduler.js';

async function home(jobs, options) {
  const lull = await scheduler(jobs, options);
  await lull.advance('1m');
  return { lull, call: contractOf(lull) };
}
const pair = [
  { name: 'dump', every: '1d' },
  { name: 'send', after: 'dump' },
];
const question = { name: 'ask', remind: { text: 'Mood?', reply: true } };
const remove = async (call, name) => (await call('jobs.remove', { names: [name], undoable: true })).undo;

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

describe('remove and undo', () => {
  test.each([
    ['jobs.run', {}],
    ['jobs.snooze', { until: '10m' }],
  ])('%s runs a follower once after its parent is removed', async (method, params) => {
    const { lull, call } = await home(pair);
    await remove(call, 'dump');
    await call(method, { names: ['send'], ...params });
    await lull.advance('1h');
    expect(lull.job('send')).toMatchObject({ state: 'succeeded', repeats: false, runCount: 2 });
  });

  test.each([
    ['dump send', 'dump send'],
    ['dump send', 'send dump'],
    ['send dump', 'dump send'],
    ['send dump', 'send dump'],
  ])('removed as %s and brought back as %s, the follower follows again', async (removed, restored) => {
    const { lull, call } = await home(pair);
    const before = lull.job('send');
    const undos = {};
    for (const name of removed.split(' ')) undos[name] = await remove(call, name);
    for (const name of restored.split(' ')) await call('jobs.restore', { undo: undos[name] });
    expect(lull.job('send')).toEqual(before);
    await lull.advance('1d');
    expect(lull.performed()).toEqual(['dump', 'send', 'dump', 'send']);
  });

  test('a follower that comes back finds its parent under a new name', async () => {
    const { lull, call } = await home(pair);
    const undo = await remove(call, 'send');
    await call('jobs.edit', { id: 1, job: { name: 'export', command: 'true', every: '1d' } });
    await call('jobs.restore', { undo });
    expect((await call('jobs.get', { job: 'send' })).definition.after).toEqual(['export']);
    expect(lull.job('send').reason).toBe('Waiting for "export" to succeed');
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

  test.each([
    [{}, { state: 'succeeded', runCount: 2 }],
    [{ every: '1d' }, { reason: expect.stringMatching(/^Next run/), busy: false, runCount: 1 }],
  ])('one with %j that is edited into a command waits for no answer', async (timing, expected) => {
    const { lull, call } = await home([{ ...question, ...timing }]);
    await call('jobs.edit', { id: 1, job: { name: 'ask', command: 'true', ...timing } });
    await lull.advance('1m');
    expect(lull.job('ask')).toMatchObject(expected);
  });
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
