import fs from 'node:fs';
import { describe, test } from 'vitest';
import {
  backupBox,
  currentRestic,
  damagePack,
  hasTools,
  mayMount,
  privateMounts,
  runAgain,
  sshServer,
} from '../support/backups.js';
import { until } from '../support/until.js';

/* The `backup` kind with the real tools. Each run of a tool takes about half a second, so each test tells a whole story,
 * and only with LULL_SOAK is each story told with each tool. */

const TOOLS = [
  ['borg', 'borg', () => ''],
  ['restic', 'restic', () => ''],
  ...(process.env.LULL_SOAK ? [['the current restic', 'restic', currentRestic]] : []),
];

async function setUp({ onTestFinished }, tool, bin, more = {}) {
  const box = backupBox(onTestFinished, { bin: bin() });
  for (const name of ['a', 'b', 'c', 'd']) box.write(`data/many/${name}`, name);
  box.write('disk/.keep', '');
  await box.serve();
  await box.client.api.call('secrets.set', { name: 'KEY', value: 'right' });
  const backup = { from: '~/data', to: '~/disk/repo', with: tool, password: '${secret:KEY}', ...more };
  const job = { name: 'b', backup, every: '1d' };
  return Object.assign(box, {
    job,
    first: () => box.finish(job),
    snapshots: async (...args) => (await box.json('snapshots', 'b', ...args)).snapshots,
  });
}

describe.runIf(hasTools).concurrent.for(TOOLS)('%s', ([, tool, bin]) => {
  const usuallyWith = (usual) => test.runIf(process.env.LULL_SOAK || tool === usual);

  usuallyWith('restic')(
    'follows a link, leaves out what it is told to, and gives any version of a file back',
    async (context) => {
      const { expect } = context;
      const box = await setUp(context, tool, bin, {
        from: ['~/link', '~/other'],
        exclude: ['caches', '*.tmp'],
      });
      fs.symlinkSync(box.path('data'), box.path('link'));
      const odd = 'we[i]rd* {now}?.txt';
      for (const name of [`data/${odd}`, 'data/.cache/x', 'data/many/x.tmp', 'other/note'])
        box.write(name, 'first');
      fs.writeFileSync(Buffer.from(`${box.home}/other/caf\xe9`, 'latin1'), 'latin');
      expect(await box.first()).toMatchObject({
        lastResult: {
          result: 'succeeded',
          warning: null,
          message: expect.stringContaining('proven to restore'),
        },
        verifiedAt: expect.any(String),
        output: { files: 8 },
      });
      expect(box.read('disk/repo-HOW-TO-RESTORE.txt')).toContain(`plain ${tool} repository`);
      box.write(`data/${odd}`, 'the second');
      await runAgain(box, 'b');

      const [older, newer] = await box.snapshots(`link/${odd}`);
      expect([older.size, newer.size, await box.snapshots('note')]).toMatchObject([
        5,
        10,
        [{ id: older.id }],
      ]);
      expect((await box.json('files', 'b', '--search', 'WE[I')).files).toMatchObject([
        { path: box.path('data', odd) },
      ]);
      expect(await box.json('restore', 'b', `link/${odd}`, '--at', older.at, '--to', 'one')).toMatchObject({
        files: 1,
      });
      expect([box.list('one'), box.read(`one/${odd}`)]).toEqual([[odd], 'first']);

      box.write('all/other/note', 'mine');
      const restored = await box.start(['restore', '--repository', 'disk/repo', '--to', 'all'], {
        input: 'right\n',
      }).done;
      expect(restored).toMatchObject({
        code: 1,
        stdout: expect.stringContaining('Restored 7 files'),
        stderr: expect.stringContaining('1 file not restored'),
      });
      expect([box.list('all'), box.read('all/other/note')]).toEqual([['data', 'other'], 'mine']);
      await box.sh('diff -r -x .cache -x x.tmp data all/data && diff -r -x note other all/other');
    },
  );

  usuallyWith('borg')(
    'a smaller source holds back `retain` until it is accepted, and an empty one fails',
    async (context) => {
      const { expect } = context;
      const box = await setUp(context, tool, bin, { retain: { last: 1 }, verify: 'none' });
      await box.first();
      // The same folder, host and repository, by hand.
      await box.sh(
        tool === 'borg' ? 'borg create disk/repo::mine ~/data' : 'restic -r disk/repo backup ~/data',
      );
      await box.sh('rm -r data/many');
      expect((await runAgain(box, 'b')).warning).toContain('from 5 files to 1');
      const [{ id }] = await box.snapshots();
      expect(await box.lull('restore', 'b', '--to', 'sound')).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/1 file, 1 MB; far fewer[^]*5 files/),
      });
      expect(await box.json('restore', 'b', '--snapshot', id, '--to', 'sound')).toMatchObject({ files: 5 });
      await box.sh('mv data/file-0 .');
      expect(await runAgain(box, 'b')).toMatchObject({
        result: 'failed',
        message: expect.stringContaining('holds no files'),
      });
      expect((await box.snapshots()).map(({ sound }) => sound)).toEqual([true, false]);

      await box.json('accept', 'b');
      await box.sh('mv file-0 data');
      expect(await runAgain(box, 'b')).toMatchObject({
        warning: null,
        message: expect.stringContaining('2 old snapshots removed'),
      });
      expect((await box.snapshots('--all')).map(({ own }) => own)).toEqual([false, true]);
    },
  );

  usuallyWith('borg')(
    'fails for damage until a verification passes, for a wrong password, and for a repository that has gone',
    async (context) => {
      const { expect } = context;
      const box = await setUp(context, tool, bin);
      const { verifiedAt } = await box.first();
      const mend = damagePack(box.path('disk/repo'));
      expect(await box.lull('verify', 'b')).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('failed its verification'),
      });
      expect(await box.client.get('b')).toMatchObject({ verifiedAt, recent: ['succeeded', 'failed'] });
      expect((await runAgain(box, 'b')).message).toContain('failed its verification');
      mend();
      expect((await runAgain(box, 'b')).result).toBe('succeeded');

      await box.client.api.call('secrets.set', { name: 'KEY', value: 'other' });
      expect((await runAgain(box, 'b')).message).toContain('the password is wrong');
      await box.sh('rm -r disk/repo');
      expect((await runAgain(box, 'b')).message).toContain('has gone');
      expect(box.exists('disk/repo')).toBe(false);
      expect((await box.lull('snapshots', 'b')).stderr).toContain('is its disk plugged in?');
    },
  );
});

describe.runIf(hasTools).concurrent('with borg, which is the quicker', () => {
  const bin = () => '';

  test('a swapped repository fails until it is accepted', async (context) => {
    const box = await setUp(context, 'borg', bin, { verify: 'none' });
    await box.first();
    await box.sh('rm -r disk/repo; borg init -e repokey disk/repo');
    context.expect((await runAgain(box, 'b')).message).toContain('is not the one that this job used');
    await box.json('accept', 'b', '--new-repository');
    context.expect((await runAgain(box, 'b')).result).toBe('succeeded');
  });

  test('a test run leaves nothing, and a job that is renamed in its file keeps its snapshots', async (context) => {
    const { expect } = context;
    const box = await setUp(context, 'borg', bin, { verify: 'none', retain: { last: 1 } });
    async function testRun() {
      const { id } = await box.client.api.call('jobs.test', { job: box.job });
      return (await box.client.wait(id)).lastResult.message;
    }
    async function rename(name) {
      await box.json('link', box.write('jobs.json', JSON.stringify({ jobs: [{ ...box.job, name }] })));
      await box.client.wait(name);
      return (await box.json('snapshots', name, '--all')).snapshots;
    }
    expect([await testRun(), box.exists('disk/repo')]).toEqual([expect.stringContaining('will make'), false]);
    const [first] = await rename('b');
    expect(await testRun()).toContain('the password opens the repository');
    const [second, ...others] = await rename('c');
    expect([second.own, second.id === first.id, others]).toEqual([true, false, []]);
    expect(await rename('b')).toMatchObject([{ id: second.id, own: true, keptAs: ['last'] }]);
  });

  test("what 0.2 has named and labelled is still known as one job's", async (context) => {
    const box = await setUp(context, 'borg', bin);
    const create = (day) =>
      `borg create --comment "[\\"$HOME/data\\"]" disk/repo::lull-0a1b2c-2026-01-0${day}`;
    await box.sh(
      `borg init -e repokey disk/repo && ${create('1T10:00:00.000Z')} ~/data && ${create('2T10:00:00.000Z-small')} ~/data/many`,
    );
    const source = { repository: '~/disk/repo', password: 'right' };
    context.expect((await box.client.api.call('backups.snapshots', { source })).choices).toMatchObject([
      { backup: '0a1b2c', at: '2026-01-02T10:00:00.000Z', sound: false, files: 4 },
      { backup: '0a1b2c', folders: [box.path('data')], sound: true, files: 5 },
    ]);
  });

  test('a restore and a backup that begin together both succeed', async (context) => {
    const box = await setUp(context, 'borg', bin, { verify: 'none' });
    await box.first();
    const restore = (to) => box.client.api.call('backups.restore', { source: { job: 'b' }, to });
    const all = await Promise.all([restore('~/one'), runAgain(box, 'b'), restore('~/two')]);
    context.expect(all).toMatchObject([{ files: 5 }, { result: 'succeeded' }, { files: 5 }]);
  });

  test("on a new computer the recipe says what is there, and a thin folder does not hide the old one's files", async (context) => {
    const { expect } = context;
    const box = await setUp(context, 'borg', bin, { to: '~/disk/borg', verify: 'none' });
    await box.first();
    await box.lull('rm', 'b');
    await box.sh('rm data/many/a data/many/b');
    const answers = { folder: '~/data', to: '~/disk', mains: 'no', name: 'b' };
    const follow = (password) =>
      box.client.api.call('recipes.follow', { recipe: 'backup', answers: { ...answers, password } });
    await expect(follow('another')).rejects.toThrow('this password does not open it');
    expect(await follow('right')).toMatchObject({
      definition: { backup: { with: 'borg' } },
      found: { words: expect.stringContaining('1 snapshot already. The newest is of data') },
      warnings: [expect.stringContaining('same disk')],
    });
    expect((await runAgain(box, 'b')).warning).toContain('from 5 files to 3');
    const { usual, choices } = await box.json('snapshots', 'b');
    expect([usual, choices]).toMatchObject([null, [{ files: 3 }, { files: 5 }]]);
    const restored = await box.json('restore', 'b', '--snapshot', choices[1].id, '--to', 'back');
    expect(restored).toMatchObject({ files: 5 });
  });

  test('a job from the released recipe fails where it saves nothing, and can be converted', async (context) => {
    const { expect } = context;
    const box = await setUp(context, 'borg', bin);
    const released = {
      name: 'b',
      command: [
        'borg',
        'create',
        '--progress',
        '--stats',
        '::{hostname}-{now:%Y-%m-%dT%H:%M:%S.%f}',
        box.path('data'),
      ],
      tool: 'borg',
      env: { BORG_REPO: box.path('disk/borg'), BORG_PASSPHRASE: '${secret:KEY}' },
      hooks: { before: 'borg list --last 1 || borg init --encryption=repokey || borg list --last 1' },
      every: '1d',
    };
    expect((await box.finish(released)).lastResult.result).toBe('succeeded');
    await box.sh('mv data away');
    expect(await runAgain(box, 'b')).toMatchObject({
      result: 'failed',
      message: expect.stringContaining('saved no file'),
    });
    await box.sh('mv away data');
    expect((await box.lull('show', 'b')).stdout).toContain('lull convert b');
    expect((await box.json('convert', 'b')).definition).not.toHaveProperty('hooks');
    expect((await runAgain(box, 'b')).message).toContain('proven to restore');
    expect((await box.snapshots('--all')).map(({ own }) => own)).toEqual([false, false, true]);
  });
});

describe.runIf(hasTools && process.env.LULL_SOAK).concurrent('on other targets', () => {
  const jobTo = (to, tool) => ({
    name: 'b',
    backup: { from: '~/data', to, with: tool, password: 'right' },
    every: '1d',
  });

  test.runIf(mayMount)(
    'warns before its disk is full, and says so when it is',
    async ({ expect, onTestFinished }) => {
      const box = backupBox(onTestFinished);
      const mounts = await privateMounts(box);
      await mounts.sh('mkdir disk && mount -t tmpfs -o size=600m disk disk');
      await box.serveAsUser(mounts.enter);
      expect((await box.finish(jobTo('~/disk/repo', 'borg'))).lastResult.warning).toContain('nearly full');
      await mounts.sh('mount -o remount,size=2m disk && head -c 3M /dev/urandom > data/more');
      expect(await runAgain(box, 'b')).toMatchObject({
        result: 'failed',
        message: expect.stringContaining('disk is full'),
      });
    },
  );

  test.for([
    ['restic', 'sftp:nas:'],
    ['borg', 'nas:'],
  ])(
    '%s reaches a server, whose absence is no failed verification',
    async ([tool, server], { expect, onTestFinished }) => {
      const box = backupBox(onTestFinished);
      const ssh = await sshServer(box);
      box.env.SSH_AUTH_SOCK = ssh.socket;
      await box.serve();
      await box.set({ network: 'unmetered' });
      const repository = server + box.path('on nas');
      expect((await box.finish(jobTo(repository, tool))).lastResult.message).toContain('proven to restore');
      await box.client.api.call('backups.restore', {
        source: { repository, password: 'right' },
        to: '~/back',
      });
      await box.sh('diff -r data back/data');
      await ssh.server.stop();
      expect((await box.lull('verify', 'b')).code).toBe(1);
      expect((await box.client.get('b')).backup.fault).toBe(null);
    },
  );

  test('a restore shows its progress, and one that is stopped leaves nothing', async ({
    expect,
    onTestFinished,
  }) => {
    const box = backupBox(onTestFinished);
    fs.truncateSync(box.write('data/large', ''), 1e9);
    await box.serve();
    await box.finish(jobTo('~/repo', 'borg'));
    const { api } = box.client;
    const restoring = api
      .call('backups.restore', { source: { job: 'b' }, to: '~/back', token: 'mine' })
      .catch((error) => error);
    await until(async () => (await api.call('backups.progress', { token: 'mine' })).progress?.fraction > 0);
    await api.call('backups.stop', { token: 'mine' });
    expect([(await restoring).message, box.list('back')]).toEqual(['it was stopped before its end', []]);
  });
});
