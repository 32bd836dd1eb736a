import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../support/processes.js';
import { ROOT, sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const example = (name) => path.join(ROOT, 'examples', 'library', name);
const later = (name, keys) => ({ name, command: 'true', delay: '1h', ...keys });

test('the client example runs', async () => {
  const box = await served();
  const output = await run(process.execPath, [example('client.js')], { env: box.env });
  expect(JSON.parse(/^report succeeded: (.*)$/m.exec(output)[1]).files).toEqual([
    3,
    fs.readdirSync(example('..')).length,
  ]);
  expect(await box.client.query()).toEqual([]);
});

test('the testing example runs', async () => {
  expect(await run(process.execPath, [example('testing.js')], { env: sandbox().env })).toBe(
    'The script and the schedule behave.\n',
  );
});

test('the published types check a program that uses them', async () => {
  const box = sandbox();
  fs.mkdirSync(box.path('node_modules'));
  fs.symlinkSync(ROOT, box.path('node_modules', 'lull'));
  const program = `import { connect } from 'lull';
    import { TestScheduler } from 'lull/testing';
    const job = await connect().enqueue({ name: 'a', watch: 'https://example.org', needs: { battery: true } });
    export const reasons: string[] = [job.reason, new TestScheduler().job('a').reason];
    // @ts-expect-error: not a kind of power
    await connect().enqueue({ name: 'a', command: 'x', needs: { power: 'solar' } });`;
  const flags =
    `--noEmit --strict --skipLibCheck --module nodenext --target es2022 --types node --typeRoots`.split(' ');
  const tsc = [
    path.join(ROOT, 'node_modules/typescript/bin/tsc'),
    ...flags,
    path.join(ROOT, 'node_modules/@types'),
  ];
  expect(
    await run(process.execPath, [...tsc, box.write('use.mts', program), example('count-files.ts')]).catch(
      (error) => error.message,
    ),
  ).toBe('');
});

test('queries are OR within a field and AND across', async () => {
  const { client } = await served();
  const jobs = await client.enqueueAll([
    later('a', { tags: 'x' }),
    later('b', { tags: 'y' }),
    later('c', { tags: ['x', 'y'], after: 'a' }),
    later("100%_'"),
  ]);
  const names = async (filter) => (await client.query(filter)).map((job) => job.name);
  expect(await names({ tags: ['x', 'y'] })).toEqual(['a', 'b', 'c']);
  expect(await names({ tags: ['x'], states: ['blocked', 'running'] })).toEqual(['c']);
  expect(await names({ ids: [jobs[0].id, jobs[1].id], names: ['b', 'c'], tags: [] })).toEqual(['b']);
  expect(await names({ search: "%_'" })).toEqual(["100%_'"]);
  expect(await names({ order: 'name', offset: 1, limit: 2 })).toEqual(['a', 'b']);
});

test('a late observer gets the current value at once, and follows a change of owner', async () => {
  const box = await served();
  await box.client.enqueue(later('a'));
  const states = [];
  box.onClose(
    box.client.observe({ names: ['a'] }, ([job]) => states.push(job.paused ? 'paused' : job.state)),
  );
  await until(() => states.length);
  expect(states).toEqual(['enqueued']);

  await box.server.stop();
  await box.json('pause', 'a');
  await until(() => states.at(-1) === 'paused');
  await box.serve();
  await box.json('resume', 'a');
  await box.json('run', 'a');
  await until(() => states.at(-1) === 'succeeded');
});

test('cancel by id, tag and all, which records its time', async () => {
  const { client } = await served();
  const [first] = await client.enqueueAll([later('a'), later('b', { tags: 't' }), later('c')]);
  const cancelled = async (target) => (await client.cancel(target)).map((job) => job.name);
  expect([await cancelled(first.id), await cancelled({ tags: ['t'] }), await client.lastCancelAll()]).toEqual(
    [['a'], ['b'], null],
  );
  await expect(client.cancel({ tags: [] })).rejects.toMatchObject({ code: 'bad-input' });
  const before = Date.now();
  expect(await cancelled({ all: true })).toEqual(['c']);
  expect(Date.parse(await client.lastCancelAll())).toBeGreaterThanOrEqual(before);
});

test('one refused request among many at once harms no other', async () => {
  const { client } = await served();
  const results = await Promise.allSettled(
    Array.from({ length: 500 }, (_, n) => client.enqueue(later(`job ${n % 400}`))),
  );
  expect(results.filter(({ status }) => status === 'rejected')).toHaveLength(100);
  expect(await client.query()).toHaveLength(400);
});

test('a removal can be undone, with history, log and dependants; without undo the log goes too', async () => {
  const box = await served();
  const { client } = box;
  await box.finish({ name: 'a', command: 'echo kept', every: '1h' });
  await client.enqueue(later('child', { after: 'a' }));
  const before = await client.query();
  const { undo } = await client.api.call('jobs.remove', { names: ['a'], undoable: true });
  expect(await client.query()).toMatchObject([{ state: 'cancelled' }]);
  await client.api.call('jobs.restore', { undo });
  expect([await client.query(), await box.log('a')]).toEqual([before, 'kept\n']);
  await client.remove('a');
  expect(fs.readdirSync(`${box.lullHome}/logs`)).toEqual([]);
});
