import fs from 'node:fs';
import { expect, test } from 'vitest';
import { sandbox, served } from '../support/sandbox.js';

test('one health shows in ls, why, status, the metrics and doctor', async () => {
  const box = await served();
  await box.finish({ name: 'fine', command: 'true', every: '1d' });
  expect(await box.lull('status', '--check')).toMatchObject({ code: 0 });
  await box.finish({ name: 'nightly', command: 'exit 2', every: '1d', hooks: { failure: 'exit 3' } });
  const out = async (...args) => (await box.lull(...args)).stdout;
  expect(await out('ls', '--health', 'failing')).toMatch(
    /^NAME.*\nnightly +enqueued +failing +- +Next run .*; the last run failed\n$/,
  );
  expect(await out('why', 'nightly')).toContain('! Failed: exit 2. See its log');
  expect(await box.lull('status', '--check')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('nightly failed'),
  });
  expect(await out('status', '--prometheus')).toContain('lull_job_health{name="nightly",health="failing"} 1');
  expect(await out('doctor')).toMatch(/fault +jobs +nightly: Failed: exit 2.*warning +after a restart/s);
  expect(await box.lull('ls', '--state', 'failed')).toMatchObject({
    stdout: 'No jobs.\n',
    stderr: expect.stringContaining('--health failing'),
  });
  expect(await out('history', '--since', '7d', '--failed')).toMatch(/^RUN +JOB.*\n2 +nightly .*\n$/);
  expect(await out('report')).toMatch(
    /^1 needs you\.\n {2}nightly \(failing, never succeeded\).*1 run succeeded and 1 failed/s,
  );
  expect((await box.lull('ls', '--health', 'fine')).code).toBe(2);
});

test('a missing program, folder or secret is found when the job is added, and whenever it comes or goes', async () => {
  const box = sandbox({ LULL_SECRETS: 'file' });
  const later = { every: '1d', delay: '1h' };
  const jobs = [
    { name: 'program', command: 'no-such-program --now' },
    { name: 'folder', command: 'true', cwd: '~/work' },
    { name: 'secret', http: { url: 'http://127.0.0.1:1/', auth: { bearer: '${secret:KEY}' } } },
    { name: 'shell', command: 'cd /; A=1 env' },
    { name: 'on a disk', command: 'true', cwd: '/media/none', needs: { path: '/media/none' } },
    { name: 'words', command: ['cp', '$HOME/a', 'a-$(date +%F)'] },
  ];
  const { warnings } = await box.client.api.call('jobs.add', {
    jobs: jobs.map((job) => ({ ...job, ...later })),
  });
  expect(warnings.filter((one) => !one.includes('mounted'))).toEqual([
    expect.stringContaining('"program": the program "no-such-program" was not found'),
    expect.stringContaining('/work does not exist'),
    expect.stringContaining('lull secret set KEY'),
    expect.stringMatching(/"words": command: nothing expands \$HOME/),
  ]);
  const unready = async () => (await box.json('ls', '--health', 'unready')).jobs.map(({ name }) => name);
  expect(await unready()).toEqual(['program', 'folder', 'secret']);
  fs.mkdirSync(box.path('work'));
  await box.client.api.call('secrets.set', { name: 'KEY', value: 'value' });
  expect(await unready()).toEqual(['program']);
  fs.rmdirSync(box.path('work'));
  expect((await box.json('show', 'folder')).health).toBe('unready');
});

test("each failure hook runs, without the job's folder and secret, and not in the home folder", async () => {
  const box = await served({ LULL_SECRETS: 'file' });
  const failure = ['false', 'ls > ~/listing; echo "$KEPT $KEY" > ~/told'];
  await box.finish({
    name: 'a',
    command: 'true',
    cwd: '~/gone',
    env: { KEY: '${secret:KEY}', KEPT: 'kept' },
    hooks: { failure },
  });
  expect([box.read('told'), box.read('listing')]).toEqual(['kept \n', '']);
});

test('importing a crontab with MAILTO says how to get the mail back', async () => {
  const box = sandbox();
  const file = box.write('crontab', 'MAILTO=me@example.org\n@daily true\n');
  expect((await box.json('import', 'crontab', file, '--dry-run')).warnings).toEqual([
    expect.stringContaining("lull alerts add mail --mail 'me@example.org'"),
  ]);
});

test('status names a job that failed with a parent that is gone, and gives the time of a retry', async () => {
  const box = sandbox();
  await box.serve();
  await box.client.chain([
    { name: 'parent', command: 'false' },
    { name: 'child', command: 'true' },
  ]);
  await box.job('child', ({ state }) => state === 'failed');
  await box.lull('rm', 'parent');
  await box.client.enqueue({ name: 'again', command: 'false', retry: { times: 3, delay: '5h' } });
  await box.job('again', ({ reason }) => reason.startsWith('Retry'));
  expect((await box.lull('status')).stdout).toMatch(/^child failed · next: again .*\d\d:\d\d/);
});

test('rm names the jobs that it cancels', async () => {
  const box = sandbox();
  await box.client.enqueueAll([
    { name: 'dump', command: 'true', every: '1d', delay: '1d' },
    { name: 'pack', command: 'true', after: 'dump' },
    { name: 'upload', command: 'true', after: 'pack' },
  ]);
  expect((await box.lull('rm', 'dump')).stdout.trim().split('\n')).toEqual([
    'Removed dump',
    'Cancelled pack, which came after a removed job',
    'Cancelled upload, which came after a removed job',
  ]);
  expect((await box.json('rm', 'pack')).cancelled).toEqual([]);
});

test('a copy whose source has left the home folder is unready, unless a disk may hold it', async () => {
  const box = sandbox();
  await box.serve();
  box.write('other', '');
  const copy = (name, from) =>
    box.client.enqueue({ name, copy: { from, to: '~/spare' }, every: '1d', delay: '1h' });
  await copy('moved', '~/Documents');
  await copy('on a disk', '~/nas/Documents');
  expect(await box.client.get('moved')).toMatchObject({
    health: 'unready',
    problem: expect.stringContaining('the source'),
  });
  expect((await box.client.get('on a disk')).health).toBe('good');
});

test('an export keeps the snooze of a job that runs once, and a follower has no run to skip', async () => {
  const box = sandbox();
  await box.client.enqueue({ name: 'once', command: 'true' });
  await box.lull('snooze', 'once', '2099-01-01T09:00:00Z');
  expect((await box.client.api.call('jobs.export', {})).jobs[0].at).toMatch(/^2099-01-01T09:00:00/);
  await box.client.chain([
    { name: 'first', command: 'true', every: '1d' },
    { name: 'second', command: 'true' },
  ]);
  expect(await box.lull('skip', 'second')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('runs after other jobs'),
  });
});
