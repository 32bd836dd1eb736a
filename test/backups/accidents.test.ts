import fs from 'node:fs';
import { describe, test } from 'vitest';
import { backupBox, hasTools, runAgain } from '../support/backups.js';

/* How accidents are kept from run to run. `accident-rules` has what counts as one. */

const job = (keys) => ({
  name: 'b',
  every: '1d',
  backup: {
    from: '~/data',
    to: '~/repo',
    with: 'borg',
    password: 'right',
    verify: 'none',
    retain: { last: 1 },
    ...keys,
  },
});

/** A job that has backed up three folders of 30 files. */
async function backedUp(onFinished, keys) {
  const box = backupBox(onFinished, { megabytes: 0 });
  for (let index = 0; index < 90; index++) box.write(`data/${index % 3}/${index}`, `text ${index}`);
  const server = await box.serveAsUser();
  await box.finish(job(keys));
  return Object.assign(box, {
    server,
    garble: (folders) => box.sh(`for file in data/${folders}/*; do printf '\\377\\376' > "$file"; done`),
    async codes() {
      await runAgain(box, 'b');
      return (await box.client.get('b')).problems.map(({ code }) => code);
    },
    held: async () => (await box.json('snapshots', 'b')).snapshots.map(({ held, sound }) => [held, sound]),
  });
}

describe.runIf(hasTools).concurrent('an accident', () => {
  test('that a run has met halfway is undone whole', async ({ expect, onTestFinished }) => {
    const box = await backedUp(onTestFinished);
    const sound = await box.sh('cat data/*/? data/*/??');
    await box.garble('0');
    await box.codes();
    await box.garble('[12]');
    expect(await box.codes()).toEqual(['mass-change', 'mass-change']);
    await box.client.api.call('backups.restoreHeld', { job: 'b', subject: box.path('data/0') });
    expect(await box.sh('cat data/*/? data/*/??')).toBe(sound);
    expect((await box.client.wait('b')).problems).toEqual([]);
  });

  test("is seen also once Lull's cache is deleted or damaged, and is accepted by itself", async ({
    expect,
    onTestFinished,
  }) => {
    const box = await backedUp(onTestFinished, { with: 'restic' });
    await box.json('files', 'b');
    await box.sh('for file in state/cache/*/*; do echo garbage > "$file"; done; rm -r data/0');
    await box.codes();
    await box.sh('rm -r state/cache');
    await box.garble('1');
    await box.codes();
    expect((await box.client.get('b')).backup.accidents).toEqual([
      { code: 'folder-vanished', folders: [box.path('data/0')], files: 30 },
      { code: 'mass-change', folders: [box.path('data/1')], files: 30 },
    ]);
    await box.client.api.call('backups.accept', { job: 'b', subject: box.path('data/0') });
    expect((await box.client.get('b')).problems).toMatchObject([{ code: 'mass-change' }]);
  });

  test('that is undone with Lull closed stays held, whatever is accepted', async ({
    expect,
    onTestFinished,
  }) => {
    const box = await backedUp(onTestFinished);
    await box.garble('1');
    await box.codes();
    await box.server.stop();
    await box.json('restore', 'b', '--held');
    expect((await box.lull('accept', 'b')).stdout).toContain('nothing to accept');
    expect(await box.held()).toEqual([
      [true, true],
      [false, false],
    ]);
  });

  test('is a folder that cannot be read any more, and what a cut-off restore leaves is none', async ({
    expect,
    onTestFinished,
  }) => {
    const box = await backedUp(onTestFinished);
    fs.chmodSync(box.path('data/1'), 0);
    box.write('data/Incomplete restore abcDEF/half', '');
    expect(await box.codes()).toEqual(['folder-unreadable', 'files-unreadable']);
    expect(await box.held()).toEqual([
      [true, true],
      [false, false],
    ]);
    expect((await box.lull('why', 'b')).stdout).toContain('abcDEF: it is of a restore that has not ended');
    fs.chmodSync(box.path('data/1'), 0o755);
    expect([await box.codes(), (await box.client.get('b')).output.files]).toEqual([[], 90]);
  });

  test('is a source that `args` has shrunk', async ({ expect, onTestFinished }) => {
    const box = await backedUp(onTestFinished);
    await box.client.enqueue(job({ args: ['--exclude=*/data/[12]'] }), { ifExists: 'update' });
    expect(await box.codes()).toEqual(['source-shrunk']);
  });
});
