import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { backupBox, hasTools, mayMount, privateMounts } from '../support/backups.js';
import { until } from '../support/until.js';

const UPSETS = ['power', 'network', 'disk', 'kill'];
const SEED = Number(process.env.LULL_SEED ?? 1);
const MORE = process.env.LULL_SOAK ? 40 : 0;

test.runIf(hasTools && mayMount)(
  'restic backups survive the loss of power, network, disk and Lull',
  { timeout: 150_000 + MORE * 30_000 },
  async ({ onTestFinished }) => {
    const box = backupBox(onTestFinished, { megabytes: 2 });
    const mounts = await privateMounts(box);
    await box.sh('mkdir disk; mkdir -m 555 mnt; restic init -q -r disk/repo');
    const plugIn = () => mounts.sh('mount --bind disk mnt');
    await plugIn();
    let server = await box.serveAsUser(mounts.enter);
    await box.set({ power: 'ac', network: 'unmetered' });
    await box.client.enqueue({
      name: 'backup',
      command: 'restic backup --limit-upload 500 data',
      tool: 'restic',
      env: { RESTIC_REPOSITORY: box.path('mnt/repo') },
      on: { event: 'never' },
      needs: { mounted: '~/mnt', power: 'ac', network: 'unmetered' },
      grace: '0',
      // As in the recipe. A disk that is pulled out takes the lock with it, and nothing can prevent that.
      hooks: {
        before: 'echo before >> hooks; ls disk/repo/locks >> stale; restic unlock',
        finally: 'echo finally >> hooks',
      },
    });

    const upsets = [...UPSETS, ...fc.sample(fc.constantFrom(...UPSETS), { seed: SEED, numRuns: MORE })];
    const moments = fc.sample(fc.constantFrom('started', 'locked', 'reporting'), {
      seed: SEED,
      numRuns: upsets.length,
    });
    const lines = (name) => (box.exists(name) ? box.read(name).split('\n').filter(Boolean) : []);
    const leftOnDisk = [];
    const leftByLull = () => lines('stale').filter((lock) => !leftOnDisk.includes(lock));
    for (const [round, upset] of upsets.entries()) {
      box.write(`data/changing-${round % 3}`, randomBytes(3_000_000));
      if (!(await box.client.get('backup')).busy) await box.client.run('backup');
      const isThere = {
        started: () => true,
        locked: () => box.list('disk/repo/locks').length,
        reporting: (job) => job.progress,
      }[moments[round]];
      const { runId } = await box.job('backup', (job) => /^Running(;|$)/.test(job.reason) && isThere(job));

      if (upset === 'kill') {
        await server.stop('SIGKILL');
        server = await box.serveAsUser(mounts.enter);
      } else if (upset === 'disk') await mounts.sh('umount --lazy mnt');
      else await box.set(upset === 'power' ? { power: 'battery' } : { network: 'offline' });
      await until(
        async () => (await box.client.history('backup')).find(({ id }) => id === runId).end,
        'the run to end',
      );

      if (upset === 'disk') {
        leftOnDisk.push(...box.list('disk/repo/locks'));
        await plugIn();
      }
      await box.set({ power: 'ac', network: 'unmetered' });
      if (!(await box.client.get('backup')).busy) await box.client.run('backup');
      await box.job('backup', (job) => job.runId > runId && /^Running(;|$)/.test(job.reason));
      expect(leftByLull(), `a lock by the time of ${upset} when ${moments[round]}`).toEqual([]);
    }

    await box.job('backup', ({ busy }) => !busy);
    await box.client.run('backup');
    expect((await box.client.wait('backup')).lastResult.result).toBe('succeeded');
    await box.sh(
      'export RESTIC_REPOSITORY=disk/repo; restic check --read-data && restic forget --keep-last 1 --prune && restic restore latest --target back',
    );
    await box.sh('diff -r data back/data');
    expect(leftByLull()).toEqual([]);
    expect(lines('hooks').join(' ')).toMatch(/^(before finally ?)+$/);
    expect(box.list('mnt')).toEqual([]);
  },
);
