import { expect, test } from 'vitest';
import { resolvePaths } from '../../main/host/home.js';
import { Owner } from '../../main/host/owner.js';
import { linuxSession } from '../../main/platform/linux/session.js';
import { isAlive } from '../support/processes.js';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const states = async (box) =>
  Object.fromEntries((await box.client.query()).map((job) => [job.name, job.state]));

test('runs what is due, with children and short retries, and leaves the rest', async () => {
  const box = sandbox();
  await box.json('signals', 'set', 'power=battery');
  await box.client.enqueueAll([
    { name: 'flaky', command: '[ "$LULL_ATTEMPT" = 2 ]', retry: { delay: '1s' } },
    { name: 'child', command: 'true', after: ['flaky'], delay: '1s' },
    { name: 'slow retry', command: 'false', retry: { delay: '10m' } },
    { name: 'soon', command: 'true', delay: '55s' },
    { name: 'mains', command: 'true', needs: { power: 'ac' } },
    { name: 'mounted', command: 'true', needs: { path: '~' } },
  ]);
  expect(await box.json('run-due')).toEqual({ runs: 5, deferred: false });
  expect(await states(box)).toEqual({
    flaky: 'succeeded',
    child: 'succeeded',
    'slow retry': 'enqueued',
    soon: 'enqueued',
    mains: 'enqueued',
    mounted: 'succeeded',
  });
  expect(await box.lull('run-due')).toMatchObject({ code: 0, stdout: '', stderr: '' });
});

test('does not stay for the next turn of a frequent job', async () => {
  const box = sandbox();
  await box.client.enqueue({ name: 'tick', command: 'true', every: '2s' });
  expect((await box.json('run-due')).runs).toBeGreaterThan(0);
});

test('a wake-up that is a little late has not missed a "missed: skip" job', async () => {
  const box = sandbox();
  const { nextRunAt } = await box.client.enqueue({
    name: 'punctual',
    command: 'true',
    delay: '1s',
    missed: 'skip',
  });
  await until(() => Date.now() > Date.parse(nextRunAt) + 1000);
  await box.json('run-due');
  expect(await states(box)).toEqual({ punctual: 'succeeded' });
});

test('does nothing while a scheduler runs', async () => {
  const box = await served();
  expect(await box.json('run-due')).toEqual({ runs: 0, deferred: true });
});

test('waits for a command that has the store', async () => {
  const box = sandbox();
  await box.json('add', 'due', '--', 'true');
  const holder = Owner.take(resolvePaths(box.lullHome), 'command');
  const runDue = box.start(['run-due', '--json']);
  // A whole run of the same program elsewhere, by whose end this one has met the lock.
  await sandbox().json('run-due');
  expect(runDue.child.exitCode).toBeNull();
  await holder.close();
  expect(JSON.parse((await runDue.done).stdout)).toMatchObject({ runs: 1 });
});

test('many at once, with jobs coming in, run each job once', async () => {
  const box = sandbox();
  const names = Array.from({ length: 12 }, (_, n) => `job-${String(n).padStart(2, '0')}`);
  const ends = [];
  for (const name of names) {
    await box.json('add', name, '--', 'echo "$LULL_JOB" >> ran');
    ends.push(box.lull('run-due'));
  }
  expect((await Promise.all(ends)).map(({ code, stderr }) => [code, stderr])).toEqual(
    names.map(() => [0, '']),
  );
  expect(box.read('ran').trimEnd().split('\n').sort()).toEqual(names);
  expect((await box.client.query()).map(({ recent }) => recent)).toEqual(names.map(() => ['succeeded']));
});

test.each([
  ['SIGTERM', 'quit'],
  ['SIGKILL', 'crash'],
])('after %s, the next one runs the job again, with the old process gone', async (signal, stopReason) => {
  const box = sandbox();
  await box.client.enqueue({
    name: 'long',
    command: '[ "$LULL_ATTEMPT" = 2 ] || { echo $$ > pid; exec sleep 600; }',
  });
  const runDue = box.start(['run-due']);
  const pid = Number(await until(() => box.read('pid')));
  await runDue.stop(signal);

  await box.json('run-due');
  expect(isAlive(pid)).toBe(false);
  expect(await box.client.history('long')).toMatchObject([{ stopReason }, { result: 'succeeded' }]);
});

test('stops lingering for a retry when "serve" wants the store', async () => {
  const box = sandbox();
  await box.client.enqueue({ name: 'flaky', command: 'false', retry: { delay: '58s' } });
  const runDue = box.start(['run-due']);
  await box.job('flaky', ({ recent }) => recent.length === 1);
  await box.serve();
  expect(await runDue.exited).toBe(0);
  expect(await box.client.history('flaky')).toHaveLength(1);
});

test('"run" and "wait" start one where nothing else runs', async () => {
  const box = sandbox();
  await box.json('add', 'later', '--delay', '1h', '--', 'true');
  await box.json('run', 'later');
  expect(await box.json('wait', 'later')).toMatchObject({ state: 'succeeded' });
  await until(async () => (await box.client.api.call('status.get', {})).role === 'command');
});

// Under logind, the machine's own session outweighs the variable.
test.runIf(process.platform === 'linux' && linuxSession(undefined, { XDG_SESSION_ID: 'probe' }) === 'probe')(
  'a login job runs once for each login, not at each wake-up',
  async () => {
    const box = sandbox();
    await box.client.enqueue({ name: 'greet', command: 'true', on: 'login' });
    const runs = [];
    for (const session of ['2', '2', undefined, '2', '5', undefined]) {
      const { stdout } = await box.start(['run-due', '--json'], {
        env: { ...box.env, XDG_SESSION_ID: session },
      }).done;
      runs.push(JSON.parse(stdout).runs);
    }
    expect(runs).toEqual([1, 0, 0, 0, 1, 0]);
  },
);

test("logind's desktop session is the login, and an ssh session is not", () => {
  const box = sandbox();
  box.write(`logind/users/${process.getuid()}`, 'STATE=active\nDISPLAY=c2\nSESSIONS=9 c2\n');
  box.write('logind/sessions/c2', 'TYPE=wayland\n');
  expect(linuxSession(box.path('logind'), { XDG_SESSION_ID: '9' })).toBe('c2');
  box.write('logind/sessions/c2', 'TYPE=tty\n');
  expect(linuxSession(box.path('logind'), { XDG_SESSION_ID: '9' })).toBe('');
});

test('follows a change of zone that comes before any job has run', async () => {
  const box = sandbox({ TZ: 'UTC' });
  await box.json('add', 'leap', '--cron', '0 12 29 2 *', '--', 'true');
  box.env.TZ = 'Asia/Tokyo';
  await box.json('run-due');
  expect((await box.json('show', 'leap')).nextRunAt).toContain('-02-29T03:00');
});
