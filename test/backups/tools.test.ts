import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { backupBox, hasTools, sshServer } from '../support/backups.js';
import { start } from '../support/processes.js';

describe.runIf(hasTools).concurrent('the other tools', () => {
  async function served(onFinished, options) {
    const box = backupBox(onFinished, options);
    await box.serveAsUser();
    await box.set({ power: 'ac' });
    return box;
  }

  test('borg: a warning with a summary, and a wrong passphrase', async ({ onTestFinished }) => {
    const box = await served(onTestFinished);
    await box.sh('borg init -e repokey repo');
    box.write('data/closed', 'x', { mode: 0 });
    const job = {
      command: 'borg create --stats --progress repo::{now} data',
      tool: 'borg',
      retry: { delay: '1ms' },
    };
    expect((await box.finish({ name: 'a', ...job })).lastResult).toMatchObject({
      result: 'succeeded',
      warning: expect.stringMatching(/^exit 1/),
      message: '1 file, 1 MB added',
    });
    expect(await box.log('a')).toMatch(/closed.*Permission denied/);
    expect(await box.finish({ name: 'b', ...job, env: { BORG_PASSPHRASE: 'wrong' } })).toMatchObject({
      state: 'failed',
      runCount: 1,
      reason: expect.stringContaining('is incorrect'),
    });
  });

  test('borg under a script keeps its ssh until it has released its lock', async ({ onTestFinished }) => {
    const box = backupBox(onTestFinished, { megabytes: 6 });
    box.env.SSH_AUTH_SOCK = (await sshServer(box)).socket;
    await box.sh('borg init -e repokey repo');
    await box.serveAsUser();
    await box.set({ power: 'ac' });
    const command = `export BORG_RELOCATED_REPO_ACCESS_IS_OK=yes; borg create --progress --upload-ratelimit 1500 nas:$HOME/repo::a data; touch went-on`;
    await box.client.enqueue({ name: 'backup', command, tool: 'borg', needs: { power: 'ac' } });
    expect((await box.job('backup', ({ progress }) => progress)).progress.text).toMatch(/B, \d files?$/);
    await box.set({ power: 'battery' });
    await box.job('backup', ({ stopReason }) => stopReason === 'power');
    expect([box.list('repo').filter((name) => name.startsWith('lock')), box.exists('went-on')]).toEqual([
      [],
      false,
    ]);
    await box.sh('BORG_RELOCATED_REPO_ACCESS_IS_OK=yes borg check repo');
  });

  test('rsync: progress, and a file that vanishes is a warning', async ({ onTestFinished }) => {
    const box = await served(onTestFinished, { megabytes: 3 });
    box.write('data/zz-last', 'x');
    const command = ['rsync', '-a', '--bwlimit=700', '--info=progress2', '--stats', 'data/', 'copy/'];
    await box.client.enqueue({ name: 'copy', command, tool: 'rsync' });
    await box.job('copy', ({ progress }) => progress?.fraction > 0);
    fs.rmSync(box.path('data/zz-last'));
    expect((await box.client.wait('copy')).lastResult).toMatchObject({
      result: 'succeeded',
      warning: 'exit 24: some files vanished before they were copied',
      message: expect.stringMatching(/^\d files, 3 MB copied$/),
    });
  });

  test('rclone: progress and a summary, and a remote that is not set up', async ({ onTestFinished }) => {
    const box = await served(onTestFinished, { megabytes: 4 });
    await box.client.enqueue({ name: 'copy', command: 'rclone copy --bwlimit 1M data copy' });
    expect((await box.job('copy', ({ progress }) => progress?.fraction > 0)).progress.text).toMatch(
      / of 4 MB$/,
    );
    expect((await box.client.wait('copy')).lastResult.message).toBe('4 MB transferred');
    expect(
      await box.finish({
        name: 'b',
        command: 'rclone copy data cloud:',
        tool: 'rclone',
        retry: { delay: '1ms' },
      }),
    ).toMatchObject({ state: 'failed', runCount: 1, reason: expect.stringContaining("didn't find section") });
  });

  test.for(['the profile', 'a process of the desktop', 'the runtime folder'])(
    'under run-due from cron, a job gets the agent that %s has',
    async (where, { onTestFinished }) => {
      const box = backupBox(onTestFinished);
      const { socket } = await sshServer(box);
      const fromCron = {
        HOME: box.home,
        LULL_HOME: box.lullHome,
        SHELL: '/bin/sh',
        PATH: '/usr/bin:/bin',
        XDG_RUNTIME_DIR: box.path('run'),
        DBUS_SESSION_BUS_ADDRESS: box.env.DBUS_SESSION_BUS_ADDRESS,
        DBUS_SYSTEM_BUS_ADDRESS: box.env.DBUS_SYSTEM_BUS_ADDRESS,
      };
      if (where === 'the profile')
        fs.appendFileSync(box.path('.profile'), `export SSH_AUTH_SOCK=${socket}\n`);
      else if (where === 'the runtime folder') await box.sh(`mkdir -p run/gcr; ln -s ${socket} run/gcr/ssh`);
      else {
        const panel = start('sleep', ['infinity'], { env: { ...box.env, SSH_AUTH_SOCK: socket } });
        box.onClose(() => panel.stop());
      }
      await box.client.enqueue({ name: 'copy', command: 'rsync -a data/ nas:$HOME/copy/' });
      await box.start(['run-due'], { env: fromCron }).done;
      expect([(await box.client.get('copy')).reason, box.list('copy')]).toEqual([
        expect.stringMatching(/^Succeeded/),
        ['file-0'],
      ]);
    },
  );
});
