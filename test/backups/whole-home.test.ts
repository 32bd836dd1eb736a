import { describe, test } from 'vitest';
import { runAgain } from '../support/backups.js';
import { UNREADABLE, livedInHome, mayLiveIn } from '../support/lived-in-home.js';
import { encrypt, liveOneDay, settleIn } from '../support/ordinary-life.js';

/* "Back up my files" with its usual answers, for an ordinary user in a lived-in home. */

/** Each of the month's ten events comes once in ten days. */
const DAYS = process.env.LULL_SOAK ? 30 : 10;
const TOOLS = process.env.LULL_SOAK ? ['restic', 'borg'] : ['restic'];

async function backedUp(onFinished, tool) {
  const box = await livedInHome(onFinished);
  await settleIn(box);
  await box.serve();
  const { code, stderr } = await box.start(['new', 'backup', `to=${box.disk}`, 'name=b', `with=${tool}`], {
    input: 'right\n',
  }).done;
  if (code !== 0) throw new Error(stderr);
  const estimate = await box.json('estimate', 'b');
  await runAgain(box, 'b');
  const first = await box.client.get('b');
  await box.json('accept', 'b', '--unreadable');
  const problems = async () => {
    const { result, message } = await runAgain(box, 'b');
    if (result !== 'succeeded') throw new Error(message);
    return (await box.client.get('b')).problems;
  };
  return Object.assign(box, { estimate, first, problems });
}

/** Each file, link and folder with what it holds, but for what is left out or is being written. */
const contentsOf = (box, folder, leftOut) =>
  box
    .sh(
      `cd "${folder}" && find . \\( ${leftOut.map((path) => `-path './${path}'`).join(' -o ')} \\) -prune -o \\
        \\( -type f -printf '%m %p ' -exec sh -c 'md5sum < "$0"' {} \\; -o -printf '%y %p %l\\n' \\) | sort`,
    )
    .then((text) => text.split('\n'));

describe.runIf(mayLiveIn).concurrent.for(TOOLS)('a whole home with %s', { timeout: 600_000 }, (tool) => {
  test(`${DAYS} days of ordinary life raise no alarm, and a restore then equals the home`, async ({
    expect,
    onTestFinished,
  }) => {
    const box = await backedUp(onTestFinished, tool);
    const inHome = ({ path }) => path.slice(box.home.length + 1);
    const reasons = ({ leftOut }) => Object.fromEntries(leftOut.map((one) => [inHome(one), one.reason]));
    const expected = {
      [UNREADABLE]: 'unreadable',
      NAS: 'share',
      'code/tool/target': 'cache',
      '.cache': 'excluded',
      '.local/share/Trash': 'excluded',
      '.config/browser/SingletonSocket': 'socket',
    };
    expect([reasons(box.estimate), reasons(box.first.backup)]).toMatchObject([expected, expected]);
    expect(box.estimate).toMatchObject({
      fits: true,
      largest: { 0: { path: box.path('VMs'), bytes: 20 * 2 ** 20 } },
    });
    expect(Math.abs(box.estimate.files - box.first.backup.files)).toBeLessThan(15);
    expect(box.first.problems).toMatchObject([{ code: 'files-unreadable', remedy: 'acknowledge' }]);
    expect((await box.client.get('b')).health).toBe('good');

    for (let day = 0; day < DAYS; day++) {
      await liveOneDay(box, day);
      expect([day, await box.problems()]).toEqual([day, []]);
    }

    await box.sh('mkdir -p Documents/empty/inside');
    await box.problems();
    await box.json('restore', 'b', '--to', `${box.disk}/back`);
    const back = `${box.disk}/back/$(basename "$HOME")`;
    const databases = ['.local/share/notes/notes.db', '.config/browser/History', '.local/share/lull/lull.db'];
    const { leftOut } = (await box.client.get('b')).backup;
    const apart = [
      ...leftOut.map(inHome),
      '.local/share/lull',
      '.config/borg',
      ...databases.map((one) => `${one}*`),
    ];
    expect(await contentsOf(box, back, apart)).toEqual(await contentsOf(box, box.home, apart));
    for (const database of databases)
      expect(
        await box.sh(
          `ls "${back}"/${database}-* 2>/dev/null; sqlite3 "${back}/${database}" 'PRAGMA integrity_check'`,
        ),
      ).toBe('ok\n');
    expect(
      Number(await box.sh(`sqlite3 "${back}/${databases[0]}" 'SELECT count(*) FROM notes'`)),
    ).toBeGreaterThan(100);
    expect(Number(await box.sh(`du -k "${back}/VMs/disk.img" | cut -f1`))).toBeLessThan(10_000);
    expect(await box.sh(`find "${back}" -name open-databases -o -name 'backup-*' -o -name song.flac`)).toBe(
      '',
    );
  });

  test('each accident is told, holds the snapshot before it, and is undone', async ({
    expect,
    onTestFinished,
  }) => {
    const box = await backedUp(onTestFinished, tool);
    const letters = () =>
      box.sh('cat Documents/20*/letter*.txt | md5sum; ls Documents/20* | grep -c "[0-9].txt$"');
    const before = await letters();
    const held = async () =>
      (await box.json('snapshots', 'b')).snapshots.filter((one) => one.held).map(({ id }) => id);
    const [{ id: sound }] = (await box.json('snapshots', 'b')).snapshots;

    await encrypt(box, 'Documents');
    expect(await box.problems()).toMatchObject([
      {
        code: 'mass-change',
        summary: expect.stringMatching(/^\d+ files were rewritten at once$/),
        detail: expect.stringContaining('of ~/Documents were'),
      },
    ]);
    // `retain` keeps the last three, and one a day.
    for (let run = 0; run < 3; run++) expect(await box.problems()).toHaveLength(1);
    expect(await held()).toEqual([sound]);
    expect(await box.lull('restore', 'b', 'Documents/why2.txt', '--to', 'back')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/made after files were rewritten[^]*held/),
    });
    await box.json('restore', 'b', 'Data/film.mkv', '--to', `${box.disk}/film`);
    expect((await box.lull('why', 'b')).stdout).toMatch(/lull restore b --held; or .*lull accept b/);
    expect(await box.json('restore', 'b', '--held')).toMatchObject({
      snapshot: sound,
      keptBeside: expect.toSatisfy((count) => count > 200),
    });
    expect((await box.lull('restore', 'b', '--held')).stderr).toContain('no accident');
    await box.sh("find Documents -name '*(replaced *' -delete");
    await box.client.wait('b');
    expect([await letters(), await box.problems(), await held()]).toEqual([before, [], []]);

    await box.sh('rm -rf Documents');
    expect(await box.problems()).toMatchObject([
      { code: 'folder-vanished', remedy: 'restore-held', alternative: 'accept' },
    ]);
    await box.mounts.sh('mkdir /run/data && mount --bind ~/Data /run/data && umount ~/Data');
    expect((await box.problems()).map(({ code, subject }) => [code, subject])).toEqual([
      ['mount-away', box.path('Data')],
      ['folder-vanished', box.path('Documents')],
    ]);
    expect(await held()).toHaveLength(2);
    expect((await box.lull('restore', 'b', '~/Data/film.mkv', '--in-place')).stderr).toContain(
      'is not mounted',
    );
    await box.json('restore', 'b', '--held');
    await box.mounts.sh('mount --bind /run/data ~/Data');
    await box.client.wait('b');
    expect([await letters(), await box.problems()]).toEqual([before, []]);

    await box.sh('rm -r Pictures/2025');
    expect(await box.problems()).toMatchObject([
      { detail: expect.stringMatching(/^150 files of ~\/Pictures\/2025 have gone/) },
    ]);
    expect((await box.json('accept', 'b')).problems).toEqual([]);
    expect([await box.problems(), await held()]).toEqual([[], []]);
  });
});
