import { describe, expect, test } from 'vitest';
import { removeJobs } from '../../main/engine/edit/remove.js';
import { fails, scheduler } from '../support/scheduler.js';

const hooks = { before: 'b', success: 's', failure: 'f', finally: 'z' };
const order = (lull) =>
  lull
    .performed()
    .map((key) => key.replace('a/hooks.', '').replace(/^a$/, 'work'))
    .join(' ');
const long = { takes: '1h' };

describe('hooks', () => {
  test.each([
    ['success', {}, {}, 'before work success finally'],
    ['failure', {}, { a: fails }, 'before work failure finally'],
    ['a retry', { retry: 1 }, { a: fails }, 'before work finally before work failure finally'],
    ['a fatal failure', { retry: 5 }, { a: { ...fails, fatal: true } }, 'before work failure finally'],
    ['a failed before', {}, { 'a/hooks.before': fails }, 'before failure finally'],
    ['a timeout', { timeout: '1m' }, { a: long }, 'before work failure finally'],
    ['a stall', { stall: '1m' }, { a: { hangs: true } }, 'before work failure finally'],
  ])('around %s', async (_what, keys, work, expected) => {
    const lull = await scheduler([{ name: 'a', hooks, ...keys }], { work });
    await lull.advance('10m');
    expect(order(lull)).toBe(expected);
  });

  test.each([
    ['a lost need', (lull) => lull.setSignals({ power: 'battery' }), { result: 'stopped', message: 'power' }],
    ['a cancel', (lull) => lull.cancel('a'), { result: 'cancelled', message: 'cancelled' }],
    [
      'a removal',
      (lull) => lull.act('a', (turn, job) => removeJobs(turn, [job])),
      { result: 'cancelled', message: 'cancelled' },
    ],
    [
      'a power cut',
      (lull) =>
        lull
          .setSignals({})
          .then(() => lull.machine.powerCut(1000, () => lull.setSignals({ power: 'battery' }))),
      { result: 'stopped', message: 'crash' },
    ],
  ])('after %s only finally runs, whatever the needs', async (_what, upset, told) => {
    const lull = await scheduler([{ name: 'a', hooks, needs: { power: 'ac' } }], { work: { a: long } });
    await lull.advance('1m');
    await upset(lull);
    await lull.advance('1m');
    expect([order(lull), lull.inputsOf('a/hooks.finally')]).toEqual(['before work finally', [told]]);
  });

  test('the debt of a crash is paid before the job runs again, as it was defined then', async () => {
    const lull = await scheduler([{ name: 'a', hooks }], {
      work: { a: [long, {}], 'a/hooks.finally': { takes: '2m' } },
    });
    await lull.advance('1m');
    await lull.add({ name: 'a' }, { ifExists: 'update' });
    await lull.powerCut('1m');
    expect(lull.job('a').reason).toBe('Running its finally hook');
    await lull.advance('5m');
    expect([order(lull), lull.starts('a')]).toEqual(['before work finally work', ['08:00', '08:04']]);
  });

  test('nothing stops a clean-up but its own time limit, and losing a need to it is no stop', async () => {
    const job = { name: 'a', hooks: { finally: ['unmount', 'next'] }, needs: { mounted: '/mnt' } };
    const lull = await scheduler([job], { work: { 'a/hooks.finally': long } });
    await lull.advance('1m');
    await lull.setSignals({ mounts: { '/mnt': false } });
    await lull.advance('1h');
    expect(order(lull)).toBe('work finally finally.2');
    expect(lull.runs('a')).toMatchObject([
      { result: 'succeeded', stopReason: null, warning: 'the finally hook failed: timed out after 10 min' },
    ]);
  });

  test('a hook that fails after good work makes a warning, and the next job runs', async () => {
    const work = { 'a/hooks.success': { ...fails, message: 'no' } };
    const lull = await scheduler(
      [
        { name: 'a', hooks },
        { name: 'b', after: 'a' },
      ],
      { work },
    );
    await lull.advance('1m');
    expect(lull.job('a').reason).toMatch(/^Succeeded at .*, with a warning: the success hook failed: no$/);
    expect(lull.job('b').state).toBe('succeeded');
  });
});

describe("a step's own retry", () => {
  const steps = [
    { name: 'up', command: 'x', retry: { times: 2, delay: '1m' } },
    { name: 'next', command: 'x', after: 'up' },
  ];

  test.each([
    [[fails, fails, { warning: 'late' }], 'succeeded', 4, '08:03:04'],
    [[{ result: 'retry' }], 'failed', 3, '08:03:03'],
    [[{ ...fails, fatal: true }], 'failed', 1, '08:00:01'],
  ])('%j ends as %s', async (script, result, count, end) => {
    const lull = await scheduler([{ name: 'a', steps }], { work: { 'a/up': script } });
    await lull.advance('1h');
    expect(lull.runs('a')).toMatchObject([
      { result, end: `2027-01-04T${end}.000Z`, warning: result === 'failed' ? null : 'step "up": late' },
    ]);
    expect(lull.performed()).toHaveLength(count);
  });

  test('a stop ends its wait', async () => {
    const lull = await scheduler([{ name: 'a', steps }], { work: { 'a/up': fails } });
    await lull.advance('10s');
    await lull.cancel('a');
    expect([lull.results('a'), lull.performed()]).toEqual([['cancelled'], ['a/up']]);
  });
});

describe('stall', () => {
  test('two hung jobs are named as what fills the slots, and are ended', async () => {
    const work = { a: { hangs: true }, b: { hangs: true }, c: { takes: '2h' } };
    const lull = await scheduler(
      ['a', 'b', 'c'].map((name) => ({ name, stall: '30m' })),
      { work },
    );
    expect(lull.job('c').reason).toBe('Waiting for a free slot ("a" and "b" running)');
    await lull.advance('3h');
    expect(lull.runs('a')).toMatchObject([
      { result: 'failed', stopReason: 'stall', end: '2027-01-04T08:30:00.000Z' },
    ]);
    expect(lull.results('c')).toEqual(['succeeded']);
  });

  test('sleep does not count', async () => {
    const lull = await scheduler([{ name: 'a', stall: '30m' }], { work: { a: { hangs: true } } });
    await lull.sleep('8h');
    await lull.advance('29m');
    expect(lull.job('a').state).toBe('running');
  });
});
