import fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { backupBox, mayMount, privateMounts } from '../support/backups.js';
import { served } from '../support/sandbox.js';

const again = async (box, name = 'copy') => {
  await box.client.api.call('jobs.run', { names: [name] });
  return box.client.wait(name);
};
const job = (from, to) => ({ name: 'copy', copy: { from: `~/${from}`, to: `~/${to}` }, retry: { times: 0 } });

test('copies what is new or changed, with its times and permissions, and deletes nothing', async () => {
  const box = await served();
  box.write('from/deep/er/é $x.txt', 'one');
  box.write('from/run.sh', 'two', { mode: 0o750 });
  box.write('from/big', Buffer.alloc(2_500_000, 7));
  fs.symlinkSync('nowhere', box.path('from/link'));
  // The copy is inside the folder, and must not be copied again.
  expect((await box.finish(job('from', 'from/to'))).output).toMatchObject({ copied: 4, unchanged: 0 });
  expect(box.read('from/to/deep/er/é $x.txt')).toBe('one');
  expect(fs.readFileSync(box.path('from/to/big')).equals(fs.readFileSync(box.path('from/big')))).toBe(true);
  expect(fs.statSync(box.path('from/to/run.sh')).mode & 0o777).toBe(0o750);
  expect(fs.readlinkSync(box.path('from/to/link'))).toBe('nowhere');
  expect((await again(box)).lastResult.message).toBe('Nothing new to copy');

  box.write('from/run.sh', 'TWO');
  fs.rmSync(box.path('from/big'));
  expect((await again(box)).output).toMatchObject({ copied: 1, unchanged: 2 });
  expect(box.read('from/to/run.sh')).toBe('TWO');
  expect(fs.readdirSync(box.path('from/to')).sort()).toEqual(['big', 'deep', 'link', 'run.sh']);
});

test('leaves out a tagged cache, and gives an empty folder back', async () => {
  const box = await served();
  box.write('from/target/CACHEDIR.TAG', 'Signature: 8a477f597d28d172789f06886806bc55\n');
  box.write('from/kept', '');
  fs.mkdirSync(box.path('from/empty'));
  await box.finish({ name: 'copy', copy: { from: '~/from', to: '~/to', exclude: ['caches'] } });
  await box.json('restore', 'copy', '--to', 'back');
  expect(fs.readdirSync(box.path('back/from'))).toEqual(['empty', 'kept']);
});

test('refuses a missing source, a missing disk, and a copy over the original', async () => {
  const box = await served();
  box.write('a/b/b/file', 'inner');
  box.write('a/b/file', 'outer');
  for (const [from, to, cause] of [
    ['absent', 'to', /no folder .*absent/],
    ['a', 'disk/to', /no folder .*disk$/],
    ['a/b', 'a', /could overwrite the original/],
  ])
    expect((await box.finish(job(from, to), { ifExists: 'replace' })).reason).toMatch(cause);
  expect([box.exists('to'), box.exists('disk'), box.read('a/b/file')]).toEqual([false, false, 'outer']);
});

test.runIf(process.platform === 'linux')(
  'goes on past what it cannot copy, warns, and writes through no link',
  async () => {
    const box = backupBox(onTestFinished);
    await box.serveAsUser();
    box.write('data/closed', 'x', { mode: 0 });
    box.write('data/folder/file', 'x');
    box.write('to/old', '');
    box.write('elsewhere/old', '');
    fs.symlinkSync(box.path('elsewhere'), box.path('to/folder'));
    expect(await box.finish(job('data', 'to'))).toMatchObject({
      state: 'succeeded',
      output: { copied: 1, failed: 2 },
      lastResult: { warning: expect.stringContaining('2 files could not be copied') },
    });
    expect(await box.log('copy')).toContain('closed: permission denied');
    expect(box.list('elsewhere')).toEqual(['old']);
    expect((await again(box)).state).toBe('failed');
    // On a quiet day, an original that cannot be read is still only a warning.
    fs.rmSync(box.path('data/folder'), { recursive: true });
    expect(await again(box)).toMatchObject({ state: 'succeeded', output: { copied: 0, failed: 1 } });
  },
);

test.runIf(mayMount)(
  'a recipe offers a disk and waits for it; when it is full, the old copy stays',
  async () => {
    const box = backupBox(onTestFinished);
    const mounts = await privateMounts(box);
    await mounts.sh(
      'mount -t tmpfs media /media && mkdir /media/Stick && mount -t tmpfs -o size=1500k stick /media/Stick',
    );
    await box.serveAsUser(mounts.enter);
    const { api } = box.client;
    expect((await api.call('disks.list', {})).disks.map(({ place }) => place)).toContain('/media/Stick');
    const answers = { folder: '~/data', to: '/media/Stick', mains: 'no', name: 'copy' };
    const { definition } = await api.call('recipes.follow', { recipe: 'copy', answers });
    expect(definition.needs).toEqual({ battery: 20, mounted: '/media/Stick' });
    expect((await again(box)).output.copied).toBe(1);
    await box.sh('cp data/file-0 before; echo more >> data/file-0');
    await api.call('jobs.run', { names: ['copy'] });
    await box.job('copy', ({ lastResult }) => lastResult.message === 'the disk is full');
    expect(await mounts.sh('cmp before /media/Stick/data/file-0 && ls -A /media/Stick/data')).toBe(
      'file-0\n',
    );
  },
);
