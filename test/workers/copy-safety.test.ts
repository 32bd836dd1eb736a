import fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { DAY } from '../../main/base/units.js';
import {
  backupBox,
  exfatDisk,
  mayMount,
  mayMountExfat,
  privateMounts,
  runAgain,
} from '../support/backups.js';
import { quickClock } from '../support/quick-clock.js';
import { served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const job = (to, more) => ({
  name: 'copy',
  copy: { from: '~/data', to, ...more },
  every: '1d',
  retry: { times: 0 },
});
const setTime = (file, date) => fs.utimesSync(file, new Date(date), new Date(date));
const isLinux = process.platform === 'linux';

test.runIf(isLinux)(
  'copies any name, holes, old dates and changed permissions, and leaves out what it is told to',
  async () => {
    const box = await served();
    for (const name of ['old', 'node_modules/x', 'deep/a.tmp', 'line\nbreak']) box.write(`data/${name}`, 'x');
    fs.writeFileSync(Buffer.from(`${box.home}/data/caf\xe9`, 'latin1'), 'x');
    fs.truncateSync(box.write('data/sparse', 'begin'), 20_000_000);
    fs.appendFileSync(box.path('data/sparse'), 'end');
    setTime(box.path('data/old'), '1955-05-05');
    const { output } = await box.finish(job('~/to', { exclude: ['dependencies', '*.tmp'] }));
    expect(output).toMatchObject({ copied: 4, excluded: 2 });
    expect(fs.statSync(box.path('to/sparse')).blocks).toBeLessThan(100);
    expect(fs.readFileSync(box.path('to/sparse')).equals(fs.readFileSync(box.path('data/sparse')))).toBe(
      true,
    );
    expect(fs.readdirSync(box.path('to'), 'latin1')).toContain('caf\xe9');
    fs.chmodSync(box.path('data/old'), 0o600);
    expect((await runAgain(box, 'copy')).message).toBe('Nothing new to copy');
    expect(fs.statSync(box.path('to/old'))).toMatchObject({ mode: 0o100600, mtime: new Date('1955-05-05') });
  },
);

test('keeps versions, which `snapshots` and `restore` give back until they expire', async () => {
  const box = await served();
  box.write('data/a', 'first');
  box.write('data/same', 'same');
  await box.finish(job('~/to', { versions: '30d' }));
  box.write('data/a', 'the second');
  box.write('data/new', 'new');
  await runAgain(box, 'copy');
  const { snapshots } = await box.json('snapshots', 'copy', 'a');
  expect(snapshots.map(({ size }) => size)).toEqual([5, 10]);
  await box.json('restore', 'copy', '--snapshot', snapshots[0].id, '--to', 'then');
  expect([fs.readdirSync(box.path('then/data')), box.read('then/data/a')]).toEqual([['a', 'same'], 'first']);
  await box.client.enqueue(job('~/to', { versions: '1ms' }), { ifExists: 'update' });
  // Ages count up to the run before.
  await runAgain(box, 'copy');
  await runAgain(box, 'copy');
  expect((await box.json('snapshots', 'copy')).snapshots).toMatchObject([{ id: snapshots[1].id }]);
});

test.runIf(isLinux).for([365, -365])(
  'runs under a clock that is %i days wrong cost no version, and misdate none',
  async (days) => {
    const box = backupBox(onTestFinished, { megabytes: 0 });
    const clock = quickClock(box);
    await box.serve();
    const versions = () => box.sh('cat to/.lull-versions/*/replaced/a || true');
    async function copy(text, afterDays) {
      clock.advance(afterDays * DAY);
      if (text) box.write('data/a', text);
      await runAgain(box, 'copy');
    }
    box.write('data/a', 'a');
    await box.finish({ ...job('~/to', { versions: '30d' }), every: undefined });
    await copy('bb', 1);
    await copy('ccc', days);
    await copy('dddd', 0);
    await copy('eeeee', -days);
    await copy(undefined, 20);
    await copy(undefined, 2);
    expect(await versions()).toBe('abbcccdddd');
    await copy(undefined, 10);
    await copy(undefined, 2);
    expect(await versions()).toBe('');
  },
);

test('without `versions`, loses neither a newer copy nor that of a file that was emptied', async () => {
  const box = await served();
  setTime(box.write('data/older', 'older'), '2020-01-01');
  box.write('to/older', 'newer work');
  expect((await box.finish(job('~/to'))).lastResult).toMatchObject({
    result: 'failed',
    message: expect.stringContaining('the copy is newer'),
  });
  expect(box.read('to/older')).toBe('newer work');
  fs.rmSync(box.path('to/older'));
  await runAgain(box, 'copy');
  box.write('data/older', '');
  expect((await runAgain(box, 'copy')).warning).toContain('it is empty now');
  const { snapshots } = await box.json('snapshots', 'copy', 'older');
  await box.json('restore', 'copy', 'older', '--snapshot', snapshots[0].id, '--to', 'back');
  expect(box.read('back/older')).toBe('older');
});

test.runIf(isLinux)(
  'a file that changes meanwhile keeps its old copy, and what a crash leaves is cleared',
  async () => {
    const box = await served();
    box.write('data/db', 'good');
    await box.finish(job('~/to'));
    const parts = () =>
      fs
        .readdirSync(box.path('to'), { recursive: true })
        .filter((name) => name.endsWith('.part') && !name.endsWith('-0-0.part'));
    // Its holes take long to read, and no room.
    fs.truncateSync(box.path('data/db'), 2e9);
    const ended = runAgain(box, 'copy');
    await until(() => parts().length);
    fs.truncateSync(box.path('data/db'), 1000);
    expect(await ended).toMatchObject({
      result: 'failed',
      message: expect.stringContaining('changed while'),
    });
    expect(box.read('to/db')).toBe('good');

    fs.truncateSync(box.write('data/gone/video', ''), 1e11);
    await box.client.api.call('jobs.run', { names: ['copy'] });
    await until(() => parts().some((name) => name.startsWith('gone')));
    box.server.child.kill('SIGKILL');
    await box.server.done;
    fs.rmSync(box.path('data/gone'), { recursive: true });
    await box.serve();
    expect([(await box.client.wait('copy')).lastResult.result, parts()]).toEqual(['succeeded', []]);
  },
);

test('the recipe gives each of two folders of one name its own target', async () => {
  const box = await served();
  box.write('disk/.keep', '');
  for (const owner of ['work', 'own']) {
    box.write(`${owner}/Documents/notes`, owner);
    await box.lull('new', 'copy', `folder=${owner}/Documents`, 'to=disk', 'mains=no', '--run');
  }
  expect([box.read('disk/Documents/notes'), box.read('disk/Documents (own)/notes')]).toEqual(['work', 'own']);
});

test.runIf(mayMount)('knows a folder by another path, and a mount point that has lost its disk', async () => {
  const box = backupBox(onTestFinished);
  const mounts = await privateMounts(box);
  await mounts.sh('mkdir data/inner alias disk && mount --bind data/inner alias && mount -t tmpfs disk disk');
  await box.serveAsUser(mounts.enter);
  await box.finish(job('~/alias'));
  expect(box.list('data/inner')).toEqual(['file-0']);
  await box.finish(job('~/disk'), { ifExists: 'replace' });
  await mounts.sh('umount disk');
  expect([(await runAgain(box, 'copy')).message, box.list('disk')]).toEqual([
    expect.stringContaining('is not mounted'),
    [],
  ]);
});

test.runIf(mayMountExfat)('on exFAT it tells what the disk cannot hold, and misses no change', async () => {
  const box = backupBox(onTestFinished, { megabytes: 0 });
  const mounts = await privateMounts(box);
  const disk = await exfatDisk(box, mounts, box.path('usb'));
  await box.serveAsUser(mounts.enter);
  for (const name of ['IMG.JPG', 'IMG.jpg', 'a:b/1', 'a:b/2', 'a:b/c/3', 'old'])
    box.write(`data/${name}`, name);
  setTime(box.path('data/old'), '1975-01-01');
  setTime(box.write('data/soon', 'one'), '2024-01-01T00:00:00.100Z');
  expect((await box.finish(job('~/usb/to'))).lastResult.warning).toContain('4 files could not be copied');
  const landed = fs.readdirSync(disk.path('to')).find((name) => name.startsWith('IMG'));
  await disk.pullOut();
  await disk.plugIn();
  setTime(box.write('data/soon', 'two'), '2024-01-01T00:00:00.900Z');
  await runAgain(box, 'copy');
  expect((await box.client.get('copy')).output).toMatchObject({ copied: 1, unchanged: 2, failed: 4 });
  expect([landed, 'soon'].map((name) => fs.readFileSync(disk.path('to', name), 'utf8'))).toEqual([
    landed,
    'two',
  ]);
});
