import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { DatabaseSync } from '@photostructure/sqlite';
import { describe, test } from 'vitest';
import {
  backupBox,
  currentRestic,
  damagePack,
  hasTools,
  mayMount,
  privateMounts,
  runAgain,
} from '../support/backups.js';
import { livedInHome, mayLiveIn } from '../support/lived-in-home.js';
import { start } from '../support/processes.js';
import { CLI } from '../support/sandbox.js';
import { until } from '../support/until.js';

/* Locks, full disks, repairs, purges and shares. */

const job = (keys) => ({
  name: 'b',
  every: '1d',
  retry: { times: 0 },
  backup: { from: '~/data', to: '~/repo', password: 'right', verify: 'none', ...keys },
});

/** Notes each call of a tool in `calls`, after running `before`. */
async function wrap(box, tool, before = '') {
  const real = (await box.sh(`command -v ${tool}`)).trim();
  box.write(`bin/${tool}`, `#!/bin/sh\necho "$@" >> ~/calls\n${before}\nexec ${real} "$@"\n`, {
    mode: 0o755,
  });
}

/** Leaves the lock of a command that was killed while it waited for its input. */
async function leaveLock(box, line, isLocked) {
  const holder = start('sh', ['-c', `mkfifo never-$$; exec 9<>never-$$; ${line} <&9`], {
    env: box.env,
    cwd: box.home,
  });
  await until(isLocked, 'the lock');
  holder.child.kill('SIGKILL');
  await holder.done;
}

describe.runIf(hasTools).concurrent('a repository', () => {
  const repairs = [
    ['restic', () => ''],
    ['borg', () => ''],
    ...(process.env.LULL_SOAK ? [['restic', currentRestic]] : []),
  ];

  test.for(repairs)(
    'of %s is repaired by what the damage names',
    async ([tool, bin], { expect, onTestFinished }) => {
      const box = backupBox(onTestFinished, { bin: bin(), megabytes: 3 });
      await box.serve();
      await box.finish(job({ with: tool }));
      damagePack(box.path('repo'));
      const { stderr } = await box.lull('verify', 'b');
      const [, pack, commands] =
        /to repair this one, (?:move (\S+) out of the repository, and )?run: (lull exec b -- .*)/.exec(
          stderr,
        );
      if (pack) fs.renameSync(box.path('repo', pack), box.path('damaged'));
      await box.sh(`lull() { echo YES | '${process.execPath}' '${CLI}' "$@"; }; ${commands}`);
      expect(await runAgain(box, 'b')).toMatchObject({
        result: 'succeeded',
        message: expect.stringContaining('proven to restore'),
      });
      await box.json('restore', 'b', '--to', 'back');
      await box.sh('diff -r data back/data');
    },
  );

  test('of borg that is purged of a file leaves its name nowhere', async ({ expect, onTestFinished }) => {
    const box = backupBox(onTestFinished);
    box.write('data/private-name', 'key');
    await box.serve();
    await box.finish(job({ with: 'borg' }));
    expect((await box.json('files', 'b', '--search', 'private')).files).toHaveLength(1);
    fs.rmSync(box.path('data/private-name'));
    await box.lull('exec', 'b', '--', 'borg', 'recreate', '--exclude', box.path('data/private-name'));
    expect((await box.json('files', 'b', '--search', 'private')).files).toEqual([]);
    await runAgain(box, 'b');
    expect(await box.sh('grep -rl private-name state || echo nowhere')).toBe('nowhere\n');
  });

  test('is measured before its first proof, which reads only a share of a large one', async ({
    expect,
    onTestFinished,
  }) => {
    const box = backupBox(onTestFinished);
    await wrap(box, 'restic', `[ "$1" = stats ] && exec echo '{"total_size":7000000000}'`);
    await box.serve();
    await box.finish(job({ verify: '30d' }));
    expect(box.read('calls')).toContain('check --read-data-subset=1/4');
  });

  test.runIf(mayMount)(
    'is freed of the backup that has filled its disk',
    async ({ expect, onTestFinished }) => {
      const box = backupBox(onTestFinished);
      const mounts = await privateMounts(box);
      await mounts.sh('mkdir disk && mount -t tmpfs -o size=60M disk disk');
      await box.serveAsUser(mounts.enter);
      await box.finish(job({ to: '~/disk/repo' }));
      box.write('data/large', randomBytes(90_000_000));
      expect((await runAgain(box, 'b')).message).toContain('disk is full');
      expect(Number(await mounts.sh('du -sm disk | cut -f1'))).toBeLessThan(5);
    },
  );

  test.runIf(mayMount)(
    "keeps another computer's lock, and is still backed up to",
    async ({ expect, onTestFinished }) => {
      const box = backupBox(onTestFinished);
      await box.serve();
      await box.finish(job({ retain: { last: 1 } }));
      const elsewhere = `exec unshare --uts --map-root-user sh -c 'hostname desk && exec restic -r repo backup --stdin'`;
      await leaveLock(box, elsewhere, () => box.list('repo/locks').some((name) => name.length === 64));
      const locks = box.list('repo/locks');
      await wrap(box, 'restic');
      expect(await runAgain(box, 'b')).toMatchObject({ result: 'succeeded', warning: null });
      expect([box.list('repo/locks'), box.list('repo/snapshots').length]).toEqual([locks, 2]);
      expect(box.read('calls')).not.toMatch(/^unlock/m);
      await box.lull('exec', 'b', '--', 'restic', 'unlock', '--remove-all');
      expect((await runAgain(box, 'b')).message).toContain('2 old snapshots removed');
    },
  );

  test("of borg loses this computer's dead lock under any name, and says how to break another", async ({
    expect,
    onTestFinished,
  }) => {
    const box = backupBox(onTestFinished);
    await box.serve();
    await box.finish(job({ with: 'borg' }));
    const lockAs = (host) =>
      leaveLock(
        box,
        `BORG_HOST_ID=${host} exec borg create repo::x -`,
        () => box.list('repo/lock.exclusive').length && box.exists('repo/lock.roster'),
      );
    const { BORG_HOST_ID } = (await box.json('exec', 'b')).env;
    expect(BORG_HOST_ID).toMatch(/^lull\w+$/);
    await lockAs(BORG_HOST_ID);
    expect((await runAgain(box, 'b')).result).toBe('succeeded');
    await lockAs('desk');
    expect((await runAgain(box, 'b')).message).toContain('run: lull exec b -- borg break-lock');
  });

  test.runIf(mayMount)(
    'of borg restores onto a disk that has no extended attributes',
    async ({ expect, onTestFinished }) => {
      const box = backupBox(onTestFinished);
      await box.sh(`python3 -c "import os; os.setxattr('data/file-0', 'user.origin', b'web')"`);
      const mounts = await privateMounts(box);
      await mounts.sh('mkdir plain && mount -t ramfs plain plain');
      await box.serveAsUser(mounts.enter);
      await box.finish(job({ with: 'borg' }));
      expect(await box.json('restore', 'b', '--to', '~/plain')).toMatchObject({ files: 1 });
      const [{ id }] = (await box.json('history', 'b')).operations;
      expect((await box.lull('logs', '--run', String(id))).stdout).toContain('extended attribute');
    },
  );
});

describe.runIf(mayLiveIn).concurrent.for(['restic', 'borg'])('a share inside the home, with %s', (tool) => {
  const ofHome = (box, from) => job({ from, to: `${box.disk}/repo`, with: tool });
  const hasSong = async (box) =>
    (await box.json('files', 'b', '--search', 'song', '--at', 'now')).files.length;

  test('is not touched while it hangs', async ({ expect, onTestFinished }) => {
    const box = await livedInHome(onTestFinished);
    await box.serve();
    box.share.child.kill('SIGSTOP');
    box.onClose(() => box.share.child.kill('SIGCONT'));
    expect((await box.finish(ofHome(box, '~'))).lastResult.result).toBe('succeeded');
    expect((await box.json('estimate', 'b')).leftOut).toContainEqual(
      expect.objectContaining({ reason: 'share' }),
    );
  });

  test('stays in a job that has been saving it, also by an earlier Lull, and goes back in place', async ({
    expect,
    onTestFinished,
  }) => {
    const box = await livedInHome(onTestFinished);
    const server = await box.serve();
    await box.finish(ofHome(box, ['~', '~/NAS']));
    expect(await hasSong(box)).toBe(1);
    await server.stop();
    const store = new DatabaseSync(`${box.lullHome}/lull.db`);
    const { value } = store.prepare('SELECT value FROM work_state').get();
    store
      .prepare('UPDATE work_state SET value = ?')
      .run(
        JSON.stringify(
          JSON.parse(value, (key, field) =>
            ['mounts', 'surveys', 'sizes'].includes(key) ? undefined : field,
          ),
        ),
      );
    store.close();
    await box.serve();
    await box.client.enqueue(ofHome(box, '~'), { ifExists: 'update' });
    for (let run = 0; run < 2; run++) await runAgain(box, 'b');
    expect(await hasSong(box)).toBe(1);

    await box.sh('rm NAS/song.flac Data/film.mkv Documents/why2.txt');
    expect(await box.json('restore', 'b', 'NAS', 'Data', 'Documents/why2.txt', '--in-place')).toMatchObject({
      files: 3,
    });
    expect(await box.sh('cat NAS/song.flac Data/film.mkv Documents/why2.txt; ls -A NAS Data')).toBe(
      'a song\na film\nanotherData:\nfilm.mkv\n\nNAS:\nsong.flac\n',
    );
  });
});
