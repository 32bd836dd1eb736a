import fs from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { pathsIn } from '../../main/base/paths.js';
import { resticTool } from '../../main/catalog/tools/restic.js';
import { Owner } from '../../main/host/owner.js';
import { startScheduler } from '../../main/host/scheduler.js';
import { partsOf } from '../../main/kinds/backup/worker/restic-restore.js';
import { archivePath, asResticHasIt, fromRestic } from '../../main/kinds/backup/worker/trees/paths.js';
import { currentPlatform } from '../../main/platform/current.js';
import { fullDiskAccess } from '../../main/platform/darwin/disk-access.js';
import { waitForResult } from '../../main/socket/wait.js';
import { classifyExit } from '../../main/workers/process/exit.js';
import {
  backupBox,
  currentRestic,
  exfatDisk,
  hasTools,
  mayMountExfat,
  privateMounts,
} from '../support/backups.js';

const HOME = '/C/Users/me';
const COPIES = `${HOME}/AppData/Local/Lull/scratch/x/open-databases`;

test.each([
  [
    'all',
    [],
    [],
    [
      [HOME, [], []],
      ['/D/Films', [], []],
    ],
  ],
  ['a file', [`${HOME}/a.txt`], [], [[HOME, [`${HOME}/a.txt`], []]]],
  ['a folder above', ['/C/Users'], [], [[HOME, [], []]]],
  ['the copies of databases', [COPIES], [], [[HOME, [COPIES], []]]],
  ['all but some', [], ['/D/Films', `${HOME}/Music`], [[HOME, [], [`${HOME}/Music`]]]],
])(
  'on Windows, a restore of %s makes no folder above those that were saved',
  (_name, paths, except, parts) => {
    const snapshot = { roots: [HOME, `${HOME}/NAS`, '/D/Films'], databases: COPIES };
    expect(partsOf(snapshot, { start: '/', paths, except }).map(Object.values)).toEqual(parts);
  },
);

test("a share's path is turned into restic's and back", () => {
  const saved = archivePath('\\\\raspberry\\pipublicshare\\a b\\c.txt');
  expect([saved, asResticHasIt(saved)]).toEqual([
    '/UNC/raspberry/pipublicshare/a b/c.txt',
    '/\\\\raspberry\\pipublicshare/a b/c.txt',
  ]);
  expect(fromRestic(asResticHasIt(saved))).toBe(saved);
});

test.each([
  [10, 'CreateFile E:\\restic\\config: Das System kann den angegebenen Pfad nicht finden.'],
  [1, "service.Objects.Get: storage: object doesn't exist"],
  [1, 'conn.Object: Object Not Found'],
])('restic has found no repository, with exit %i and "%s"', (code, words) =>
  expect(classifyExit(resticTool, code, `Fatal: unable to open config file: ${words}`).verdict.code).toBe(
    'no-repository',
  ),
);

describe.runIf(hasTools)('with restic', () => {
  const jobOf = (box, to = box.path('repository')) => ({
    name: 'docs',
    backup: { from: box.path('data'), to, password: 'right' },
  });
  const wrap = (box, line, restic = '/usr/bin/restic') =>
    box.write('bin/restic', `#!/bin/sh\n${line}\nexec ${restic} "$@"\n`, { mode: 0o755 });

  /** An owner in this process, on a platform that differs in `traits`. */
  async function ownerOn(box, traits) {
    const owner = Owner.take(pathsIn(box.lullHome), 'serve', undefined, { ...currentPlatform, ...traits });
    box.onClose(() => owner.close());
    await startScheduler(owner);
    const finish = async (job) => {
      await owner.api.call('jobs.add', { jobs: [{ ...job, env: { PATH: box.env.PATH }, notify: 'never' }] });
      return waitForResult(owner.api, job.name);
    };
    return { call: owner.api.call, finish };
  }

  test("Windows' way proves and restores a folder and a single file, and never names what is above them", async () => {
    const box = backupBox();
    wrap(box, `echo "$2" >> ${box.path('calls')}`, `${currentRestic()}/restic`);
    const { call, finish } = await ownerOn(box, { name: 'windows' });
    const job = jobOf(box);
    job.backup.from = [job.backup.from, box.write('notes/[one].txt', 'alone')];
    expect((await finish(job)).lastResult.message).toContain('proven to restore');
    await call('backups.restore', { source: { job: 'docs' }, to: box.path('back') });
    const back = fs.readdirSync(box.path('back'), { recursive: true }).join();
    expect(back).toMatch(/data\/file-0.*notes\/\[one\].txt|notes\/\[one\].txt.*data\/file-0/);
    const starts = box.read('calls').match(/(?<=^[\da-f]{64})(:.*)?$/gm);
    expect(new Set(starts)).toEqual(
      new Set(['data', 'notes/[one].txt', 'notes'].map((name) => `:${box.path(name)}`)),
    );
  });

  test('without Full Disk Access, the recipe, the run and doctor say what is withheld, and what to do', async () => {
    const box = backupBox();
    box.write('data/Photos Library.photoslibrary', 'photos', { mode: 0 });
    const limits = process.getuid() === 0 ? 'setpriv --bounding-set=-dac_override,-dac_read_search' : '';
    wrap(box, '', `${limits} /usr/bin/restic`);
    const readdir = vi.spyOn(fs.promises, 'readdir');
    onTestFinished(() => readdir.mockRestore());
    expect(await fullDiskAccess.isLacking()).toBe(false);
    readdir.mockRejectedValue(Object.assign(new Error('operation not permitted'), { code: 'EPERM' }));
    const { call, finish } = await ownerOn(box, { diskAccess: fullDiskAccess });

    const answers = { folder: '~', to: box.path('bin'), password: 'right' };
    const { warnings } = await call('recipes.follow', { recipe: 'backup', answers, dryRun: true });
    expect(warnings.join()).toContain('Full Disk Access');
    const { problems, lastResult } = await finish(jobOf(box));
    expect(lastResult.message).toContain('without what the system withholds');
    expect(problems).toMatchObject([
      {
        remedy: 'allow-access',
        alternative: 'acknowledge',
        detail: expect.stringMatching(/photoslibrary.*Full Disk Access/),
      },
    ]);
  });

  test.each([
    [
      'a line of progress before it, as 0.19.0 prints',
      'echo "[0:00] 100.00%  1 / 1 snapshots"',
      expect.any(Number),
    ],
    ['an error', 'exit 1', null],
  ])('its size with %s fails no backup', async (_name, line, bytes) => {
    const box = backupBox();
    wrap(box, `[ "$1" = stats ] && ${line}`);
    await box.serve();
    expect(await box.finish(jobOf(box))).toMatchObject({ state: 'succeeded', problems: [] });
    expect((await box.client.get('docs')).backups[0].bytes).toEqual(bytes);
  });

  describe.runIf(mayMountExfat)('on a disk without links', () => {
    async function withDisk() {
      const box = backupBox();
      fs.symlinkSync('file-0', box.path('data/link'));
      const mounts = await privateMounts(box);
      const disk = await exfatDisk(box, mounts, box.path('disk'), 32);
      await box.serveAsUser(mounts.enter);
      return { box, disk };
    }

    test('a restore and a copy bring all else, and say so', async () => {
      const { box, disk } = await withDisk();
      await box.finish(jobOf(box));
      const { code, stderr } = await box.lull('restore', 'docs', '--to', box.path('disk/back'));
      expect([code, stderr]).toEqual([0, expect.stringContaining('1 link could not be made')]);
      expect(fs.readdirSync(disk.path('back/data'))).toEqual(['file-0']);
      expect(
        await box.finish({ name: 'copy', copy: { from: box.path('data'), to: box.path('disk/copy') } }),
      ).toMatchObject({
        problems: [],
        lastResult: { message: expect.stringContaining('left out 1 link') },
      });
    });

    test('a disk that is full in German is full', async () => {
      const { box } = await withDisk();
      const words =
        'Save(<data/1a2b>) failed: Es steht nicht genug Speicherplatz auf dem Datenträger zur Verfügung.';
      wrap(box, `[ "$1" = backup ] && { echo '${words}' >&2; exit 1; }`);
      expect((await box.finish(jobOf(box, box.path('disk/repository')))).problems).toMatchObject([
        { code: 'disk-full' },
      ]);
    });
  });
});
