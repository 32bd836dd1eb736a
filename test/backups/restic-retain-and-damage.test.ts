import fs from 'node:fs';
import { describe, test } from 'vitest';
import { backupBox, damagePack, hasTools, runAgain } from '../support/backups.js';

/* What removes snapshots, with restic, the default tool. What is left is read from the repository itself. */

async function firstBackup(onTestFinished, more) {
  const box = backupBox(onTestFinished);
  for (const name of ['a', 'b', 'c', 'd']) box.write(`data/many/${name}`, name);
  await box.serve();
  const backup = { from: '~/data', to: '~/repo', password: 'right', retain: { last: 1 }, ...more };
  const first = await box.finish({ name: 'b', backup, every: '1d' });
  const snapshotIds = () => box.list('repo/snapshots');
  const packBytes = () =>
    fs
      .readdirSync(box.path('repo/data'), { recursive: true })
      .map((name) => fs.statSync(box.path('repo/data', name)))
      .reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0);
  return Object.assign(box, { first, snapshotIds, packBytes });
}

describe.runIf(hasTools).concurrent('with restic', () => {
  test("`retain` waits while a source is smaller, then removes only the job's own snapshots and frees their space", async ({
    expect,
    onTestFinished,
  }) => {
    const box = await firstBackup(onTestFinished, { verify: 'none' });
    const [oldest] = box.snapshotIds();
    await box.sh('rm -r data/file-0 data/many/[abc]');
    // The same folder, host and repository, by hand.
    await box.sh('restic -q -r repo backup ~/data');
    const byHand = box.snapshotIds().find((id) => id !== oldest);

    expect((await runAgain(box, 'b')).warning).toContain('from 5 files to 1');
    const before = box.snapshotIds();
    expect(before).toHaveLength(3);
    expect(box.packBytes()).toBeGreaterThan(1_000_000);

    await box.json('accept', 'b');
    box.write('data/many/d', 'the newest');
    expect(await runAgain(box, 'b')).toMatchObject({ result: 'succeeded', warning: null });
    expect((await box.client.get('b')).output.removed).toBe(2);
    expect(box.snapshotIds().filter((id) => before.includes(id))).toEqual([byHand]);
    expect(box.packBytes()).toBeLessThan(100_000);
    await box.sh('restic -q -r repo check --read-data');
    await box.json('restore', 'b', 'many/d', '--to', 'back');
    expect(box.read('back/d')).toBe('the newest');
  });

  test('damage fails each run and holds back `retain`, until the repository is sound again', async ({
    expect,
    onTestFinished,
  }) => {
    const box = await firstBackup(onTestFinished);
    const { verifiedAt } = box.first;
    expect(verifiedAt).toEqual(expect.any(String));
    const mend = damagePack(box.path('repo'));
    expect((await box.lull('verify', 'b')).code).toBe(1);

    expect((await runAgain(box, 'b')).result).toBe('failed');
    expect(await box.client.get('b')).toMatchObject({ health: 'failing', verifiedAt });
    expect(box.snapshotIds()).toHaveLength(2);

    mend();
    expect(await runAgain(box, 'b')).toMatchObject({ result: 'succeeded', warning: null });
    const mended = await box.client.get('b');
    expect([mended.health, mended.verifiedAt > verifiedAt]).toEqual(['good', true]);
    expect(box.snapshotIds()).toHaveLength(1);
  });
});
