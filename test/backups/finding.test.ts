import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { describe, test } from 'vitest';
import { backupBox, currentRestic, hasTools, runAgain } from '../support/backups.js';

const TOOLS = [
  ['restic', () => ''],
  ['borg', () => ''],
  ...(process.env.LULL_SOAK ? [['restic', currentRestic]] : []),
];

describe.runIf(hasTools).concurrent.for(TOOLS)('with %s', ([tool, bin]) => {
  async function backedUp(onFinished, files, keys = {}, more = {}) {
    const box = backupBox(onFinished, { megabytes: 0, bin: bin() });
    for (const [name, content] of Object.entries(files)) box.write(`data/${name}`, content);
    await box.serveAsUser();
    await box.set({ power: 'ac' });
    const backup = { from: '~/data', to: '~/repo', with: tool, password: 'right', verify: 'none', ...keys };
    const { lastResult } = await box.finish({ name: 'b', every: '1d', backup, ...more });
    if (lastResult.result !== 'succeeded') throw new Error(lastResult.message);
    return box;
  }

  test('a file that has gone is found, with its versions and what each snapshot changed', async ({
    expect,
    onTestFinished,
  }) => {
    const box = await backedUp(onTestFinished, {
      'a/Thèse.txt': 'one',
      'a/stays': 's',
      'b/stays': 's',
      'b/edited': 'e',
    });
    const thesis = box.write('data/a/Thèse.txt', 'second');
    fs.utimesSync(thesis, 1e9, 1e9);
    await runAgain(box, 'b');
    await runAgain(box, 'b');
    fs.rmSync(thesis);
    box.write('data/b/edited', 'edited');
    box.write('data/films/new/large', randomBytes(100_000));
    await runAgain(box, 'b');
    const { snapshots } = await box.json('snapshots', 'b');
    expect(snapshots.map(({ files, bytes, held }) => [files, bytes, held])).toEqual([
      [4, 6, false],
      [4, 9, false],
      [4, 9, false],
      [4, 100_008, false],
    ]);
    const ask = async () => [
      (await box.json('files', 'b', '--search', 'THÈSE')).files,
      (await box.json('snapshots', 'b', thesis)).snapshots.map(({ id, size, modifiedAt }) => [
        id,
        size,
        modifiedAt,
      ]),
      (await box.json('snapshots', 'b', 'b')).snapshots.map(({ id }) => id),
    ];
    const expected = [
      [
        {
          path: thesis,
          isFolder: false,
          size: 6,
          modifiedAt: '2001-09-09T01:46:40.000Z',
          snapshot: snapshots[2].id,
        },
      ],
      [
        [snapshots[0].id, 3, expect.any(String)],
        [snapshots[1].id, 6, '2001-09-09T01:46:40.000Z'],
      ],
      [snapshots[0].id, snapshots[3].id],
    ];
    // First by restic's own search, and then from the catalog.
    expect(await ask()).toEqual(expected);
    expect(await box.json('files', 'b', '--changes')).toMatchObject({
      ...{ added: 1, changed: 1, removed: 1 },
      folders: [
        { path: box.path('data/films/new'), bytes: 100_000 },
        { path: box.path('data/b'), bytes: 6 },
      ],
    });
    expect(await ask()).toEqual(expected);
    expect((await box.json('files', 'b', '--search', 'thèse', '--snapshot', snapshots[3].id)).files).toEqual(
      [],
    );
    expect((await box.json('files', 'b', 'b', '--search', 'stays')).files).toMatchObject([
      { path: box.path('data/b/stays') },
    ]);
    expect((await box.client.get('b')).backup.sizes.map(({ bytes }) => bytes)).toEqual([6, 9, 9, 100_008]);
  });

  test('a restore brings just what is asked for, names what it skips, and loses nothing in place', async ({
    expect,
    onTestFinished,
  }) => {
    const box = await backedUp(onTestFinished, {
      'why?.txt': '?',
      'why2.txt': '2',
      'f/same': 's',
      'f/differs.txt': 'old',
      'f/gone': 'g',
    });
    await box.json('restore', 'b', 'why?.txt', '--to', 'back');
    expect(box.list('back')).toEqual(['why?.txt']);
    expect(await box.lull('restore', 'b', 'why?.txt', 'why2.txt', '--to', 'back')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(box.path('back/why?.txt')),
    });
    box.write('data/f/differs.txt', 'new');
    box.write('data/f/fresh', 'f');
    fs.rmSync(box.path('data/f/gone'));
    const { keptPaths, ...counts } = await box.json('restore', 'b', '~/data/f', '--in-place');
    expect(counts).toMatchObject({ files: 2, unchanged: 1, keptBeside: 1, skipped: 0 });
    expect([box.read('data/f/differs.txt'), fs.readFileSync(keptPaths[0], 'utf8')]).toEqual(['old', 'new']);
    expect(await box.json('restore', 'b', '~/data/f', '--in-place')).toMatchObject({
      files: 0,
      unchanged: 3,
    });
    expect(box.list('data/f')).toEqual([
      expect.stringMatching(/^differs \(replaced [\d-]+\)\.txt$/),
      'differs.txt',
      'fresh',
      'gone',
      'same',
    ]);
    for (const words of [['--in-place'], ['f', '--in-place', '--to', 'x'], ['f']])
      expect((await box.lull('restore', 'b', ...words)).code).toBe(2);
  });

  test('a restore does not wait behind a frozen backup, which goes on later', async ({
    expect,
    onTestFinished,
  }) => {
    const box = await backedUp(
      onTestFinished,
      { thesis: 't' },
      {},
      { needs: { battery: 20 }, whenLost: 'pause' },
    );
    for (let index = 0; index < 200; index++) fs.truncateSync(box.write(`data/large/${index}`, ''), 250e6);
    await box.json('run', 'b');
    await box.job('b', ({ progress }) => /B\b/.test(progress?.text ?? ''));
    await box.set({ power: 'battery', battery: 10 });
    await box.job('b', ({ frozen }) => frozen);
    await box.json('restore', 'b', 'thesis', '--to', 'back');
    expect([box.read('back/thesis'), (await box.client.get('b')).busy]).toEqual(['t', true]);
    await box.json('cancel', 'b', '--run');
  });

  test('`args` and `limit` reach the tool, and `lull exec` reaches the repository', async ({
    expect,
    onTestFinished,
  }) => {
    const args = [tool === 'restic' ? '--exclude=skipped' : '--exclude=*/skipped'];
    const box = await backedUp(onTestFinished, { kept: 'k', skipped: 's' }, { args, limit: '2MB/s' });
    const real = (await box.sh(`command -v ${tool}`)).trim();
    box.write(`bin/${tool}`, `#!/bin/sh\necho "$@" >> ~/calls\nexec ${real} "$@"\n`, { mode: 0o755 });
    await runAgain(box, 'b');
    expect(box.read('calls')).toMatch(
      tool === 'restic' ? /--parent=\w+ --limit-upload=1953 / : /--upload-ratelimit=1953 /,
    );
    expect((await box.json('files', 'b', '~/data')).files).toMatchObject([{ path: box.path('data/kept') }]);
    const command = tool === 'restic' ? ['restic', 'snapshots'] : ['borg', 'list'];
    const { code, stdout } = await box.start(['exec', 'b', '--', ...command], {
      env: { ...box.env, RESTIC_PASSWORD: 'wrong', BORG_PASSPHRASE: 'wrong' },
    }).done;
    expect([code, stdout.match(/lull-run-|Z-[\da-f]{12} /g).length]).toEqual([0, 2]);
    expect(JSON.stringify(await box.json('exec', 'b'))).not.toContain('right');
    const refused = (words) =>
      box.client.enqueue({ name: 'c', backup: { from: 'a', to: 'b', password: 'c', args: words } });
    await expect(refused(['--dry-run'])).rejects.toThrow('is for Lull to decide');
    await expect(refused('--exclude-larger-than 2G')).rejects.toThrow('more than one word');
  });

  test('odd names of caches are left out by both tools, and a source inside one is saved', async ({
    expect,
    onTestFinished,
  }) => {
    const tag = 'Signature: 8a477f597d28d172789f06886806bc55';
    const caches = ['$HOME', '#a ', 'two\nlines', '[x]*', 'target'];
    const files = Object.fromEntries(caches.map((name) => [`${name}/CACHEDIR.TAG`, tag]));
    const keys = { from: ['~/data', '~/data/target/wanted'], exclude: ['caches'] };
    const box = await backedUp(
      onTestFinished,
      { ...files, 'x/kept': 'k', 'two lines/kept': 'k', 'target/wanted/kept': 'k' },
      keys,
    );
    await box.json('restore', 'b', '--to', 'back');
    expect((await box.sh('cd back/data && find . -type f | sort')).trim().split('\n')).toEqual([
      './target/wanted/kept',
      './two lines/kept',
      './x/kept',
    ]);
  });
});
