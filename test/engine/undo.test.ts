import { describe, expect, test } from 'vitest';
import { home, remove } from '../support/contract.js';

const pair = [
  { name: 'dump', every: '1d' },
  { name: 'send', after: 'dump' },
];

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

  test.each([['succeeded'], ['failed']])(
    'a follower that %s by hand while its parent was gone follows it again',
    async (result) => {
      const { lull, call } = await home(pair, { work: { send: [{}, { result }, {}] } });
      const undo = await remove(call, 'dump');
      await lull.run('send');
      await lull.advance('1m');
      expect(lull.job('send').state).toBe(result);
      await call('jobs.restore', { undo });
      expect(lull.job('send')).toMatchObject({ state: 'blocked', runCount: 2 });
      await lull.advance('1d');
      expect(lull.job('send').runCount).toBe(3);
    },
  );

  test('a follower that comes back while its parent is retired returns with that parent', async () => {
    const { lull, call } = await home(pair);
    const apply = (jobs) => {
      const files = [{ source: { file: '/jobs.yaml' }, count: jobs.length, awayFolders: [] }];
      return call('jobs.add', { jobs, files, prune: true, ifExists: 'update', fromFile: true });
    };
    const [dump, other] = [pair[0], { name: 'other' }].map((job) => ({ ...job, command: 'true' }));
    await apply([dump, other]);
    const undo = await remove(call, 'send');
    await apply([other]);
    await call('jobs.restore', { undo });
    expect(lull.job('send').reason).toBe('Cancelled: "dump" was retired');
    await expect(call('jobs.snooze', { names: ['send'], until: '1m' })).rejects.toThrow('"dump" is retired');
    await apply([dump, other]);
    expect(lull.job('send').reason).toBe('Waiting for "dump" to succeed');
  });

  test('a follower that outlasts its cancelled parent comes back as it was', async () => {
    const { lull, call } = await home(pair);
    await lull.cancel('send');
    await lull.cancel('dump');
    await lull.run('send');
    await lull.advance('1m');
    await call('jobs.restore', { undo: await remove(call, 'send') });
    expect(lull.job('send').reason).toBe('Runs only after "dump", which was cancelled');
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

test.each([[[1]], [[3]], [[1, 2, 3]], [[2, 3, 1]]])(
  'of three jobs appended under one name, %j are removed and come back',
  async (ids) => {
    const { lull, call } = await home([{ name: 'a', delay: '1h' }]);
    for (let n = 0; n < 2; n++) await lull.add({ name: 'a' }, { ifExists: 'append' });
    const undos = {};
    for (const id of ids) undos[id] = (await call('jobs.remove', { ids: [id], undoable: true })).undo;
    for (const id of [1, 3, 2].filter((one) => undos[one])) await call('jobs.restore', { undo: undos[id] });
    await lull.advance('2h');
    expect(lull.runs().map(({ jobId }) => jobId)).toEqual([1, 2, 3]);
  },
);

test('an appended job that is renamed keeps its place through an edit, a removal and its undo', async () => {
  const { lull, call } = await home([{ name: 'a', delay: '1h' }]);
  await lull.add({ name: 'a' }, { ifExists: 'append' });
  await call('jobs.edit', { id: 2, job: { name: 'b', command: 'true' } });
  await call('jobs.edit', { id: 2, job: { name: 'b', command: 'echo' } });
  await call('jobs.restore', { undo: await remove(call, 'b') });
  await lull.advance('2h');
  expect(lull.performed()).toEqual(['a', 'b']);
});
