import { describe, expect, test } from 'vitest';
import { setPaused } from '../../main/engine/edit/pause.js';
import { fails, scheduler } from '../support/scheduler.js';

const version = (n, keys) => ({ name: 'a', input: { n }, ...keys });
const versionsRun = (lull) => lull.inputsOf('a').map(({ n }) => n);
const slow = { work: { a: { takes: '10m', output: 'old' } } };

test('without a policy, a name that exists is refused', async () => {
  const lull = await scheduler(version(1));
  await expect(lull.add(version(2))).rejects.toThrow('a job named "a" exists already');
});

test('keep drops the new job while the old is unfinished, and then replaces it', async () => {
  const lull = await scheduler(version(1), slow);
  await lull.add(version(2), { ifExists: 'keep' });
  await lull.advance('1h');
  await lull.add(version(3), { ifExists: 'keep' });
  expect(versionsRun(lull)).toEqual([1, 3]);
});

test('replace stops the old run, discards its result and gives a new id', async () => {
  const lull = await scheduler([version(1), { name: 'child', after: 'a' }], slow);
  const { id } = lull.job('a');
  await lull.add(version(2, { delay: '1h' }), { ifExists: 'replace' });
  await lull.advance('30m');
  expect(lull.runs()).toMatchObject([{ result: 'cancelled', stopReason: 'replaced' }]);
  expect(lull.job('a')).toMatchObject({ state: 'enqueued', output: null, runCount: 0 });
  expect([lull.machine.store.jobs.get(id), lull.job('child').state]).toEqual([undefined, 'cancelled']);
});

test('append runs the jobs of one name in order, handing on their output', async () => {
  const lull = await scheduler(version(1), { work: { a: { takes: '10m', output: { seen: true } } } });
  for (const n of [2, 3]) await lull.add(version(n), { ifExists: 'append' });
  await lull.advance('1h');
  expect(lull.starts()).toEqual(['08:00', '08:10', '08:20']);
  expect(lull.inputsOf('a')).toEqual([{ n: 1 }, { n: 2, seen: true }, { n: 3, seen: true }]);
});

test.each([
  ['append', [1], 'failed'],
  ['append-or-replace', [1, 2], 'succeeded'],
])('%s after a failure', async (ifExists, versions, state) => {
  const lull = await scheduler(version(1), { work: { a: [fails, {}] } });
  await lull.advance('1m');
  await lull.add(version(2), { ifExists });
  await lull.advance('1m');
  expect([versionsRun(lull), lull.job('a').state]).toEqual([versions, state]);
});

describe('update', () => {
  const update = { ifExists: 'update' };
  const apply = { ifExists: 'update', fromFile: true };

  test('keeps id, history and grid; the running attempt finishes as it began', async () => {
    const lull = await scheduler(version(1, { every: '1h' }), slow);
    const { id } = lull.job('a');
    await lull.advance('5m');
    await lull.add(version(2, { every: '1h', needs: { network: 'metered' } }), update);
    await lull.advance('30m');
    await lull.setSignals({ network: 'metered' });
    await lull.advance('1h');
    expect([versionsRun(lull), lull.starts(), lull.results()]).toEqual([
      [1, 2],
      ['08:00', '09:00'],
      ['succeeded', 'succeeded'],
    ]);
    expect(lull.job('a')).toMatchObject({ id, generation: 1, runCount: 2 });
  });

  test.each([
    [{ delay: '10m' }, { delay: '20m' }, ['08:20']],
    [{ every: '1h' }, { every: '30m' }, ['08:00', '08:30', '09:00']],
    [{ every: '1h' }, { cron: '45 8 * * *' }, ['08:00', '08:45']],
    [{}, { every: '1h', flex: 0, delay: '1m' }, ['08:00']],
    [{}, { at: '8:40' }, ['08:00', '08:40']],
    [{}, { input: 2 }, ['08:00']],
  ])('from %j to %j after five minutes', async (before, after, starts) => {
    const lull = await scheduler({ name: 'a', ...before });
    await lull.advance('5m');
    await lull.add({ name: 'a', ...after }, update);
    await lull.advance('55m');
    expect(lull.starts()).toEqual(starts);
  });

  test('the same file again changes nothing: no rerun, no reset timer, no undone pause or cancel', async () => {
    const file = [
      { name: 'done' },
      { name: 'timer', delay: '1h' },
      { name: 'paused', every: '1h', delay: '30m' },
      { name: 'cancelled', cron: '@hourly' },
      { name: 'child', after: 'done' },
    ];
    const lull = await scheduler([]);
    await lull.add(file, apply);
    await lull.advance('10m');
    await lull.act('paused', (turn, job) => setPaused(turn, job, true));
    await lull.cancel('cancelled');
    const before = lull.machine.store.jobs.list({});
    await lull.add(file, apply);
    expect(lull.machine.store.jobs.list({})).toEqual(before);
  });

  test('a file that newly says paused, or no longer does, is obeyed', async () => {
    const lull = await scheduler({ name: 'a', delay: '1h' });
    await lull.add({ name: 'a', delay: '1h', paused: true }, apply);
    expect(lull.job('a').paused).toBe(true);
    await lull.add({ name: 'a', delay: '1h' }, apply);
    expect(lull.job('a').paused).toBe(false);
  });

  test('can add and remove a parent', async () => {
    const lull = await scheduler([
      { name: 'parent', delay: '1d' },
      { name: 'a', delay: '1m' },
    ]);
    await lull.add({ name: 'a', after: 'parent' }, update);
    expect(lull.job('a').state).toBe('blocked');
    await lull.add({ name: 'a' }, update);
    expect(lull.job('a').state).toBe('running');
  });
});
