import { describe, expect, test } from 'vitest';
import { mergeData } from '../../main/base/data.js';
import { removeJobs } from '../../main/engine/edit/remove.js';
import { fails, scheduler } from '../support/scheduler.js';

const diamond = [
  { name: 'a' },
  { name: 'b', after: 'a' },
  { name: 'c', after: 'a' },
  { name: 'd', after: ['c', 'b'] },
];

describe('after', () => {
  test('a join waits for all, and gets their outputs over its own input, in the order of after', async () => {
    const work = { b: { takes: '10m', output: { from: 'b', b: 1 } }, c: { output: { from: 'c', c: 1 } } };
    const lull = await scheduler(
      [...diamond.slice(0, 3), { ...diamond[3], delay: '1m', input: { from: 'd', d: 1 } }],
      { work },
    );
    await lull.advance('1m');
    expect(lull.job('d')).toMatchObject({ state: 'blocked', reason: 'Waiting for "b" to succeed' });
    await lull.advance('1h');
    expect([lull.starts('d'), lull.inputsOf('d')]).toEqual([['08:11:01'], [{ from: 'b', b: 1, c: 1, d: 1 }]]);
  });

  test.each([
    [[{ k: 1 }], [1]],
    [[{ k: [1, 2] }], [1, 2]],
    [
      [{ k: 1 }, { k: 2 }],
      [1, 2],
    ],
    [
      [{ k: [1, 2] }, { k: 3 }],
      [1, 2, 3],
    ],
    [
      [{ k: 1 }, { k: [2, 3] }],
      [1, 2, 3],
    ],
    [
      [{ k: null }, { k: 'x' }],
      [null, 'x'],
    ],
  ])('the array merger makes of %j', (sources, k) => {
    expect(mergeData(sources, 'array')).toEqual({ k });
  });

  test('a failure reaches descendants and spares siblings; run resumes at the failed job', async () => {
    const lull = await scheduler(diamond, { work: { b: [fails, {}] } });
    await lull.advance('1m');
    expect(lull.states()).toEqual({ a: 'succeeded', b: 'failed', c: 'succeeded', d: 'failed' });
    expect(lull.job('d').reason).toBe('Failed: "b" failed');
    await lull.run('d');
    await lull.advance('1m');
    expect(lull.performed()).toEqual(['a', 'b', 'c', 'b', 'd']);
    expect(lull.job('d').state).toBe('succeeded');
  });

  test('a cancel reaches running and blocked descendants, also through a parent that has succeeded', async () => {
    const lull = await scheduler(diamond, { work: { b: { takes: '1h' } } });
    await lull.advance('1m');
    await lull.cancel('a');
    expect(lull.states()).toEqual({ a: 'succeeded', b: 'cancelled', c: 'succeeded', d: 'cancelled' });
    expect(lull.results('b')).toEqual(['cancelled']);
  });

  test('a job added under finished parents is born in the state that they imply', async () => {
    const lull = await scheduler([{ name: 'good' }, { name: 'bad' }, { name: 'gone', delay: '1d' }], {
      work: { bad: fails, good: { output: { n: 1 } } },
    });
    await lull.cancel('gone');
    await lull.advance('1m');
    await lull.add([
      { name: 'x', after: 'good' },
      { name: 'y', after: ['gone', 'bad'] },
      { name: 'z', after: ['good', 'gone'] },
    ]);
    expect(lull.states()).toMatchObject({ x: 'running', y: 'failed', z: 'cancelled' });
    expect(lull.inputsOf('x')).toEqual([{ n: 1 }]);
  });

  test('a blocked job cannot be run by hand, and is cancelled when its parent is removed', async () => {
    const lull = await scheduler([
      { name: 'a', delay: '1h' },
      { name: 'b', after: 'a' },
    ]);
    await expect(lull.run('b', { force: true })).rejects.toThrow('"b" cannot run before "a" has succeeded');
    await lull.act('a', (turn, job) => removeJobs(turn, [job]));
    expect(lull.states()).toEqual({ b: 'cancelled' });
  });

  test.each([
    [[{ name: 'x' }, { name: 'y', after: 'nobody' }], 'there is no job named "nobody"'],
    [[{ name: 'x', after: 'x' }], 'cycle: x → x'],
    [[{ name: 'w' }, { name: 'x', after: 'y' }, { name: 'y', after: 'x' }], 'cycle: x → y → x'],
    [[{ name: 'x' }, { name: 'a', after: 'b' }], 'cycle: a → b → a'],
  ])('%j is refused, and nothing is stored', async (jobs, message) => {
    const lull = await scheduler([
      { name: 'a', delay: '1h' },
      { name: 'b', after: 'a' },
    ]);
    await expect(lull.add(jobs, { ifExists: 'update' })).rejects.toThrow(message);
    expect(lull.states()).toEqual({ a: 'enqueued', b: 'blocked' });
  });

  test('a chain of 10,000, given child first, fails, resumes and runs to its end', async () => {
    const chain = Array.from({ length: 10_000 }, (_, n) => ({
      name: `j${n}`,
      after: n ? `j${n - 1}` : undefined,
    }));
    const lull = await scheduler(chain.reverse(), { work: { j0: [fails, {}] } });
    await lull.advance('1m');
    expect(lull.job('j9999').reason).toBe('Failed: "j0" failed');
    await lull.run('j9999');
    await lull.advance('3h');
    expect(lull.machine.store.jobs.count({ states: ['succeeded'] })).toBe(10_000);
  });

  test('data past 1 MiB fails the job that makes it, or the one that it would reach', async () => {
    const half = (key) => ({ output: { [key]: 'x'.repeat(600_000) } });
    const lull = await scheduler([...diamond, { name: 'huge' }], {
      work: { b: half('b'), c: half('c'), huge: { output: 'x'.repeat(1_100_000) } },
    });
    await lull.advance('1m');
    expect([lull.job('huge').reason, lull.job('d').reason]).toEqual([
      'Failed: its output is larger than 1 MiB',
      'Failed: its merged input is larger than 1 MiB',
    ]);
  });
});

describe('after a recurring job', () => {
  test('runs after each success, and sits out a failure', async () => {
    const jobs = [
      { name: 'dump', every: '1h' },
      { name: 'upload', after: 'dump' },
      { name: 'tell', after: 'upload' },
    ];
    const lull = await scheduler(jobs, {
      work: { dump: [{ output: { n: 1 } }, fails, { output: { n: 3 } }] },
    });
    await lull.advance('150m');
    expect(lull.inputsOf('upload')).toEqual([{ n: 1 }, { n: 3 }]);
    expect([lull.starts('tell'), lull.job('upload').state]).toEqual([['08:00:02', '10:00:02'], 'blocked']);
  });

  test("a watcher's follower runs only for news, and misses none while it is held", async () => {
    const poll = (...ids) => ({ news: ids.map((id) => ({ id })), output: { new: ids } });
    const jobs = [
      { name: 'feed', watch: 'http://localhost/', every: '1h' },
      { name: 'get', after: 'feed', needs: { power: 'ac' } },
    ];
    const lull = await scheduler(jobs, {
      signals: { power: 'battery' },
      work: { feed: [poll(), poll('a'), poll(), poll('b'), poll()] },
    });
    await lull.advance('3h1m');
    await lull.setSignals({ power: 'ac' });
    await lull.advance('3h');
    expect(lull.inputsOf('get')).toEqual([{ new: ['a', 'b'] }]);
    expect(lull.job('get').reason).toBe('Waiting for news from "feed"');
  });
});

describe('steps', () => {
  const steps = diamond.map((step) => ({ ...step, command: 'true' }));

  test('run as one job, side by side where they can, each period anew', async () => {
    const work = {
      'g/b': { takes: '5m', output: { b: 1 } },
      'g/c': { takes: '5m', output: { c: 1 } },
      'g/d': { output: { done: true } },
    };
    const lull = await scheduler({ name: 'g', every: '1h', input: { top: 1 }, steps }, { work });
    await lull.advance('90m');
    expect(lull.runs()).toMatchObject([
      { end: '2027-01-04T08:05:02.000Z', result: 'succeeded' },
      { result: 'succeeded' },
    ]);
    expect(lull.inputsOf('g/d')).toEqual([
      { top: 1, b: 1, c: 1 },
      { top: 1, b: 1, c: 1 },
    ]);
    expect(lull.job('g').output).toEqual({ done: true });
  });

  test.each([
    ['a run by hand', {}, (lull) => lull.run('g')],
    ['a retry', { retry: { delay: '2m' } }, () => undefined],
  ])('%s resumes at the failed step, with the earlier outputs', async (_case, keys, resume) => {
    const lull = await scheduler(
      { name: 'g', every: '1d', steps, ...keys },
      { work: { 'g/a': { output: { a: 1 } }, 'g/b': [{ ...fails, message: 'no' }, {}] } },
    );
    await lull.advance('1m');
    expect(lull.runs()[0].message).toBe('step "b": no');
    await resume(lull);
    await lull.advance('5m');
    expect(lull.performed()).toEqual(['g/a', 'g/b', 'g/c', 'g/b', 'g/d']);
    expect(lull.inputsOf('g/b')).toEqual([{ a: 1 }, { a: 1 }]);
  });

  test('a power cut repeats only the step that it cut off', async () => {
    const lull = await scheduler({ name: 'g', steps }, { work: { 'g/d': { takes: '1h' } } });
    await lull.advance('1m');
    await lull.powerCut('1m');
    await lull.advance('2h');
    expect(lull.performed()).toEqual(['g/a', 'g/b', 'g/c', 'g/d', 'g/d']);
  });

  test('the next period after a failure starts from the top', async () => {
    const lull = await scheduler(
      { name: 'g', every: '1h', steps: steps.slice(0, 2) },
      { work: { 'g/b': fails } },
    );
    await lull.advance('90m');
    expect(lull.performed()).toEqual(['g/a', 'g/b', 'g/a', 'g/b']);
  });
});
