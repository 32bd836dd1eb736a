import { describe, expect, test } from 'vitest';
import { home, remove } from '../support/contract.js';
import { fails } from '../support/scheduler.js';

describe('a job that is renamed during its run', () => {
  const slow = { name: 'a', command: 'true', queue: 'disk' };
  async function renamed(others, options) {
    const started = await home([slow, ...others], { work: { a: { takes: '5m' } }, ...options });
    await started.call('jobs.edit', { id: 1, job: { ...slow, name: 'b' } });
    return started;
  }

  test('has its new name in the reasons of those that wait for it', async () => {
    const others = [{ name: 'queued', queue: 'disk' }, { name: 'crowded' }];
    const { lull } = await renamed(others, { concurrency: 1 });
    expect(others.map(({ name }) => lull.job(name).reason)).toEqual([
      'Waiting for "b" in the queue "disk"',
      'Waiting for a free slot ("b" running)',
    ]);
  });

  test('holds back a new job of its old name, which says so', async () => {
    const { lull } = await renamed([]);
    await lull.add({ name: 'a' });
    expect(lull.job('a').reason).toBe('Waiting for "b" to end the run that it began under this name');
  });

  test('and is then removed and brought back, waits for that run', async () => {
    const job = { name: 'a', command: 'true', hooks: { finally: 'true' } };
    const { lull, call } = await home([job], { work: { 'a/hooks.finally': { takes: '5m' } } });
    await call('jobs.edit', { id: 1, job: { ...job, name: 'b' } });
    await call('jobs.restore', { undo: await remove(call, 'b') });
    expect(lull.job('b').reason).toBe('Waiting for its last run to stop');
  });
});

describe('the time shown as next', () => {
  const needs = { hours: '22:00-23:30' };
  const shown = (time) => time.replace(/^2027-01-04T|:00\.000Z$/g, '');

  test.each([
    [{ every: '1d', delay: '1h' }],
    [{ every: '1h', delay: '1h', flex: 0 }],
    [{ cron: '15 * * * *' }],
    [{ cron: '0 9 * * *', until: '2027-01-06T12:00' }],
    [{ delay: '1h' }],
  ])('is when a job with %j starts within its hours', async (timing) => {
    const { lull, call } = await home([{ name: 'a', needs, ...timing }]);
    const { nextRunAt, reason, upcoming } = await call('jobs.get', { job: 'a' });
    expect([shown(nextRunAt), reason]).toEqual(['22:00', expect.stringMatching(/ at 22:00$/)]);
    await lull.advance('10d');
    expect(upcoming.map(shown)).toEqual(lull.starts('a').slice(0, 5));
  });

  test('is none where the hours begin after "until"', async () => {
    const { lull } = await home([{ name: 'a', needs, cron: '0 9 * * *', until: '2027-01-04T12:00' }]);
    expect(lull.job('a')).toMatchObject({
      nextRunAt: null,
      reason: 'It cannot start again before its "until"',
    });
  });

  test('orders the list and the tray', async () => {
    const nightly = [1, 2, 3].map((n) => ({ name: `night ${n}`, needs, delay: '1h' }));
    const { call } = await home([...nightly, { name: 'noon', delay: '4h' }]);
    const { next } = await call('jobs.overview', { limit: 2 });
    const { jobs } = await call('jobs.list', { order: 'next', limit: 2 });
    for (const list of [next, jobs]) expect(list.map(({ name }) => name)).toEqual(['noon', 'night 1']);
  });

  test.each([
    ['a failed job with a mended command', {}, 'jobs.list', { finished: true, upcoming: [] }],
    ['a cancelled job that repeats', { every: '1h' }, 'jobs.cancel', { finished: false }],
    ['a paused job', { every: '1h' }, 'jobs.pause', { paused: true, upcoming: [] }],
    ['a repeating job', { every: '1h' }, 'jobs.list', { finished: false, paused: false }],
  ])('in the preview of an edit to %s is what saving gives', async (_what, timing, method, expected) => {
    const { lull, call } = await home([{ name: 'a', ...timing }], { work: { a: fails } });
    await call(method, { ids: [1] });
    const before = await call('jobs.get', { job: 1 });
    const edit = { id: 1, base: before.definition, job: { ...before.definition, command: 'mended' } };
    const { saved } = await call('jobs.preview', edit);
    expect(await call('jobs.get', { job: 1 })).toEqual(before);
    expect(saved).toMatchObject(expected);
    await call('jobs.edit', edit);
    await lull.advance('5h');
    expect(lull.starts('a').slice(1, 6)).toEqual(saved.upcoming.map(shown));
  });
});
