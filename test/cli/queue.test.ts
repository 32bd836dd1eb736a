import fs from 'node:fs';
import { expect, test } from 'vitest';
import { sandbox, served } from '../support/sandbox.js';

/** Runs `lull queue` in a shell with its own folder and variables. */
function queue(box, args, { input, ...variables } = {}) {
  fs.mkdirSync(box.path('work'), { recursive: true });
  return box.start(['queue', ...args], { cwd: box.path('work'), env: { ...box.env, ...variables }, input })
    .done;
}

test("lines run in order, in the shell's folder and with its variables and PATH", async () => {
  const box = await served();
  box.write('venv/greet', '#!/bin/sh\necho "$1 $WHO" >> said\n', { mode: 0o755 });
  const shell = { WHO: 'Ann ${secret:X}', PATH: `${box.path('venv')}:${box.env.PATH}` };
  const added = await queue(box, ['--json', '-'], {
    ...shell,
    input: 'greet one\r\n\n# a note\nexit 3\ngreet two',
  });
  expect(added.stderr).toBe('');
  expect(JSON.parse(added.stdout).jobs).toMatchObject([
    { name: 'greet-one-1', health: 'good' },
    {},
    { queued: 'greet two' },
  ]);
  await queue(box, ['--', 'greet', 'three; x'], shell);
  const waited = await box.lull('wait', '--queue', 'default');
  expect(waited).toMatchObject({ code: 1, stdout: expect.stringContaining('exit-2 failed: exit 3') });
  expect(box.read('work/said')).toBe(
    ['one', 'two', 'three; x'].map((word) => `${word} ${shell.WHO}\n`).join(''),
  );
  expect((await box.lull('queue')).stdout).toMatch(
    /^default: 3 of 4 done, 1 failed\n +exit-2 +exit 3 +Failed/,
  );
});

test("the shell's variables are never shown or exported, and leave the disk with the job", async () => {
  const box = await served();
  const shell = { MY_TOKEN: 'tok-7f3a9c2e', PLAIN: 'plain-5d1b8e' };
  await queue(box, ['--', 'echo "$MY_TOKEN in $PWD"'], shell);
  await box.lull('wait', '--queue', 'default');
  expect(await box.log('echo-1')).toBe(`[secret] in ${box.path('work')}\n`);
  for (const args of [
    ['export'],
    ['show', 'echo-1', '--json'],
    ['queue', '--json'],
    ['exec', 'echo-1', '--', 'env'],
  ]) {
    const { code, stdout } = await box.lull(...args);
    expect([code, stdout.includes('5d1b8e')], args[0]).toEqual([0, false]);
  }
  const holders = () =>
    fs
      .readdirSync(box.lullHome)
      .filter((name) => name.startsWith('lull.db') && box.read(`state/${name}`).includes('5d1b8e'));
  expect(holders()).not.toEqual([]);
  expect((await box.lull('queue', '--clear')).stdout).toContain('Cleared 1 finished command');
  expect(holders()).toEqual([]);
});

test('with Lull closed, a queue is reordered, paused and cancelled by its name, and wait runs it', async () => {
  const box = sandbox();
  await queue(box, ['--name', 'v', '--tag', 'film', '-'], {
    input: ['a', 'b', 'c'].map((word) => `echo ${word} >> order`).join('\n'),
  });
  await queue(box, ['--queue', 'other', '--paused', '--', 'true']);
  await box.json('queue', '--first', 'echo-3');
  const names = async (...args) => (await box.json(...args)).jobs.map(({ name }) => name);
  expect(await names('ls', '--queue', 'v')).toEqual(['echo-3', 'echo-1', 'echo-2']);
  expect(await names('pause', '--queue', 'v')).toHaveLength(3);
  expect(await box.lull('wait', '--tag', 'film', '--timeout', '1s')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Paused'),
  });
  expect(await names('resume', '--tag', 'film')).toHaveLength(3);
  expect(await names('cancel', '--queue', 'other')).toEqual(['true-4']);
  expect(await names('wait', '--queue', 'v')).toHaveLength(3);
  expect(box.read('work/order')).toBe('c\na\nb\n');
  await box.serve();
});

test('queues with work are listed first, and clearing them all spares unread news', async () => {
  const box = await served();
  await queue(box, ['--name', 'a', '--', 'true']);
  await queue(box, ['--name', 'b', '--notify', 'output', '--', 'echo', 'found']);
  await queue(box, ['--name', 'z', '--', 'sleep', '600']);
  for (const name of ['a', 'b']) await box.lull('wait', '--queue', name);
  const queues = async () => (await box.json('queue')).queues.map(({ name }) => name);
  expect(await queues()).toEqual(['z', 'a', 'b']);
  expect((await box.lull('pause', '--queue', 'z')).stdout).toContain('does not end this run');
  expect((await box.lull('queue', '--clear')).stdout).toMatch(/^Cleared 1 .*\nKept 1 with unread news/);
  expect(await queues()).toEqual(['z', 'b']);
});

test.each([
  [['queue', '--name', 'typo', '--clear'], 'there is no queue named "typo"'],
  [['queue', '--', 'cat', 'caf\ufffd.mov'], 'is not UTF-8'],
  [['queue', '--every', '1h', '--', 'true'], 'a queued command runs once'],
  [['queue', '--power', 'ac'], 'say what to run'],
  [['queue', '--first', 'nobody'], 'there is no job named "nobody"'],
  [['wait', '--queue', 'typo'], 'no job has that queue or tag'],
  [['add', '--', 'echo', 'hello'], 'lull add NAME -- echo hello'],
  [['add', '--every', '1h', '--', 'mbsync'], 'give the job a name before --'],
])('lull %j is refused', async (args, message) => {
  const box = sandbox();
  expect(await box.lull(...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect((await box.json('ls')).jobs).toEqual([]);
});
