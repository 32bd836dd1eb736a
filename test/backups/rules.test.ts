import { expect, test } from 'vitest';
import { keptBy } from '../../main/kinds/backup/retention.js';
import { RECIPES } from '../../main/recipes/index.js';
import { pastInstant } from '../../main/time/past.js';
import { judgeExit } from '../../main/workers/process/exit.js';
import { scheduler } from '../support/scheduler.js';

const day = (month, date, hour = 12) => new Date(2027, month - 1, date, hour).getTime();

test('each rule of `retain` keeps the newest snapshot of its last periods', () => {
  const snapshots = [day(1, 5), day(1, 31), day(2, 7), day(2, 8), day(2, 9, 8), day(2, 9)].map((at) => ({
    at,
  }));
  const kept = keptBy(snapshots, { daily: 2, weekly: 2, monthly: 5 });
  expect(snapshots.map((one) => kept.get(one))).toEqual([
    undefined,
    ['monthly'],
    ['weekly'],
    ['daily'],
    undefined,
    ['daily', 'weekly', 'monthly'],
  ]);
});

test.each([
  ['3 days ago', '2027-01-07T12:00:00.000Z'],
  ['yesterday', '2027-01-09T23:59:59.000Z'],
  ['2027-01-04', '2027-01-04T23:59:59.000Z'],
  ['2027-01-04 09:00', '2027-01-04T09:00:00.000Z'],
  ['18:00', '2027-01-09T18:00:00.000Z'],
  ['last monday', '2027-01-04T23:59:59.000Z'],
])('"%s" is a time to restore from', (words, time) => {
  expect(new Date(pastInstant(words, Date.UTC(2027, 0, 10, 12), 'UTC')).toISOString()).toBe(time);
});

test('a backup waits for its disk, and starts when that is plugged in only if it is due', async () => {
  const backup = { from: '~/data', to: '/media/me/Backup/restic', password: '${secret:KEY}' };
  const lull = await scheduler([], { signals: { mounts: { '/media/me/Backup': false } } });
  await lull.machine.add([
    { name: 'b', backup: { ...backup, from: [backup.from], with: 'restic' }, every: '1d' },
  ]);
  for (const isThere of [true, false, true]) {
    await lull.advance('1h');
    await lull.machine.set({ mounts: { '/media/me/Backup': isThere } });
  }
  expect(lull.starts('b')).toEqual(['09:00']);
});

test.each([
  ['restic', 0, 'processed 0 files, 0 B in 0:00', 'failed', 'saved no file'],
  ['restic', 3, 'failed to remove one or more snapshots', 'failed', 'failed to remove'],
  ['borg', 1, 'Number of files: 0', 'failed', 'saved no file'],
  ['borg', 87, '', 'retry', 'the connection broke'],
  ['rsync', 0, 'Number of files: 1 (dir: 1)', 'failed', 'saved no file'],
  ['rsync', 12, 'rsync: [sender] send_files failed to open "a": Permission denied (13)', 'retry', 'broke'],
  ['rsync', 255, 'me@nas: Permission denied (publickey).', 'failed', 'publickey'],
])('%s, with exit %i and "%s"', (tool, code, output, result, words) => {
  expect(judgeExit({ code, signal: null }, { tool }, undefined, output)).toMatchObject({
    result,
    message: expect.stringContaining(words),
  });
});

test("the recipes mind their tool's version", () => {
  const ingredients = { answers: { folder: '/a', to: 'nas:b' }, disks: [] };
  const entry = (recipe, version) => RECIPES.get(recipe).entry({ ...ingredients, version });
  expect(entry('rsync', 'rsync  version 3.2.7  protocol version 31').command).toContain('--info=progress2');
  for (const apples of ['rsync  version 2.6.9  protocol version 29', 'openrsync: protocol version 29'])
    expect(entry('rsync', apples).command).toContain('--progress');
  expect(() => entry('borg', 'borg 2.0.0b22')).toThrow('Lull drives borg 1.2 to 1.4');
});
