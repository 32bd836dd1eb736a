import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { backupBox, damagePack, hasTools, runAgain } from '../support/backups.js';
import { isAlive } from '../support/processes.js';
import { until } from '../support/until.js';

const backup = (to = '~/repo') => ({ from: '~/data', to, password: '${secret:KEY}', verify: 'none' });

/** A served sandbox with six files in `data`, whose job "b" has had its first run. */
async function backedUp(onFinished, job = { backup: backup() }) {
  const box = backupBox(onFinished, { megabytes: 0 });
  for (let index = 1; index <= 6; index += 1) box.write(`data/${index}.txt`, String(index));
  await box.client.api.call('secrets.set', { name: 'KEY', value: 'made-up password' });
  const server = await box.serveAsUser();
  const { lastResult } = await box.finish({
    name: 'b',
    every: '1d',
    retry: { times: 3, delay: '5m' },
    ...job,
  });
  expect(lastResult.result, lastResult.message).toBe('succeeded');
  return Object.assign(box, {
    server,
    remove: (...names) => names.forEach((name) => fs.rmSync(box.path(name), { recursive: true })),
    codes: async () => (await box.client.get('b')).problems.map(({ code }) => code),
  });
}

describe.runIf(hasTools).concurrent("a backup's problems", () => {
  test('a smaller source is its own problem, which Accept ends at once', async ({ onTestFinished }) => {
    const box = await backedUp(onTestFinished);
    fs.chmodSync(box.path('data/1.txt'), 0);
    box.remove('data/3.txt', 'data/4.txt', 'data/5.txt', 'data/6.txt');
    const { warning } = await runAgain(box, 'b');
    expect(warning).toMatch(/^the source has shrunk from 6 files to 1.*could not be read: \S+1\.txt$/);
    expect(warning).not.toMatch(/\{"|lull /);
    expect(await box.codes()).toEqual(['source-shrunk', 'files-unreadable']);
    expect((await box.lull('why', 'b')).stdout).toContain('if it is intended, say so with: lull accept b');

    const accepted = await box.json('accept', 'b');
    expect(accepted.problems).toMatchObject([{ code: 'files-unreadable' }]);
    expect(accepted.actions).not.toContain('accept');
    expect(accepted.problem + accepted.lastResult.warning).not.toContain('shrunk');
  });

  test('an empty source and a lost repository fail at once, each with its remedy', async ({
    onTestFinished,
  }) => {
    const box = await backedUp(onTestFinished);
    fs.renameSync(box.path('data'), box.path('away'));
    fs.mkdirSync(box.path('data'));
    await runAgain(box, 'b');
    expect(await box.client.get('b')).toMatchObject({
      busy: false,
      problems: [{ code: 'missing-source', remedy: 'edit', health: 'failing' }],
    });

    fs.renameSync(box.path('away'), box.path('data'));
    box.remove('repo');
    expect((await runAgain(box, 'b')).message).toBe(`the repository at ${box.path('repo')} has gone`);
    expect((await box.client.get('b')).problems).toMatchObject([
      { code: 'repository-lost', summary: 'the repository has gone', remedy: 'new-repository' },
    ]);
    const accepted = await box.json('accept', 'b', '--new-repository');
    expect(accepted.problems).toMatchObject([{ code: 'no-backup-yet', remedy: 'run' }]);
    await runAgain(box, 'b');
    expect(await box.codes()).toEqual([]);
  });

  test('a command with "tool" has the same code for the same error, in words', async ({ onTestFinished }) => {
    const box = await backedUp(onTestFinished);
    const env = { RESTIC_REPOSITORY: box.path('repo'), RESTIC_PASSWORD: 'wrong' };
    const command = ['restic', 'backup', '--json', box.path('data')];
    const { problems, runCount } = await box.finish({ name: 'c', command, tool: 'restic', env, retry: 3 });
    expect([runCount, problems]).toMatchObject([1, [{ code: 'wrong-password', remedy: 'edit' }]]);
    expect(problems[0].detail).not.toContain('{"');
  });
});

describe.runIf(hasTools).concurrent('a backup as a step or a hook', () => {
  test('is listed, restored, proven and accepted as a job is', async ({ onTestFinished }) => {
    const steps = { dump: { command: 'date > ~/data/dump' }, save: { after: 'dump', backup: backup() } };
    const box = await backedUp(onTestFinished, { steps });
    expect((await box.json('snapshots', 'b')).snapshots).toMatchObject([{ own: true }]);
    expect(await box.json('restore', 'b', '--to', 'out')).toMatchObject({ files: 7 });
    const { verifiedAt } = await box.json('verify', 'b');
    expect(await box.client.get('b')).toMatchObject({ verifiedAt, backups: [{ step: 'save', files: 7 }] });
    expect((await box.json('sheet', 'b')).text).toContain(box.path('repo'));

    box.remove('repo');
    await runAgain(box, 'b');
    expect((await box.client.get('b')).problem).toContain('lull accept b --new-repository --step save');
    await box.json('accept', 'b', '--new-repository');
    expect((await runAgain(box, 'b')).result).toBe('succeeded');
  });

  test('runs again at Retry after a proof that found damage, and fails', async ({ onTestFinished }) => {
    const box = await backedUp(onTestFinished, { steps: { save: { backup: backup() } } });
    damagePack(box.path('repo'));
    expect((await box.lull('verify', 'b')).code).toBe(1);
    expect([(await runAgain(box, 'b')).result, await box.codes()]).toEqual(['failed', ['damaged']]);
  });

  test('has a warning where the proof of a hook fails, and Retry once its password is back', async ({
    onTestFinished,
  }) => {
    const box = await backedUp(onTestFinished, { command: 'true', hooks: { success: { backup: backup() } } });
    await box.client.api.call('secrets.set', { name: 'KEY', value: 'a typo' });
    await box.lull('verify', 'b');
    const problems = async () => (await box.client.get('b')).problems;
    expect(await problems()).toMatchObject([
      { code: 'wrong-password', health: 'warning', remedy: 'undo-secret' },
    ]);
    await runAgain(box, 'b');
    expect(await problems()).toMatchObject([{ summary: 'the success hook failed: the password is wrong' }]);
    await box.json('secret', 'undo', 'KEY');
    expect(await problems()).toMatchObject([{ remedy: 'run' }]);
  });

  test('is chosen by its name where a job has several', async ({ onTestFinished }) => {
    const box = await backedUp(onTestFinished, {
      steps: { save: { backup: backup() } },
      hooks: { success: { copy: { from: '~/data', to: '~/copy' } } },
    });
    const restore = (...flags) => box.lull('restore', 'b', '--to', 'out', ...flags);
    expect((await restore()).stderr).toContain('choose one with --step: "save" or "hooks.success"');
    expect((await restore('--step', 'other')).stderr).toContain('has no backup in a step "other"');
    box.remove('repo');
    expect([(await restore('--step', 'hooks.success')).code, box.read('out/data/1.txt')]).toEqual([0, '1']);
  });
});

describe.runIf(hasTools).concurrent('an operation', () => {
  const history = (box) => box.json('history', 'b');

  /** Starts a restore whose restic waits for ever, and gives the command and that restic's process id. */
  async function hangingRestore(box) {
    const real = (await box.sh('command -v restic')).trim();
    const wrapper = `#!/bin/sh\n[ "$1" = restore ] && echo $$ > ~/pid && exec sleep 600\nexec ${real} "$@"\n`;
    box.write('bin/restic', wrapper, { mode: 0o755 });
    const command = box.start(['restore', 'b', '--to', 'out']);
    return { command, pid: await until(() => box.exists('pid') && Number(box.read('pid'))) };
  }

  test('leaves a record and a log, and is no run', async ({ onTestFinished }) => {
    const box = await backedUp(onTestFinished);
    const before = await box.client.get('b');
    await box.json('restore', 'b', '--to', 'out');
    await box.json('verify', 'b');
    await box.lull('restore', 'b', 'absent.txt', '--to', 'out');
    const { runs, operations } = await history(box);
    expect(runs).toHaveLength(1);
    expect(operations).toMatchObject([
      { operation: 'restore', result: 'succeeded', message: `Restored 6 files into ${box.path('out')}` },
      { operation: 'verify', result: 'succeeded' },
      { operation: 'restore', result: 'failed', message: expect.stringContaining('absent.txt') },
    ]);
    const log = async ({ id }) => (await box.lull('logs', 'b', '--run', String(id))).stdout;
    expect(await log(operations[0])).toMatch(/^Restoring all files from [^]*Restored 6 files/);
    expect(await log(operations[1])).toContain('no errors were found');
    expect((await box.lull('history', 'b')).stdout).toMatch(
      /Restore; Restored 6 files[^]*Proof; checked all/,
    );
    const { runId, runCount, health, lastResult } = before;
    expect(await box.client.get('b')).toMatchObject({ runId, runCount, health, lastResult });
  });

  test('without a job has a log too, which holds no password of its address', async ({ onTestFinished }) => {
    const box = backupBox(onTestFinished, { megabytes: 0 });
    box.write('bin/restic', '#!/bin/sh\necho "Fatal: cannot open $RESTIC_REPOSITORY" >&2; exit 1', {
      mode: 0o755,
    });
    const place = 'rest:http://me:hunter22@127.0.0.1:1/';
    await box.start(['restore', '--repository', place, '--to', 'out'], { input: 'x' }).done;
    const { operations } = await box.json('history');
    const { log } = await box.json('logs', '--run', String(operations[0].id));
    expect([operations, log]).toMatchObject([
      [{ result: 'failed' }],
      expect.stringContaining('cannot open rest:'),
    ]);
    expect(JSON.stringify(operations) + log).not.toContain('hunter22');
  });

  test('shows on its job, and is cancelled from elsewhere', async ({ onTestFinished }) => {
    const box = await backedUp(onTestFinished);
    const { command, pid } = await hangingRestore(box);
    expect(await box.client.get('b')).toMatchObject({
      operations: [{ name: 'restore', progress: { fraction: 0 } }],
      actions: expect.arrayContaining(['cancel-operation']),
    });
    expect(await box.json('cancel', 'b', '--operation')).toEqual({ cancelled: 1 });
    expect(await command.done).toMatchObject({ code: 1, stderr: expect.stringContaining('stopped') });
    expect([isAlive(pid), (await history(box)).operations]).toMatchObject([false, [{ result: 'cancelled' }]]);
    expect(await box.client.get('b')).toMatchObject({ state: 'enqueued', operations: [] });
  });

  test('goes on when its job is removed, and leaves no record then', async ({ onTestFinished }) => {
    const box = await backedUp(onTestFinished);
    const { command, pid } = await hangingRestore(box);
    await box.json('rm', 'b');
    expect(isAlive(pid)).toBe(true);
    await command.stop('SIGINT');
    expect([isAlive(pid), (await box.json('history')).operations]).toEqual([false, []]);
  });

  test('that a crash has cut off is stopped and put on record by the next owner', async ({
    onTestFinished,
  }) => {
    const box = await backedUp(onTestFinished);
    const { command, pid } = await hangingRestore(box);
    await command.stop('SIGKILL');
    box.server.child.kill('SIGKILL');
    await box.server.done;
    await box.serve();
    await until(async () => (await history(box)).operations[0].end);
    expect([isAlive(pid), (await history(box)).operations]).toMatchObject([
      false,
      [{ result: 'stopped', stopReason: 'crash' }],
    ]);
    const notices = async () => (await box.client.api.call('notices.list', {})).notices;
    await until(async () => (await notices()).some(({ title }) => title === 'Restore cut off: b'));
  });
});
