import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { DAY } from '../../main/base/units.js';
import { launchApp } from '../support/app.js';
import { backupBox, damagePack, exfatDisk, privateMounts } from '../support/backups.js';
import { startDesktop } from '../support/desktop.js';
import { quickClock } from '../support/quick-clock.js';
import { sandbox } from '../support/sandbox.js';
import { withoutRealSchedulers } from '../support/stand-ins.js';
import { until } from '../support/until.js';
import { answerDialogs, controlsOf, openWindow } from '../support/window.js';

/* A year of a daily backup to an exFAT disk that is plugged in about once a week. */

const RETAIN = { last: 3, weekly: 4, monthly: 12 };
const GAPS = [7, 1, 12, 5, 9, 2, 14, 6];
/** By the number of the disk's visit. */
const ACCIDENTS = {
  4: 'kill',
  9: 'power cut',
  15: 'pull',
  21: 'empty',
  22: 'thin',
  33: 'kill',
  41: 'power cut',
};
const DAMAGE_FROM_VISIT = 26;

function digestsOf(folder) {
  const files = fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => fs.statSync(path.join(folder, name)).isFile());
  const digest = (name) =>
    createHash('sha256')
      .update(fs.readFileSync(path.join(folder, name)))
      .digest('hex');
  return Object.fromEntries(files.map((name) => [name, digest(name)]));
}

/** What `RETAIN` promises of these snapshots, worked out without Lull's code. */
function promisedOf(snapshots) {
  const lastIn = (count, periodOf) =>
    [...new Map(snapshots.map((one) => [periodOf(one.at), one.id])).values()].slice(-count);
  const weekOf = (at) => Math.floor((Date.parse(at) + 3 * DAY) / (7 * DAY));
  return new Set([
    ...lastIn(RETAIN.last, (at) => at),
    ...lastIn(RETAIN.weekly, weekOf),
    ...lastIn(RETAIN.monthly, (at) => at.slice(0, 7)),
  ]);
}

async function restoreByClicks(disk, onTestFinished) {
  const desktop = await startDesktop();
  onTestFinished(() => desktop.close());
  const box = withoutRealSchedulers(sandbox(desktop.env, onTestFinished));
  const app = await launchApp(box);
  const page = await openWindow(app, desktop);
  const ui = controlsOf(page);
  await page.getByRole('button', { name: /^I already have a backup/ }).click();
  await answerDialogs(app, disk.path());
  await ui.button('Choose: It is in').click();
  await ui.field('Password').fill('right');
  await ui.button('Open it').click();
  // The repository also holds the snapshot that was made by hand. The newest is offered first.
  await ui.sees('Which backup do you want?');
  await page
    .getByRole('button', { name: /^Open \S+data,/ })
    .first()
    .click();
  await ui.button('data').click();
  await ui.button('Restore thesis.txt').click();
  await ui.button('Restore').click();
  await ui.sees('Restored 1 file into');
  const folder = fs.readdirSync(box.home).find((name) => name.startsWith('Restored from'));
  return box.read(`${folder}/thesis.txt`);
}

describe.runIf(process.env.LULL_TEST_SYSTEM === 'year')('a year of backups', () => {
  test.concurrent.for(['restic', 'borg'])(
    'with %s',
    { timeout: 3_600_000 },
    async (tool, { onTestFinished }) => {
      const box = backupBox(onTestFinished, { megabytes: 3 });
      box.env.TZ = 'UTC';
      const clock = quickClock(box);
      const mounts = await privateMounts(box);
      await mounts.sh('mount -t tmpfs media /media');
      const disk = await exfatDisk(box, mounts, '/media/Backup', 2000);
      const repository = `/media/Backup/${tool}`;
      let server = await box.serveAsUser(mounts.enter);
      const call = (method, params) => box.client.api.call(method, params);
      const snapshots = async (all) =>
        (await call('backups.snapshots', { source: { job: 'b' }, all })).snapshots;
      async function expectRestored({ id }, digests) {
        await call('backups.restore', { source: { job: 'b' }, snapshot: id, to: box.path('back') });
        expect(digestsOf(box.path('back/data'))).toEqual(digests);
        fs.rmSync(box.path('back'), { recursive: true });
      }
      for (let note = 0; note < 20; note++) box.write(`data/notes/${note}`, randomBytes(3000));
      await call('secrets.set', { name: 'KEY', value: 'right' });
      const backup = {
        from: '~/data',
        to: repository,
        with: tool,
        password: '${secret:KEY}',
        retain: RETAIN,
      };
      await box.finish({ name: 'b', backup, every: '1d' });
      await mounts.sh(
        tool === 'borg'
          ? `borg create ${repository}::theirs ~/data`
          : `restic -r ${repository} backup ~/data`,
      );
      const [first, theirs] = await snapshots(true);
      const good = new Map([[first.id, { ...first, digests: digestsOf(box.path('data')) }]]);
      const notices = [];
      let hasBeenDamaged = false;

      for (let day = 0, visit = 0; day < 365; visit++) {
        await disk.pullOut();
        const before = await box.client.get('b');
        for (const end = day + GAPS[visit % GAPS.length]; day < end; day++) {
          box.write('data/thesis.txt', `day ${day}`);
          box.write(`data/notes/${(day * 7) % 30}`, randomBytes(3000));
          fs.rmSync(box.path(`data/notes/${(day * 11) % 30}`), { force: true });
          clock.advance(DAY);
          await box.set({ power: day % 2 ? 'ac' : 'battery' });
        }
        expect(await box.job('b', ({ reason }) => reason.includes('the disk of'))).toMatchObject({
          runCount: before.runCount,
        });
        const accident = ACCIDENTS[visit];
        if (accident === 'empty') await box.sh('rm -r data/*');
        if (accident === 'thin') await box.sh('rm -r data/notes');
        // Damage is found by the next verification. Until then nothing could say that a snapshot is not good.
        const isDamaged =
          !hasBeenDamaged &&
          visit >= DAMAGE_FROM_VISIT &&
          clock.now() - Date.parse(before.verifiedAt) > 30 * DAY;
        let mend;
        if (isDamaged) await box.client.api.call('jobs.pause', { names: ['b'] });
        await disk.plugIn();
        if (isDamaged) {
          mend = damagePack(disk.path(tool));
          await call('jobs.pause', { names: ['b'], resume: true });
        }
        if (['kill', 'power cut', 'pull'].includes(accident)) {
          const pid = await until(() => toolAtWork(box.lullHome), 'the tool to back up');
          if (accident === 'pull') {
            await disk.pullOut();
            await box.job('b', ({ state }) => state !== 'running');
            await disk.plugIn();
            await call('jobs.run', { names: ['b'] });
          } else {
            server.child.kill('SIGKILL');
            if (accident === 'power cut') process.kill(pid, 'SIGKILL');
            await server.done;
            server = await box.serveAsUser(mounts.enter);
          }
        }
        const { lastResult } = await box.job(
          'b',
          (job) => job.lastResult.at !== before.lastResult.at && !job.busy,
        );
        notices.push(...(await call('notices.list', {})).notices);
        await call('notices.clear', {});

        if (accident === 'empty' || isDamaged) expect(lastResult.result).toBe('failed');
        else if (accident === 'thin') expect(lastResult.warning).toContain('has shrunk');
        else
          expect(lastResult, `visit ${visit}: ${lastResult.message}`).toMatchObject({
            result: 'succeeded',
            warning: null,
          });
        if (accident === 'empty') await box.sh('mkdir data/notes; echo back > data/thesis.txt');
        if (accident === 'thin') await box.json('restore', 'b', 'notes', '--to', 'data');
        hasBeenDamaged ||= isDamaged;
        mend?.();
        for (const made of (await snapshots()).filter(({ id, sound }) => sound && !good.has(id))) {
          good.set(made.id, { ...made, digests: digestsOf(box.path('data')) });
          await expectRestored(made, good.get(made.id).digests);
        }
      }

      const left = await snapshots(true);
      const sound = left.filter(({ own, sound: isSound }) => own && isSound);
      expect(new Set(sound.map(({ id }) => id))).toEqual(promisedOf([...good.values()]));
      for (const snapshot of sound) await expectRestored(snapshot, good.get(snapshot.id).digests);
      expect(left.filter(({ own }) => !own)).toEqual([theirs]);
      for (const words of ['holds no files', 'has shrunk', 'failed its verification'])
        expect(JSON.stringify(notices)).toContain(words);
      console.log(
        `${tool}: ${good.size} good snapshots were made and restored, and ${sound.length} are left`,
      );
      // borg follows the link by which the app reaches into this test's own mounts, and gets lost.
      if (tool === 'restic')
        expect(await restoreByClicks(disk, onTestFinished)).toBe(box.read('data/thesis.txt'));
    },
  );
});

/** The process of this Lull's that is making a snapshot. */
function toolAtWork(lullHome) {
  const read = (pid, file) => {
    try {
      return fs.readFileSync(`/proc/${pid}/${file}`, 'utf8');
    } catch {
      return '';
    }
  };
  return fs
    .readdirSync('/proc')
    .map(Number)
    .find(
      (pid) =>
        pid &&
        /bin\/(restic\0backup|borg\0create)/.test(read(pid, 'cmdline')) &&
        read(pid, 'environ').includes(encodeURIComponent(lullHome)),
    );
}
