import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { describe, test } from 'vitest';
import { runAgain } from '../support/backups.js';
import { laptop } from '../support/laptop.js';
import { DOCUMENTS, UNREADABLE, livedInHome, mayLiveIn } from '../support/lived-in-home.js';
import { until } from '../support/until.js';

/* The recipes with their usual answers, for an ordinary user. */

async function follow(box, recipe, name, ...answers) {
  const args = ['new', recipe, `to=${box.disk}`, `name=${name}`, ...answers];
  const { code, stderr } = await box.start(args, { input: 'right\n' }).done;
  if (code !== 0) throw new Error(stderr);
}

async function runAnyway(box, name) {
  await box.client.api.call('jobs.run', { names: [name], force: true });
  return (await box.client.wait(name)).lastResult;
}

describe.runIf(mayLiveIn).concurrent('with the usual answers', () => {
  test.for(['backup', 'borg', 'copy'])(
    '%s saves a lived-in home, and gives it back',
    async (recipe, { expect, onTestFinished }) => {
      const box = await livedInHome(onTestFinished);
      await box.serve();
      await box.json('alerts', 'add', 'phone', '--command', 'cat "$LULL_INPUT" >> ~/.cache/heard');
      await follow(box, recipe, 'b', 'folder=~');
      const { result, message, warning } = await runAgain(box, 'b');
      expect([result, await box.log('b')]).toEqual(['succeeded', expect.stringContaining(UNREADABLE)]);
      expect(warning).not.toContain('{');
      expect((await until(() => JSON.parse(box.read('.cache/heard')))).message).toMatch(
        recipe === 'copy' ? /^\d files? could not be copied$/ : /^1 file or folder could not be read$/,
      );
      if (recipe !== 'copy') expect(message).toContain('proven to restore');
      await box.json('restore', 'b', '--to', `${box.disk}/back`);
      const back = `${box.disk}/back/$(basename "$HOME")`;
      for (const name of [
        ...Object.keys(DOCUMENTS),
        'VMs/disk.img',
        'Data/film.mkv',
        'Apps/chat/resources/app.asar',
      ])
        await box.sh(`cmp '${name}' "${back}/${name}"`);
    },
  );

  test('a database that is being written fails no proof', async ({ expect, onTestFinished }) => {
    const box = await livedInHome(onTestFinished);
    await box.serve();
    // So few files are all in the sample.
    await follow(box, 'backup', 'b', 'folder=~/.local/share/notes', 'folder=~/.config');
    expect((await runAgain(box, 'b')).message).toContain('proven to restore');
    expect((await box.json('verify', 'b')).message).toMatch(/restored 4 files, and compared [2-3] /);
  });

  test('a disk that is away is no lost repository, and nothing is written in its place', async ({
    expect,
    onTestFinished,
  }) => {
    const box = await laptop(onTestFinished);
    box.write('Documents/a', 'a');
    await box.serve();
    await follow(box, 'backup', 'b', 'folder=~/Documents');
    await follow(box, 'copy', 'c', 'folder=~/Documents');
    const away = { result: 'failed', message: expect.stringMatching(/is not mounted; plug it in$/) };
    await box.pullOut();
    expect([await runAnyway(box, 'b'), await runAnyway(box, 'c')]).toMatchObject([away, away]);
    expect(await box.sh(`ls -A ${box.disk}`)).toBe('');
    await box.plugIn();
    expect((await runAgain(box, 'b')).result).toBe('succeeded');

    // In the middle of a run, which is slowed down for that.
    box.write('Documents/large', randomBytes(3_000_000));
    box.write('bin/restic', '#!/bin/sh\nexec /usr/bin/restic --limit-upload 1000 "$@"\n', { mode: 0o755 });
    await box.client.api.call('jobs.run', { names: ['b'], force: true });
    await until(() => fs.readdirSync(box.outside(box.disk, 'restic', 'locks')).length);
    await box.pullOut();
    await box.job('b', ({ reason }) => /^Retry 1 .*is not mounted/.test(reason));
    expect(await box.sh(`ls -A ${box.disk}`)).toBe('');
    await box.json('cancel', 'b', '--run');

    // Another program may have left something in the disk's place.
    await box.sh(`mkdir -p ${box.disk}/restic/locks`);
    expect(await runAnyway(box, 'b')).toMatchObject(away);
    for (const args of [
      ['verify', 'b'],
      ['accept', 'b', '--new-repository'],
    ])
      expect(await box.lull(...args)).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('is not mounted'),
      });
    expect([(await box.client.get('b')).backup.fault, await box.sh(`ls ${box.disk}/restic`)]).toEqual([
      null,
      'locks\n',
    ]);
  });

  test("with two jobs on one disk, each sheet gives back its own job's files", async ({
    expect,
    onTestFinished,
  }) => {
    const box = await laptop(onTestFinished);
    for (const name of [
      'Documents/thesis',
      'Documents/lost',
      'Documents/node_modules/a',
      'Documents/node_modules/b',
      'Pictures/cat',
    ])
      box.write(name, 'draft');
    await box.serve();
    const name = "Ann's 100%, papers";
    await follow(box, 'backup', name, 'folder=~/Documents');
    await follow(box, 'backup', 'pictures', 'folder=~/Pictures');
    await runAgain(box, name);
    expect((await box.lull('restore', 'pictures', '--to', 'back')).stderr).toContain(
      "no backup here is of this job's",
    );
    await runAgain(box, 'pictures');
    const [line] = (await box.json('sheet', name)).text.match(/lull restore .*/);
    const typed = (words) =>
      box.sh(`lull() { ${box.commandLine} "$@"; }; echo right | ${words} 2>&1; echo "exit $?"`);
    expect(await typed(line)).toContain('exit 0');
    expect(await box.sh('ls restored')).toBe('Documents\n');
    expect(await typed(`lull restore --repository ${box.disk} --to back`)).toMatch(
      /more than one backup[^]*1 file, 5 B\s+backup "pictures" of \S+Pictures on \S+[^]*4 files, 20 B\s+backup "Ann's 100%, papers"[^]*exit 1/,
    );

    await box.sh('rm -r Documents/node_modules Documents/lost restored; printf final > Documents/thesis');
    await runAgain(box, name);
    expect(await typed(line)).toMatch(
      /newest snapshot may not be[^]*1 file, 5 B; far fewer[^]*4 files[^]*exit 1/,
    );
    expect((await box.lull('restore', name, 'Documents', '--to', 'back')).code).toBe(1);
    expect((await box.lull('restore', name, 'thesis', 'lost', '--to', 'back')).stderr).toContain(
      'each by itself',
    );
    for (const file of ['thesis', 'lost']) await box.json('restore', name, file, '--to', 'back');
    expect([box.read('back/thesis'), box.read('back/lost')]).toEqual(['final', 'draft']);
  });
});
