import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { procTable } from '../../main/platform/linux/processes.js';
import { backupBox, currentRestic, hasTools, sshServer } from '../support/backups.js';
import { has } from '../support/installs.js';
import { until } from '../support/until.js';

const VERSIONS = [["Debian's", () => ''], ...(has('micromamba') ? [["conda-forge's", currentRestic]] : [])];
const SLOW = 'restic backup --limit-upload 200 data';

describe.runIf(hasTools).concurrent.each(VERSIONS)('%s restic', (_source, binOf) => {
  /** With `overSsh`, the repository is on the NAS, and only the shell's profile knows the agent. */
  async function repository(onFinished, { overSsh = false, megabytes = 8 } = {}) {
    const box = backupBox(onFinished, { bin: binOf(), megabytes });
    await box.sh('restic init -q -r repo');
    box.env.RESTIC_REPOSITORY = (overSsh ? 'sftp:nas:' : '') + box.path('repo');
    const ssh = overSsh && (await sshServer(box));
    if (ssh) fs.appendFileSync(box.path('.profile'), `export SSH_AUTH_SOCK=${ssh.socket}\n`);
    const server = await box.serveAsUser();
    await box.set({ power: 'ac', network: 'unmetered' });
    return Object.assign(box, { server, ssh, isLocked: () => box.list('repo/locks').length > 0 });
  }

  test('unplugged as soon as it has its lock on a NAS, it leaves none, even without the key', async ({
    onTestFinished,
  }) => {
    const box = await repository(onTestFinished, { overSsh: true });
    await box.client.enqueue({ name: 'backup', command: SLOW, needs: { power: 'ac' } });
    await until(box.isLocked);
    await box.set({ power: 'battery' });
    await box.job('backup', ({ stopReason, state }) => stopReason === 'power' && state === 'enqueued');
    expect(box.list('repo/locks')).toEqual([]);
    await box.sh('restic -r repo forget --keep-last 1 --prune');
  });

  test('when Lull is killed, it lives on until the next Lull stops it cleanly', async ({
    onTestFinished,
  }) => {
    const box = await repository(onTestFinished);
    const hooks = { finally: 'echo "$LULL_RESULT: $LULL_MESSAGE; locks: $(ls repo/locks)" >> cleaned' };
    await box.client.enqueue({
      name: 'backup',
      command: SLOW,
      tool: 'restic',
      hooks,
      whenInterrupted: 'fail',
    });
    await box.job('backup', ({ progress }) => progress);
    await box.server.stop('SIGKILL');
    // It has written to its output since, which would have ended it had nobody been reading.
    const [lock] = box.list('repo/locks');
    const { pid } = JSON.parse(await box.sh(`restic --no-lock -q cat lock ${lock}`));
    const writes = () => Number(/^syscw: (\d+)/m.exec(fs.readFileSync(`/proc/${pid}/io`, 'utf8'))[1]);
    const [before, since] = [writes(), Date.now()];
    await until(() => Date.now() - since > 2500 && writes() > before, 'three more reports');
    await box.serveAsUser();
    await box.job('backup', ({ state }) => state === 'failed');
    expect(box.read('cleaned')).toBe('failed: it was cut off by a crash, and must not run twice; locks: \n');
  });

  test('it shows progress, keeps that out of the log, and sums up', async ({ onTestFinished }) => {
    const box = await repository(onTestFinished, { megabytes: 70 });
    // restic gives a percentage only while it expects to read for another second or more.
    const command = 'restic backup --limit-upload 8000 --pack-size 4 data';
    await box.client.enqueue({ name: 'backup', command });
    const { progress } = await box.job('backup', (job) => job.progress?.fraction > 0);
    expect(progress.text).toMatch(/^[\d.]+( kB)? of 70 MB$/);
    expect((await box.client.wait('backup')).lastResult.message).toBe('70 new files, 70 MB added');
    expect(await box.log('backup')).toMatch(/snapshot \w+ saved/);
    expect(await box.log('backup')).not.toMatch(/errors|\/data\/file/);
  });

  test('an unreadable file is a warning with the key, and the failure that it was without', async ({
    onTestFinished,
  }) => {
    const box = await repository(onTestFinished, { megabytes: 1 });
    box.write('data/closed', 'x', { mode: 0 });
    await box.client.chain([
      { name: 'backup', command: 'restic backup data', tool: 'restic' },
      { name: 'next', command: 'true' },
    ]);
    expect((await box.client.wait('next')).state).toBe('succeeded');
    expect(await box.client.history('backup')).toMatchObject([
      {
        result: 'succeeded',
        exitCode: 3,
        warning: 'exit 3: some files could not be read',
        message: '1 new file, 1 MB added',
      },
    ]);
    expect((await box.lull('history', 'backup')).stdout).toContain('warning: exit 3');
    expect((await box.finish({ name: 'old', command: 'restic backup data' })).state).toBe('failed');
  });

  test('a wrong password fails at once, whatever the retry, and says so', async ({ onTestFinished }) => {
    const box = await repository(onTestFinished, { megabytes: 1 });
    const job = await box.finish({
      name: 'backup',
      command: 'restic backup data',
      tool: 'restic',
      env: { RESTIC_PASSWORD: 'wrong' },
      retry: { times: 5, delay: '1ms' },
    });
    expect(job).toMatchObject({
      state: 'failed',
      runCount: 1,
      reason: expect.stringContaining('wrong password'),
    });
  });

  test('it carries on through a drop of the network, and not onto a hotspot', async ({ onTestFinished }) => {
    const box = await repository(onTestFinished);
    await box.client.enqueue({
      name: 'backup',
      command: SLOW,
      tool: 'restic',
      needs: { network: 'unmetered' },
    });
    await until(box.isLocked);
    await box.set({ network: 'offline' });
    await box.job('backup', ({ reason }) =>
      reason.startsWith('Running, but stops soon without an unmetered network'),
    );
    await box.set({ network: 'unmetered' });
    expect(await box.job('backup', ({ reason }) => /^Running(;|$)/.test(reason))).toMatchObject({
      runCount: 1,
    });
    await box.set({ network: 'metered' });
    await box.job('backup', ({ stopReason }) => stopReason === 'network');
    expect(box.list('repo/locks')).toEqual([]);
  });

  test('a NAS that freezes is a stall, though restic goes on reporting', async ({ onTestFinished }) => {
    const box = await repository(onTestFinished, { overSsh: true });
    await box.client.enqueue({
      name: 'backup',
      command: SLOW,
      tool: 'restic',
      stall: '4s',
      stop: { wait: '1s' },
    });
    await box.job('backup', ({ progress }) => progress);
    const sessions = (parent) =>
      procTable.all().flatMap((one) => (one.parent === parent ? [one.pid, ...sessions(one.pid)] : []));
    const frozen = sessions(box.ssh.server.pid);
    for (const pid of frozen) process.kill(pid, 'SIGSTOP');
    box.onClose(() => frozen.forEach((pid) => process.kill(pid, 'SIGKILL')));
    expect(await box.job('backup', ({ state }) => state === 'failed')).toMatchObject({ stopReason: 'stall' });
  });
});
