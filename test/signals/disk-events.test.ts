import fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { currentPlatform } from '../../main/platform/current.js';
import { probeReader } from '../../main/signals/probes.js';
import { backupBox, mayMount, privateMounts } from '../support/backups.js';
import { sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

test.runIf(process.platform === 'linux')(
  'a path is followed by events alone: as it comes a part at a time, goes, and comes again',
  async () => {
    const box = sandbox();
    const key = `path:${box.path('a/b/c')}`;
    const reader = await probeReader(key, { system: () => currentPlatform.probes() });
    onTestFinished(() => reader.close());
    let [isThere, line] = [undefined, Promise.resolve()];
    const read = () => (line = line.then(async () => void (isThere = (await reader.read()).probes[key])));
    reader.listen(read);
    await read();
    expect([isThere, reader.pollMs]).toEqual([false, 3_600_000]);
    for (const round of [1, 2]) {
      box.write('a/b/c', '');
      await until(() => isThere, `the path, in round ${round}`);
      fs.rmSync(box.path('a'), { recursive: true });
      await until(() => !isThere, 'the path to go');
    }
  },
);

test.runIf(mayMount)('mounting a disk starts the jobs that wait for it, or for any disk', async () => {
  const box = backupBox(onTestFinished);
  const mounts = await privateMounts(box);
  await mounts.sh('mount -t tmpfs media /media && mkdir /media/disk');
  await box.client.enqueueAll([
    { name: 'needs', command: 'true', needs: { mounted: '/media/disk' } },
    { name: 'any', command: 'cp "$LULL_INPUT" "$LULL_OUTPUT"', on: 'disk' },
    { name: 'first', command: 'true' },
  ]);
  await box.serveAsUser(mounts.enter);
  await box.client.wait('first');
  await box.job('needs', ({ needs }) => needs[0].status === 'unmet');
  await mounts.sh('mount -t tmpfs disk /media/disk');
  expect((await box.client.wait('needs')).state).toBe('succeeded');
  expect((await box.job('any', ({ output }) => output)).output).toEqual({ paths: ['/media/disk'] });
});
