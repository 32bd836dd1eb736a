import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { backupBox, hasTools, mayMount, privateMounts } from '../support/backups.js';
import { start } from '../support/processes.js';
import { until } from '../support/until.js';

describe.runIf(hasTools && mayMount).concurrent('real mounts', () => {
  test('a backup waits for its disk, and writes nothing into the empty mount point', async ({
    onTestFinished,
  }) => {
    const box = backupBox(onTestFinished);
    const mounts = await privateMounts(box);
    await box.sh('mkdir "my disk" real; ln -s "my disk" link');
    await box.serveAsUser(mounts.enter);
    await box.client.enqueue({
      name: 'copy',
      command: 'rsync -a data/ link/copy/',
      needs: { mounted: '~/link' },
    });
    await box.job(
      'copy',
      ({ reason }) => reason === 'Waiting for a disk at ~/link to be mounted (not mounted)',
    );
    await mounts.sh('mount --bind real "my disk"');
    await box.client.wait('copy');
    expect([box.list('real/copy'), box.list('my disk')]).toEqual([['file-0'], []]);
  });

  test('plugging in a disk by its label starts the job each time, and tells it the place', async ({
    onTestFinished,
  }) => {
    const box = backupBox(onTestFinished);
    const mounts = await privateMounts(box);
    await mounts.sh('mount -t tmpfs media /media && mkdir -p /media/me/Backup');
    await box.serveAsUser(mounts.enter);
    const disk = { mounted: { label: 'Backup' } };
    await box.client.enqueue({
      name: 'plugged',
      command: 'echo "$LULL_MOUNT" >> places',
      on: disk,
      needs: disk,
    });
    for (const count of [1, 2]) {
      await box.job('plugged', ({ needs }) => needs[0].status === 'unmet');
      await mounts.sh('mount -t tmpfs disk /media/me/Backup');
      await box.job('plugged', ({ runCount, busy }) => runCount === count && !busy);
      await mounts.sh('umount /media/me/Backup');
    }
    expect(box.read('places')).toBe('/media/me/Backup\n/media/me/Backup\n');
  });

  test.runIf(process.getuid?.() === 0 && fs.existsSync('/dev/fuse'))(
    'a share that never answers holds up only the jobs that need it',
    async ({ onTestFinished }) => {
      const box = backupBox(onTestFinished);
      const mounts = await privateMounts(box);
      // A FUSE mount whose server reads no request: every call on it hangs.
      const line =
        'mkdir dead; exec 9<>/dev/fuse; mount -i -t fuse -o fd=9,rootmode=40000,user_id=0,group_id=0 dead dead && echo ready; exec sleep infinity';
      const share = start(mounts.enter[0], [...mounts.enter.slice(1), 'sh', '-c', line]);
      await until(() => share.output().includes('ready'));
      const server = await box.serveAsUser(mounts.enter);
      box.onClose(() => share.stop());
      const paths = [1, 2, 3, 4, 5].map((index) => ({
        name: `path ${index}`,
        command: 'true',
        needs: { path: `~/dead/${index}`, storage: '1MB' },
      }));
      await box.client.enqueueAll([
        { name: 'mount', command: 'true', needs: { mounted: '~/dead' } },
        { name: 'watch', command: 'true', on: { files: ['~/dead/in', '~/**/*.jpg'] } },
        ...paths,
      ]);
      await box.job('mount', ({ reason }) => reason.endsWith('(it does not answer)'));
      await box.job('path 5', ({ reason }) => reason.includes('(not found)'));
      expect((await box.finish({ name: 'other', command: 'true', needs: { path: '~/data' } })).state).toBe(
        'succeeded',
      );
      await server.stop();
      expect(server.child.exitCode).toBe(0);
    },
  );
});
