import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const kept = { name: 'kept', command: 'true', every: '1d', delay: '1h' };
const remove = (box, name) => fs.rmSync(box.path('state', name), { recursive: true });
const namesIn = async (box) => (await box.json('ls')).jobs.map(({ name }) => name);

test('a missing store is restored from its backup, and says so', async () => {
  const box = sandbox();
  await box.json('add', 'kept', '--every', '1d', '--', 'true');
  remove(box, 'lull.db');
  expect((await box.lull('add', 'new', '--every', '1d', '--', 'true')).stderr).toMatch(
    /was missing.*restored/,
  );
  expect(await namesIn(box)).toEqual(['kept', 'new']);
});

describe('under a running Lull', () => {
  test.each(['lull.db', 'lull.db-wal', 'owner.lock'])(
    'without %s it says so and ends, and no job is lost',
    async (name) => {
      const box = await served();
      await box.json('add', 'kept', '--every', '1d', '--delay', '1h', '--', 'true');
      remove(box, name);
      expect(await box.server.done).toMatchObject({
        code: 1,
        stderr: expect.stringContaining(`${name} was deleted`),
      });
      expect(await namesIn(box)).toEqual(['kept']);
    },
  );

  test('the socket, the settings and the folders are made again', async () => {
    const box = await served();
    await box.json('settings', 'set', 'concurrency=7');
    await box.finish({ name: 'first', command: 'echo first' });
    for (const name of ['lull.sock', 'settings.json', 'scratch', 'logs', 'lull.log']) remove(box, name);
    await until(() => ['lull.sock', 'settings.json', 'scratch'].every((name) => box.exists(`state/${name}`)));
    expect(JSON.parse(box.read('state/settings.json')).concurrency).toBe(7);
    expect((await box.json('status')).role).toBe('serve');
    await box.finish({ name: 'second', command: 'cat "$LULL_INPUT"; echo second' });
    expect(await box.log('second')).toContain('second');
  });

  test("without its folder it ends, and leaves its successor's socket and backup alone", async () => {
    const box = await served();
    await box.client.enqueue(kept);
    // Held still, so that the successor is there before it finds out.
    box.server.child.kill('SIGSTOP');
    remove(box, '');
    await box.serve();
    box.server.child.kill('SIGCONT');
    expect((await box.server.done).code).toBe(1);
    expect([(await box.json('status')).role, await namesIn(box), box.exists('state/lull.db.backup')]).toEqual(
      ['serve', [], false],
    );
  });
});

test('housekeeping deletes only what Lull made', async () => {
  const box = sandbox();
  const names = ['12-1.in.json', 'notes.txt', 'photos/a.png'];
  for (const name of [...names, 'photos']) {
    if (name !== 'photos') box.write(`state/scratch/${name}`, '');
    fs.utimesSync(box.path('state/scratch', name), 1, 1);
  }
  const caches = ['99-e3b0c442', '1-e3b0c442', '2026', 'mine'];
  for (const name of caches) box.write(`state/cache/${name}/file`, '');
  await box.json('add', 'a', '--', 'true');
  await box.json('run-due');
  expect(caches.map((name) => box.exists(`state/cache/${name}`))).toEqual([false, true, true, true]);
  expect(names.map((name) => box.exists(`state/scratch/${name}`))).toEqual([false, true, true]);
});
