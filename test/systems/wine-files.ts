import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { until } from '../support/until.js';
import { RESTIC } from './wine.js';

/** Copies and backups, on drives and shares. */
export function filesUnderWine(wineOf, user) {
  const devices = () => path.join(wineOf().env.WINEPREFIX, 'dosdevices');

  function disk(box, label) {
    box.write(`${label}\\.windows-label`, label);
    let link;
    function pullOut() {
      if (link) fs.rmSync(link);
      link = undefined;
    }
    onTestFinished(pullOut);
    return {
      pullOut,
      async plugIn(letter) {
        link = path.join(devices(), `${letter}:`);
        fs.symlinkSync(box.file(label), link);
        await wineOf().restart();
      },
    };
  }

  const runAgain = (box, name) => box.json('run', name, '--follow');

  async function succeeds(box, job) {
    await box.apply(job);
    await box.json('run-due');
    expect(await box.json('show', job.name)).toMatchObject({ state: 'succeeded', problem: null });
  }

  test("a read-only file is copied and replaced, and Windows' own files are left out", async () => {
    const box = user();
    box.write('from\\object', 'one', { mode: 0o444 });
    box.write('from\\NTUSER.DAT', 'the registry');
    await succeeds(box, { name: 'copy', copy: { from: 'from', to: 'to' } });
    fs.rmSync(box.file('from\\object'));
    box.write('from\\object', 'another', { mode: 0o444 });
    expect(await runAgain(box, 'copy')).toMatchObject({ state: 'succeeded', problem: null });
    expect(fs.readdirSync(box.file('to'))).toEqual(['object']);
    expect(box.read('to\\object')).toBe('another');
    // Wine 8 keeps the mark, as Windows does. Wine 10 drops it when a time is set.
    const modes = `process.chdir(process.argv[1]); fs.copyFileSync('from/object', 'plain'); fs.utimesSync('plain', 1, 1);
      ['plain', 'to/object'].map((file) => fs.statSync(file).mode).join()`;
    const [plain, copied] = (await wineOf().run([wineOf().node, '-p', modes, box.home])).trim().split(',');
    expect(copied).toBe(plain);
  });

  const password = 'hunter2';
  test.for([
    { name: 'copy', copy: { from: 'from', to: 'E:\\saved' }, needs: { disks: ['E:\\saved'] } },
    ...(RESTIC ? [{ name: 'backup', backup: { from: 'from', to: 'E:\\saved', password } }] : []),
  ])('a $name follows its disk to another letter, and leaves a stranger at its own alone', async (job) => {
    const box = user();
    const [red, stranger] = ['Red', 'Stranger'].map((label) => disk(box, label));
    box.write('from\\a.txt', 'first');
    await red.plugIn('e');
    await succeeds(box, job);
    red.pullOut();
    await stranger.plugIn('e');
    box.write('from\\b.txt', 'second');
    await box.json('run', job.name);
    await until(async () => /^Waiting for .*not mounted/.test((await box.json('show', job.name)).reason));
    await red.plugIn('f');
    expect(await box.json('wait', job.name)).toMatchObject({ state: 'succeeded', problem: null });
    expect(fs.readdirSync(box.file('Stranger'))).toEqual(['.windows-label']);
    await box.json('restore', job.name, '--to', `${box.home}\\back`);
    expect(fs.readdirSync(box.file('back'), { recursive: true }).join()).toContain('b.txt');
  });

  test.runIf(RESTIC)('a backup of a share and a single file is proven, searched and put back', async () => {
    const box = user();
    box.write('share\\Docs [1]\\a.txt', 'on the share');
    const single = box.write('single.txt', 'alone');
    fs.mkdirSync(path.join(devices(), 'unc', 'nas'), { recursive: true });
    fs.symlinkSync(box.file('share'), path.join(devices(), 'unc', 'nas', 'data'));
    const folder = '\\\\nas\\data\\Docs [1]';
    await succeeds(box, { name: 'nas', backup: { from: [folder, single], to: 'repository', password } });
    expect((await box.json('show', 'nas')).lastResult.message).toContain('proven to restore');
    expect((await box.json('files', 'nas', '--search', 'a.txt')).files).toHaveLength(1);
    for (const name of ['share\\Docs [1]\\a.txt', 'single.txt']) fs.rmSync(box.file(name));
    await box.json('restore', 'nas', `${folder}\\a.txt`, '--in-place');
    await box.json('restore', 'nas', single, '--in-place');
    expect([box.read('share\\Docs [1]\\a.txt'), box.read('single.txt')]).toEqual(['on the share', 'alone']);
  });

  test.runIf(RESTIC)("a home is backed up by the recipe's answers, and recovered in another", async () => {
    const [old, fresh] = [user(), user()].map((box) => {
      box.moveHome(`${box.home}\\me`);
      box.write('me\\NTUSER.DAT', 'the registry');
      return box;
    });
    old.write('me\\Documents\\[draft] résumé.txt', 'a life');
    old.write('me\\Documents\\signed.pdf', 'signed', { mode: 0o444 });
    old.write('me\\AppData\\Local\\Temp\\junk', 'junk');
    const red = disk(old, 'Red');
    await red.plugIn('e');
    await old.feed(password, 'new', 'backup', 'to=E:\\', 'setup=yes', 'mains=no');
    const name = 'back up my files';
    expect(await runAgain(old, name)).toMatchObject({ problem: null, lastResult: { result: 'succeeded' } });
    expect(await fresh.feed(password, 'recover', 'E:\\')).toMatchObject({
      files: 2,
      jobs: expect.anything(),
    });
    expect(fresh.read('me\\Documents\\[draft] résumé.txt')).toBe('a life');
    expect(await fresh.json('show', name)).toMatchObject({ paused: true });
  });
}
