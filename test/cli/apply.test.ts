import fs from 'node:fs';
import { expect, test } from 'vitest';
import { sandbox, served } from '../support/sandbox.js';

const fileOf = (...jobs) => `jobs:\n${jobs.map((job) => `  - ${JSON.stringify(job)}\n`).join('')}`;
const daily = (name, more) => ({ name, command: 'true', cron: '0 3 29 2 *', ...more });

test('a job that leaves its file is named, shown by diff, retired by --prune, and comes back as it was', async () => {
  const box = await served();
  const once = { name: 'once', command: 'echo ran >> ran' };
  const file = box.write('jobs.yaml', fileOf(once, daily('tidy', { needs: { power: 'ac' } })));
  await box.json('apply', file);
  const { id } = await box.job('once', ({ state }) => state === 'succeeded');
  expect(await box.lull('diff', file)).toMatchObject({ code: 0, stdout: '' });

  box.write('jobs.yaml', fileOf(daily('tidy', { command: 'false', needs: { idle: '5m' } }), daily('new')));
  expect(await box.lull('diff', file)).toMatchObject({
    code: 1,
    stdout:
      '~ tidy\n  command: true → false\n  needs.power: ac → (none)\n  needs.idle: (none) → 5m\n+ new\n- once\n',
  });
  expect((await box.json('apply', file)).orphans).toEqual(['once']);
  expect(await box.client.get('once')).toMatchObject({ retired: false, source: file });

  expect((await box.lull('apply', file, '--prune')).stdout).toMatch(/retired +once/);
  expect(await box.client.get('once')).toMatchObject({
    retired: true,
    reason: `Retired: it is no longer in ${file}`,
  });
  await expect(box.client.run('once')).rejects.toThrow(/is retired/);
  await expect(box.client.snooze('once', '1s')).rejects.toThrow(/is retired/);
  expect((await box.lull('export')).stdout).not.toContain('once');

  box.write('jobs.yaml', fileOf(once));
  await box.json('apply', file);
  expect(await box.client.get('once')).toMatchObject({ id, state: 'succeeded', runCount: 1 });
  expect(box.read('ran')).toBe('ran\n');
});

test('retiring stops a run, and cancels what follows it until its name is back', async () => {
  const box = await served();
  const slow = { name: 'slow', command: 'test -e go || sleep 600' };
  const file = box.write('jobs.yaml', fileOf(slow));
  await box.json('apply', file);
  await box.client.enqueue({ name: 'next', command: 'true', after: 'slow' });
  await box.job('slow', ({ state }) => state === 'running');
  box.write('jobs.yaml', 'jobs: []\n');
  await box.json('apply', file, '--prune');
  await box.job('slow', ({ recent }) => recent.includes('cancelled'));
  expect((await box.client.get('next')).reason).toBe('Cancelled: "slow" was retired');
  box.write('go', '');
  await box.json('apply', box.write('jobs.yaml', fileOf(slow)));
  await box.job('next', ({ state }) => state === 'succeeded');
});

test('several files go together: a job may move, one name in two is refused, and no overwriting is silent', async () => {
  const box = sandbox();
  const a = box.write('a.yaml', fileOf(daily('x'), daily('y', { after: 'x' })));
  const b = box.write('b.yaml', fileOf(daily('x')));
  expect(await box.lull('apply', a, b)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`${a} and ${b}`),
  });
  await box.json('apply', a);
  box.write('a.yaml', fileOf(daily('y', { after: 'x' })));
  expect((await box.lull('apply', a, '--prune')).stderr).toContain('after: "x" is no longer in its file');
  expect(await box.json('apply', a, b, '--prune')).toMatchObject({ orphans: [], warnings: [] });

  await box.client.enqueue(daily('x', { command: 'edited' }), { ifExists: 'update' });
  fs.symlinkSync(b, box.path('alias.yaml'));
  expect((await box.json('apply', 'alias.yaml')).warnings).toEqual([
    expect.stringContaining('changed by hand'),
  ]);
  const c = box.write('c.yaml', fileOf(daily('y')));
  expect((await box.json('apply', c)).warnings).toEqual([`job "y" came from ${a}; ${c} replaces it`]);
});

test('run takes an input, and run and logs take a tag', async () => {
  const box = await served();
  const echo = (name) => daily(name, { command: 'cat "$LULL_INPUT"', input: { own: name }, tags: 't' });
  await box.client.enqueueAll([echo('a'), echo('b')]);
  await box.json('run', '--tag', 't', '--input', '{"n":1}');
  for (const name of ['a', 'b']) await box.job(name, ({ lastResult }) => lastResult);
  expect((await box.lull('logs', '--tag', 't')).stdout).toBe(
    '── a: succeeded ──\n{"own":"a","n":1}\n── b: succeeded ──\n{"own":"b","n":1}\n',
  );
  expect((await box.lull('run', 'a', '--follow')).stdout).toBe('{"own":"a"}');
  expect(await box.lull('run', 'a', '--input', '{n')).toMatchObject({ code: 2 });

  await box.client.enqueue(daily('held', { needs: { path: 'never' } }));
  await box.client.run('held', { input: 1 });
  await expect(box.client.run('held', { input: 2 })).rejects.toThrow(/another input/);
});
