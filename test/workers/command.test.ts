import fs from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { isAlive } from '../support/processes.js';
import { createSandbox, sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

const box = createSandbox({
  ELECTRON_NO_ASAR: '1',
  APPIMAGE: '/a.AppImage',
  APPDIR: '/tmp/.mount_x',
  LD_LIBRARY_PATH: '/tmp/.mount_x/lib:/opt/lib',
  KEPT: 'yes',
});
beforeAll(async () => {
  box.write('.profile', 'echo "a greeting"; PATH="$HOME/bin:$PATH"\n');
  box.write('bin/only-at-login', '#!/bin/sh\necho found\n', { mode: 0o755 });
  await box.serve();
});
afterAll(() => box.close());

let jobs = 0;
async function run(command, keys = {}) {
  const job = await box.finish({ name: `job ${++jobs}`, command, ...keys });
  return { ...job, log: await box.log(job.name) };
}
/** Counts whole lines, since the shell makes the file before it writes to it. */
const pidsIn = (name, count) =>
  until(() => {
    const lines = box.read(name).match(/^\d+\n/gm);
    return lines?.length === count && lines.map(Number);
  });

describe('starting', () => {
  test('a string goes to the shell, in the home folder, with both streams in the log', async () => {
    expect((await run('echo $((1 + 2)) "$(pwd)"; echo warning >&2')).log.split('\n').sort()).toEqual([
      '',
      `3 ${box.home}`,
      'warning',
    ]);
  });

  test('a list is argv: only a leading ~ is expanded', async () => {
    expect((await run(['printf', '%s|', '$(id)', 'a b', '~/x', 'a~', '*'])).log).toBe(
      `$(id)|a b|${box.home}/x|a~|*|`,
    );
  });

  test('cwd, env, stdin and shell', async () => {
    const keys = { cwd: '~/bin', env: { A: '$HOME x' }, stdin: 'fed\n', shell: '/bin/bash' };
    expect((await run('echo "$PWD|$A|${BASH_VERSION:+bash}|$LULL_ATTEMPT|$LULL_JOB"; cat', keys)).log).toBe(
      `${box.home}/bin|$HOME x|bash|1|job ${jobs}\nfed\n`,
    );
  });

  test("gets the login shell's PATH, and none of Electron's or AppImage's variables", async () => {
    const { log } = await run('only-at-login; env');
    expect(log.split('\n')).toEqual(
      expect.arrayContaining(['found', 'KEPT=yes', 'LD_LIBRARY_PATH=/opt/lib']),
    );
    expect(log).not.toMatch(/^(ELECTRON_|APPIMAGE|APPDIR)/m);
  });

  test.each([
    [['no-such-program'], {}, 'the program "no-such-program" was not found'],
    ['true', { cwd: '/no/such/folder' }, 'the folder /no/such/folder does not exist'],
    [['~/.profile'], {}, `"${box.home}/.profile" is not executable`],
    ['echo "disk is full" >&2; exit 3', {}, 'exit 3: disk is full'],
    ['kill -KILL $$', {}, 'ended by SIGKILL'],
  ])('%j fails with its cause', async (command, keys, message) => {
    expect((await run(command, keys)).lastResult).toMatchObject({ result: 'failed', message });
  });

  test('exit 75 asks for a retry', async () => {
    const { name } = await run('[ $LULL_ATTEMPT = 3 ] || exit 75', { retry: { delay: '10ms' } });
    expect((await box.client.history(name)).map(({ result, exitCode }) => [result, exitCode])).toEqual([
      ['retry', 75],
      ['retry', 75],
      ['succeeded', 0],
    ]);
  });

  test('a job that reads stdin gets its end at once', async () => {
    expect((await run('cat; read line || echo end')).log).toBe('end\n');
  });
});

describe('data', () => {
  test('goes from $LULL_OUTPUT to $LULL_INPUT, never through the shell', async () => {
    const input = { text: '$(touch pwned) `id` "\'\n☃' };
    const parent = await run('cp "$LULL_INPUT" "$LULL_OUTPUT"', { input });
    const child = await run('cat "$LULL_INPUT"', { after: parent.name, input: { own: 1 } });
    expect(JSON.parse(child.log)).toEqual({ own: 1, ...input });
    expect(fs.readdirSync(`${box.lullHome}/scratch`)).toEqual([]);
  });

  test.each([
    [
      'head -c 300 /dev/zero > "$LULL_OUTPUT"',
      'is not text, or is UTF-16 without a byte-order mark; save it as UTF-8',
    ],
    ['echo "{" > "$LULL_OUTPUT"', 'does not hold valid JSON'],
    ['head -c 2000000 /dev/zero > "$LULL_OUTPUT"', 'is larger than 1 MiB'],
    ['rm -f "$LULL_OUTPUT"; mkfifo "$LULL_OUTPUT"', 'is not a plain file'],
    ['rm -f "$LULL_OUTPUT"; mkdir "$LULL_OUTPUT"', 'is not a plain file'],
    [
      `{ yes [ | head -50000; yes ] | head -50000; } | tr -d '\\n' > "$LULL_OUTPUT"`,
      'is nested more than 64 deep',
    ],
  ])('garbage fails the run: %s', async (command, message) => {
    expect((await run(command)).reason).toBe(`Failed: $LULL_OUTPUT ${message}`);
  });

  test('a progress line shows while the job runs', async () => {
    await box.client.enqueue({
      name: 'progress',
      command: 'echo "::progress 2/5 Copying ☃"; until [ -e go ]; do sleep 0.05; done',
    });
    expect((await box.job('progress', (job) => job.progress)).progress).toEqual({
      fraction: 0.4,
      text: 'Copying ☃',
    });
    expect((await box.lull('ls', '--name', 'progress')).stdout).toContain('Running: 40% Copying ☃');
    box.write('go', '');
    expect((await box.client.wait('progress')).progress).toBeNull();
  });
});

describe('stopping', () => {
  test('cancel stops the whole tree, also what left the group or dropped its environment', async () => {
    const sleeper = `sh -c 'echo $$ >> tree; exec sleep 600'`;
    await box.client.enqueue({
      name: 'tree',
      command: `${sleeper} & (setsid ${sleeper} &); env -i /usr/bin/setsid /bin/${sleeper} & (env -i /bin/${sleeper} &); echo $$ >> tree; wait`,
    });
    const pids = await pidsIn('tree', 5);
    await box.client.cancel('tree');
    await box.job('tree', (job) => job.recent.length);
    expect(pids.filter(isAlive)).toEqual([]);
  });

  test('a job that ignores TERM is killed after its grace, and its replacement waits for that', async () => {
    await box.client.enqueue({
      name: 'stubborn',
      command: `trap '' TERM; echo $$ > stubborn; while :; do sleep 0.1; done`,
    });
    const [pid] = await pidsIn('stubborn', 1);
    const replacement = await box.client.enqueue(
      { name: 'stubborn', command: `! grep -qs '(sh) [RS]' /proc/${pid}/stat` },
      { ifExists: 'replace' },
    );
    expect([replacement.reason, isAlive(pid)]).toEqual(['Waiting for its last run to stop', true]);
    expect((await box.client.wait('stubborn')).state).toBe('succeeded');
  });

  test('a timeout lets the job clean up, and fails it even if it then exits 0', async () => {
    const job = await run(`trap 'echo cleaned; exit 0' TERM; sleep 600 & wait`, { timeout: '2s' });
    expect([job.reason, job.log]).toEqual(['Failed: timed out after 2 s', 'cleaned\n']);
  });

  test('what a job leaves in the background is stopped, unless it is to be kept', async () => {
    await run('sleep 600 & echo $! > left');
    await run('sleep 600 & echo $! > kept', { leftovers: 'keep' });
    const [left, kept] = [Number(box.read('left')), Number(box.read('kept'))];
    const alive = [isAlive(left), isAlive(kept)];
    process.kill(kept);
    expect(alive).toEqual([false, true]);
  });

  test('a need that is lost stops the process; the job runs again when it is back', async () => {
    box.write('mount/x', '');
    await box.client.enqueue({
      name: 'mounted',
      needs: { path: '~/mount' },
      command: '[ $LULL_ATTEMPT = 2 ] || { echo $$ > mounted; exec sleep 600; }',
    });
    const [pid] = await pidsIn('mounted', 1);
    fs.rmSync(box.path('mount'), { recursive: true });
    await box.job('mounted', (job) => job.reason === 'Waiting for ~/mount to exist (not found)');
    expect(isAlive(pid)).toBe(false);
    box.write('mount/x', '');
    await box.client.wait('mounted');
    expect(await box.client.history('mounted')).toMatchObject([
      { result: 'stopped', stopReason: 'path' },
      { result: 'succeeded' },
    ]);
  });
});

test('2 GB of output leave a log of at most 30 MB, with its beginning and its end', async () => {
  const own = sandbox();
  await own.serve();
  const job = await own.finish({
    name: 'loud',
    command: 'echo first; yes 0123456789012345678901234567890123456789 | head -c 2000000000; echo; echo last',
  });
  const files = fs
    .readdirSync(`${own.lullHome}/logs`, { recursive: true })
    .map((name) => fs.statSync(`${own.lullHome}/logs/${name}`));
  expect(files.filter((stat) => stat.isFile()).reduce((sum, { size }) => sum + size, 0)).toBeLessThanOrEqual(
    30_000_000,
  );
  const { stdout } = await own.lull('logs', 'loud');
  expect([job.state, stdout.slice(0, 6), stdout.slice(-5), /\[.* left out\]/.exec(stdout)?.[0]]).toEqual([
    'succeeded',
    'first\n',
    'last\n',
    '[2 GB of output left out]',
  ]);
});
