import { expect, test } from 'vitest';
import { damagePack, hasTools, runAgain } from '../support/backups.js';
import { expectAccessible } from '../support/prechecks.js';
import { until } from '../support/until.js';
import { answerDialogs, describeWindow, resizeWindow } from '../support/window.js';

describeWindow('backups', (ui) => {
  const inDialog = (label) => ui.page.locator('dialog').getByLabel(label, { exact: true });
  async function pickFolder(label, folder) {
    await answerDialogs(ui.app, ui.box.path(folder));
    await ui.button(`Choose: ${label}`).click();
    await until(async () => (await inDialog(label).inputValue()) === ui.box.path(folder));
  }

  test.runIf(hasTools)(
    'a backup is made and proven, and with no job a lost file comes back from it',
    async () => {
      const { box, page } = ui;
      await resizeWindow(ui.app, 800, 560);
      box.write('Documents/letters/<b>to Ann.txt', 'Dear Ann');
      box.write('Pictures/cat.jpg', 'cat');
      box.write('disk/.keep', '');
      await expectAccessible(page, 'backup-starters');
      await page.getByRole('button', { name: /^Back up my files/ }).click();
      await pickFolder('Back up this folder', 'Documents');
      await ui.button('Add another folder').click();
      await pickFolder('And folder 2', 'Pictures');
      await pickFolder('Into', 'disk');
      for (const label of ['Password', 'Password again']) await inDialog(label).fill('hunter2');
      await inDialog('Name').fill('mine');
      await page.getByLabel('Wait for mains power, for up to two days').uncheck();
      await ui.sees('same disk as the files');
      await expectAccessible(page, 'backup-recipe');
      await ui.button('Add the job').click();
      await ui.button('Run it now').click();
      await ui.sees('Last proven to restore: just now');
      await ui.sees(/1 snapshot of this job, the last of 2 files/);
      await expectAccessible(page, 'backup-job');
      await ui.button('Recovery sheet…').click();
      await ui.sees(/restic -r .*disk\/restic snapshots/);
      expect(await page.locator('dialog').innerText()).not.toContain('hunter2');
      await expectAccessible(page, 'backup-sheet');
      await ui.button('Close').click();
      box.write('Documents/letters/<b>to Ann.txt', 'Oops');
      await runAgain(box, 'mine');

      const mend = damagePack(box.path('disk/restic'));
      await ui.button('Prove it now').click();
      await ui.sees(/failed its verification/, ui.region('Backup'));
      await expectAccessible(page, 'backup-damaged');
      mend();
      await ui.choose('More for this job', 'Delete');

      await page.getByRole('button', { name: /^I already have a backup/ }).click();
      await pickFolder('It is in', 'disk');
      await inDialog('Password').fill('hunter3');
      await ui.button('Open it').click();
      await ui.sees('The password is wrong');
      await expectAccessible(page, 'backup-open');
      await inDialog('Password').fill('hunter2');
      await ui.button('Open it').click();
      await ui.button('Documents').click();
      await ui.button('letters').waitFor();
      await page.getByLabel('Search by name').fill('ann');
      await ui.sees('letters/<b>to Ann.txt');
      await expectAccessible(page, 'backup-files');
      await ui.button('Versions of <b>to Ann.txt').click();
      await ui.sees('8 B', page.locator('dialog'));
      await expectAccessible(page, 'backup-versions');
      await page.locator('dialog').getByRole('button', { name: 'Restore…' }).last().click();
      await ui.button('Restore').click();
      await ui.sees('Restored 1 file into');
      await expectAccessible(page, 'backup-restored');
      await ui.app.evaluate(({ shell }) => {
        // As on Linux, it never answers.
        shell.openPath = (folder) => new Promise(() => (globalThis.opened = folder));
      });
      await ui.button('Open the folder').click();
      const opened = await until(() => ui.app.evaluate(() => globalThis.opened));
      expect(box.read(`${opened.slice(box.home.length)}/<b>to Ann.txt`)).toBe('Dear Ann');
      expect(
        (await page.evaluate((to) => window.lull.request('open-restored', to), opened)).error,
      ).toBeUndefined();
      const other = await page.evaluate(() => window.lull.request('open-restored', '/'));
      expect(other.error.message).toContain('nothing was restored there');
    },
  );
});
