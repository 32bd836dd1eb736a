import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { launchApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { laptop } from '../support/laptop.js';
import { livedInHome, mayLiveIn } from '../support/lived-in-home.js';
import { encrypt, settleIn } from '../support/ordinary-life.js';
import { expectAccessible } from '../support/prechecks.js';
import { controlsOf, resizeWindow, windowOf } from '../support/window.js';

const JOB = 'back up my files';

async function openRecipe(box) {
  const app = await launchApp(box, { firstStart: true });
  const page = await windowOf(app);
  await resizeWindow(app, 900, 760);
  await page.getByRole('button', { name: /^Back up my files/ }).click();
  return { ...controlsOf(page), page, dialog: page.locator('dialog') };
}

describeOnDesktop('a whole home', (desktop) => {
  test.runIf(mayLiveIn)(
    'is estimated, and each accident is told and undone, by clicks',
    { timeout: 600_000 },
    async ({ onTestFinished }) => {
      const box = await livedInHome(onTestFinished, desktop.env);
      await settleIn(box);
      box.write('Videos/Films [old]/film.mkv', randomBytes(30_000_000));
      box.write('Videos/wedding.mp4', randomBytes(3_000_000));
      await box.mounts.sh('mount -o remount,size=25M /run/disk');
      const ui = await openRecipe(box);
      const { page, dialog } = ui;
      expect(await page.getByRole('button', { name: /^Back up / }).count()).toBe(1);
      await ui.button('Disk Backup').click();
      await ui.sees(/It may not fit/);
      await ui.button('What is in Videos').click();
      await ui.region('What it would hold').scrollIntoViewIfNeeded();
      await expectAccessible(page, 'estimate');
      await page.getByRole('button', { name: /^Films \[old\].*Leave out$/ }).click();
      await ui.sees(/It fits the disk/);
      await ui.sees('Left out: Films [old]');
      await expectAccessible(page, 'estimate-left-out');
      await box.mounts.sh('mount -o remount,size=500M /run/disk');
      for (const label of ['Password', 'Password again']) await ui.field(label).fill('correct horse');
      await ui.button('Add the job').click();
      await ui.button('Run it now').click();

      const card = ui.region('Needs you');
      await ui.button(`Go on without them…: ${JOB}`).click({ timeout: 120_000 });
      await ui.sees('divorce-papers.pdf', dialog);
      await expectAccessible(page, 'acknowledge');
      await ui.button('Go on').click();
      await card.waitFor({ state: 'hidden' });
      await page.getByText('What is left out, and why').click();
      for (const words of [/NAS it is a share/, /Films \[old\] it matches/, /target it is marked as a cache/])
        await ui.sees(words, page.getByRole('list', { name: 'Left out' }));

      const isIdle = () => box.job(JOB, ({ busy }) => !busy);
      async function runNow() {
        await isIdle();
        await ui.button('Run now').click();
      }
      async function restoreIt(picture) {
        await ui.button(`Restore it…: ${JOB}`).click();
        await ui.button('Restore it').click();
        await ui.sees(/^Put back \d+ files/, dialog);
        await expectAccessible(page, picture);
        await ui.button('Close').click();
        await card.waitFor({ state: 'hidden' });
      }
      const letter = () => box.sh("cat 'Documents/2020/letter 0.txt'");

      await encrypt(box, 'Documents', '.locked');
      await runNow();
      await ui.sees(/files of ~\/Documents were rewritten at once/, card);
      await expectAccessible(page, 'accident');
      await restoreIt('accident-undone');
      expect(await letter()).toBe('Dear 0,\n');

      await isIdle();
      await box.sh('rm -rf Documents');
      await runNow();
      await ui.sees(/files of ~\/Documents have gone/, card);
      await restoreIt('vanished-undone');
      expect(await letter()).toBe('Dear 0,\n');

      await isIdle();
      await box.mounts.sh('mkdir /run/data && mount --bind ~/Data /run/data && umount ~/Data');
      await runNow();
      await ui.sees(/nothing is mounted at ~\/Data/, card);
      await expectAccessible(page, 'mount-away');
      await box.mounts.sh('mount --bind /run/data ~/Data');
      await ui.button(`Run now: ${JOB}`).click();
      await card.waitFor({ state: 'hidden' });

      await box.sh('rm -r Pictures/2025');
      await runNow();
      await ui.button(`That was me…: ${JOB}`).click();
      await ui.sees(/150 files of ~\/Pictures\/2025 have gone/, dialog);
      await ui.button('Accept').click();
      await card.waitFor({ state: 'hidden' });
      await page.getByRole('figure', { name: 'Size over time' }).scrollIntoViewIfNeeded();
      await expectAccessible(page, 'size-over-time');

      await ui.tab('Files').click();
      await ui.button('What changed').click();
      await ui.sees(/1[5-9]\d removed since the snapshot before/, dialog);
      await expectAccessible(page, 'what-changed');
      await ui.button('Close').click();
      await page.getByLabel('Search by name').fill('IMG_77');
      await ui.sees(/gone; last saved/);
      await expectAccessible(page, 'search-gone');
      await ui.button('Restore IMG_77.jpg').click();
      await page.getByLabel(/^Put it back where it was/).check();
      await expectAccessible(page, 'restore-in-place');
      await ui.button('Restore').click();
      await ui.sees('Put back 1 file.');
      expect([await box.sh('ls Pictures/2025'), page.errors]).toEqual(['IMG_77.jpg\n', []]);
    },
  );

  test.runIf(mayLiveIn)(
    'says how to install restic, and notices when it is there',
    async ({ onTestFinished }) => {
      const box = await laptop(onTestFinished, desktop.env);
      box.write('Documents/a', 'a');
      await box.mounts.sh('mount --bind /dev/null /usr/bin/restic && mount --bind /dev/null /usr/bin/borg');
      const ui = await openRecipe(box);
      const advice = ui.dialog.getByText('Install it with: sudo apt install restic');
      await advice.waitFor();
      await expectAccessible(ui.page, 'restic-missing');
      await ui.button('Disk Backup').click();
      for (const label of ['Password', 'Password again']) await ui.field(label).fill('correct horse');
      await ui.button('Add the job').click();
      await ui.sees(/^Added/);
      await advice.waitFor();
      expect((await box.client.get(JOB)).problem).toContain('install it with: sudo apt install restic');
      await box.mounts.sh('umount /usr/bin/restic');
      await ui.button('Run it now').click();
      await ui.page.getByText('Last proven to restore: just now').waitFor({ timeout: 120_000 });
    },
  );
});
