import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { accidentFinder } from '../../main/kinds/backup/worker/survey/accidents.js';
import { estimator } from '../../main/kinds/backup/worker/survey/estimate.js';
import { surveyor } from '../../main/kinds/backup/worker/survey/survey.js';
import { darwinFileCalls } from '../../main/platform/darwin/files.js';
import { nodeFileCalls } from '../../main/platform/files.js';
import { userFolders } from '../../main/platform/linux/folders.js';
import { linuxInstallCommand } from '../../main/platform/linux/packages.js';
import { windowsFileCalls } from '../../main/platform/windows/files.js';
import { photo, writeMany } from '../support/ordinary-life.js';
import { sandbox } from '../support/sandbox.js';

const caller = { owner: { tell: () => undefined } };

/** A small home, and the surveys that a backup of it would make. */
function home(calls = nodeFileCalls) {
  const box = sandbox();
  const stores = sandbox();
  vi.stubEnv('HOME', box.home);
  vi.stubEnv('USERPROFILE', box.home);
  onTestFinished(() => vi.unstubAllEnvs());
  const system = {
    fileCalls: async () => calls,
    userFolders: () => userFolders(box.path('.config/user-dirs.dirs')),
  };
  const each = (folder, change) =>
    fs.readdirSync(box.path(folder)).forEach((name) => change(box.path(folder, name)));
  const order = (more) => ({
    sources: [{ path: box.home, real: box.home }],
    exclude: ['trash'],
    avoided: [],
    ...more,
  });
  let surveys = 0;
  async function survey(more) {
    const file = stores.path(`survey-${surveys++}`);
    return { file, ...(await surveyor(system)(order({ file, ...more }), caller)) };
  }
  return Object.assign(box, {
    each,
    survey,
    estimate: (more) => estimator(system)(order(more), caller),
    letters: (folder, count) =>
      writeMany(
        box,
        count,
        (n) => `${folder}/${n}.txt`,
        (n) => `Dear ${n}, `.repeat(n + 1),
      ),
    photos: (folder, count) => writeMany(box, count, (n) => `${folder}/${n}.jpg`, photo),
    remove: (folder) => fs.rmSync(box.path(folder), { recursive: true }),
    move(from, to) {
      fs.mkdirSync(path.dirname(box.path(to)), { recursive: true });
      fs.renameSync(box.path(from), box.path(to));
    },
    garble: (folder, ending = '') =>
      each(folder, (file) => {
        const { size, mtime } = fs.statSync(file);
        fs.rmSync(file);
        fs.writeFileSync(file + ending, Buffer.concat([Buffer.of(0x99), randomBytes(size - 1)]));
        fs.utimesSync(file + ending, mtime, mtime);
      }),
    async accidentsOf(change, more) {
      const before = await survey();
      await change();
      const after = await survey({ earlier: before, ...more });
      const found = await accidentFinder(system)({ before, after });
      return found.flatMap(({ code, folders }) =>
        folders.map((folder) => `${code} ${path.relative(box.home, folder)}`),
      );
    },
  });
}

function settled() {
  const box = home();
  box.letters('Documents/Taxes', 120);
  box.letters('Documents/Letters', 130);
  box.letters('Desktop/unpacked', 25);
  box.photos('Pictures/2025', 110);
  box.letters('Downloads', 110);
  box.letters('Téléchargements', 110);
  box.write('.config/user-dirs.dirs', 'XDG_DOWNLOAD_DIR="$HOME/Téléchargements"\n');
  box.letters('.mozilla/profile', 110);
  for (const checkout of ['code/site', 'thesis', 'clone']) {
    box.write(`${checkout}/.git/HEAD`, 'ref');
    box.letters(`${checkout}/src`, 110);
  }
  box.write('clone/.git/refs/remotes/origin/HEAD', 'ref');
  return box;
}

const replaceEach = (box, successorOf) =>
  box.each('Pictures/2025', (file) => {
    fs.writeFileSync(...successorOf(file));
    fs.rmSync(file);
  });

describe('an accident', () => {
  test.for([
    ['a folder is deleted', (box) => box.remove('Documents'), ['folder-vanished Documents']],
    ['one inside it is', (box) => box.remove('Documents/Taxes'), ['folder-vanished Documents/Taxes']],
    ['it is emptied', (box) => box.each('Pictures/2025', fs.unlinkSync), ['folder-vanished Pictures/2025']],
    [
      'it goes to the trash',
      (box) => box.move('Pictures', '.local/share/Trash/files/Pictures'),
      ['folder-vanished Pictures'],
    ],
    ['the only copy of a checkout goes', (box) => box.remove('thesis'), ['folder-vanished thesis']],
    ['all checkouts go', (box) => box.remove('code'), ['folder-vanished code']],
    [
      'files are encrypted, with their sizes and times',
      (box) => box.garble('Documents/Taxes'),
      ['mass-change Documents/Taxes'],
    ],
    ['and under new names', (box) => box.garble('Pictures/2025', '.locked'), ['mass-change Pictures/2025']],
    [
      'also where they keep their first bytes',
      (box) =>
        box.each('Desktop/unpacked', (file) => {
          fs.writeFileSync(
            `${file}.lock`,
            Buffer.concat([fs.readFileSync(file).subarray(0, 8), Buffer.alloc(99, 0x99)]),
          );
          fs.rmSync(file);
        }),
      ['mass-change Desktop/unpacked'],
    ],
    ['or in a checkout', (box) => box.garble('code/site/src'), ['mass-change code/site/src']],
    [
      'files are emptied',
      (box) => box.each('Documents/Letters', fs.truncateSync),
      ['mass-change Documents/Letters'],
    ],
    [
      'files become other text',
      (box) => box.each('Documents/Taxes', (file) => fs.writeFileSync(file, fs.readFileSync(file, 'base64'))),
      ['mass-change Documents/Taxes'],
    ],
    [
      'all of the home is encrypted',
      (box) =>
        ['Documents/Taxes', 'Documents/Letters', 'Desktop/unpacked', 'Pictures/2025', 'thesis/src'].forEach(
          (one) => box.garble(one),
        ),
      [
        'mass-change Documents',
        'mass-change Pictures/2025',
        'mass-change thesis/src',
        'mass-change Desktop/unpacked',
      ],
    ],
  ])('is when %s', async ([, change, expected]) => {
    const box = settled();
    expect(await box.accidentsOf(() => change(box))).toEqual(expected);
  });

  test.for([
    ['a folder is renamed', (box) => box.move('Documents', 'Archive/Papers')],
    ['photos are renamed', (box) => box.each('Pictures/2025', (file) => fs.renameSync(file, `${file}.jpeg`))],
    ['photos are tagged', (box) => box.each('Pictures/2025', (file) => fs.appendFileSync(file, 'tag'))],
    [
      'a third of them is sorted out',
      (box) => box.each('Pictures/2025', (file) => /[147]\.jpg/.test(file) && fs.rmSync(file)),
    ],
    [
      'notes get a first line',
      (box) => box.each('Documents/Taxes', (file) => fs.writeFileSync(file, `---\n${fs.readFileSync(file)}`)),
    ],
    [
      'photos are converted',
      (box) => replaceEach(box, (file) => [file.replace('.jpg', '.webp'), 'RIFF\0\0']),
    ],
    [
      'files are compressed',
      (box) => replaceEach(box, (file) => [`${file}.gz`, gzipSync(fs.readFileSync(file))]),
    ],
    [
      'photos are copied to new names',
      (box) => replaceEach(box, (file) => [`${file.slice(0, -4)}-new.jpg`, fs.readFileSync(file)]),
    ],
    ['a small folder goes', (box) => box.remove('Desktop/unpacked')],
    ['downloads go, in any language', (box) => ['Downloads', 'Téléchargements'].forEach(box.remove)],
    ['a profile is rewritten', (box) => box.garble('.mozilla/profile')],
    [
      'another branch is checked out',
      (box) => box.each('code/site/src', (file) => fs.writeFileSync(file, 'other')),
    ],
    ['a branch lacks a folder', (box) => box.remove('thesis/src')],
    ['checkouts go', (box) => ['clone', 'code/site'].forEach(box.remove)],
  ])('is not when %s', async ([, change]) => {
    const box = settled();
    expect(await box.accidentsOf(() => change(box))).toEqual([]);
  });

  test('takes only a few files where those were documents, and not where they were noise already', async () => {
    const box = home();
    box.letters('Documents', 6);
    expect(await box.accidentsOf(() => box.garble('Documents'))).toEqual(['mass-change Documents']);
    expect(await box.accidentsOf(() => box.garble('Documents'))).toEqual([]);
  });

  test('is not when the user leaves a folder out', async () => {
    expect(await settled().accidentsOf(() => undefined, { exclude: ['~/Documents'] })).toEqual([]);
  });
});

describe('a file that only a cloud has', () => {
  const isAway = (file) => String(file).includes('away');

  test.for([
    ['Windows', windowsFileCalls((file) => (isAway(file) ? 0x401620 : 0x220))],
    ['macOS', darwinFileCalls((file) => (isAway(file) ? 0x40000020 : 0x20))],
  ])('is left out and counted, and a sparse one is not, by the flags of %s', async ([, calls]) => {
    const box = home(calls);
    for (const name of ['away.doc', 'sparse.img']) fs.truncateSync(box.write(`OneDrive/${name}`, ''), 1e6);
    const away = box.path('OneDrive/away.doc');
    expect(await box.estimate()).toMatchObject({ files: 1, leftOut: [{ path: away, reason: 'cloud' }] });
    expect((await box.survey()).inCloud).toEqual([away]);
  });
});

test('only a tag with the signature makes a cache, and a source is none', async () => {
  const box = home();
  const tag = 'Signature: 8a477f597d28d172789f06886806bc55\n';
  for (const [folder, text] of Object.entries({ '.': tag, real: tag, other: 'Signature: none' }))
    box.write(`${folder}/CACHEDIR.TAG`, text);
  expect(await box.estimate({ exclude: ['caches'] })).toMatchObject({
    files: 2,
    leftOut: [{ path: box.path('real') }],
  });
  expect((await box.estimate()).files).toBe(3);
});

test.for([
  ['ID=linuxmint\nID_LIKE="ubuntu debian"', 'sudo apt install borgbackup'],
  ['NAME="Fedora Linux"\nID=fedora', 'sudo dnf install borgbackup'],
  ['ID=manjaro\nID_LIKE=arch', 'sudo pacman -S borg'],
  ['ID="opensuse-tumbleweed"\nID_LIKE="opensuse suse"', 'sudo zypper install borgbackup'],
  ['ID=nixos', undefined],
])('the command that installs borg follows from %j', async ([release, command]) => {
  expect(await linuxInstallCommand('borg', sandbox().write('os-release', release))).toBe(command);
});
