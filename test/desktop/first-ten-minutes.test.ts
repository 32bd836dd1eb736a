import { expect, test } from 'vitest';
import { launchApp } from '../support/app.js';
import { runAgain } from '../support/backups.js';
import { describeOnDesktop } from '../support/desktop.js';
import { laptop } from '../support/laptop.js';
import { livedInHome, mayLiveIn } from '../support/lived-in-home.js';
import { expectAccessible } from '../support/prechecks.js';
import { controlsOf, resizeWindow, windowOf } from '../support/window.js';

/* docs/guides/first-ten-minutes.md by clicks, as an ordinary user who changes no answer. */

async function smallHome(onFinished, env) {
  const box = await laptop(onFinished, env);
  for (const name of ['thesis', 'letter', 'list']) box.write(`Documents/${name}.txt`, `the ${name}`);
  return box;
}

async function backUpByClicks(box) {
  const app = await launchApp(box, { firstStart: true });
  const page = await windowOf(app);
  const ui = { ...controlsOf(page), page, app };
  await resizeWindow(app, 800, 560);
  await page.getByRole('button', { name: /^Back up my files/ }).click();
  await ui.button('Disk Backup').click();
  for (const label of ['Password', 'Password again']) await ui.field(label).fill('correct horse');
  await ui.button('Add the job').click();
  await ui.button('Run it now').click();
  await page.getByText('Last proven to restore: just now').waitFor({ timeout: 120_000 });
  return ui;
}

async function restoreThesis(box, ui) {
  await ui.page.getByLabel('Search by name').fill('thesis.txt');
  await ui.button('Restore thesis.txt').click();
  await ui.button('Restore').click();
  await ui.sees('Restored 1 file into');
  await ui.button('Close').click();
  return box.sh('cat Restored*/thesis.txt && rm -r Restored*');
}

describeOnDesktop('the first ten minutes', (desktop) => {
  const smallHomes = Array.from({ length: process.env.LULL_SOAK ? 10 : 0 }, () => ['a small', smallHome]);

  test.runIf(mayLiveIn).for([...smallHomes, ['a lived-in', livedInHome]])(
    'end with a proof and a file that comes back, in %s home',
    async ([, makeHome], { onTestFinished }) => {
      const box = await makeHome(onTestFinished, desktop.env);
      const ui = await backUpByClicks(box);
      await expectAccessible(ui.page, 'first-proof');
      await ui.tab('Files').click();
      expect([await restoreThesis(box, ui), ui.page.errors]).toEqual(['the thesis', []]);
    },
  );

  test.runIf(mayLiveIn)(
    'afterwards the user chooses where a restore is in doubt, and cannot lose the password by a slip',
    async ({ onTestFinished }) => {
      const box = await smallHome(onTestFinished, desktop.env);
      for (let index = 0; index < 300; index++) box.write(`Scans/${index}`, '');
      const ui = await backUpByClicks(box);
      await box.sh('rm -r Scans; printf final > Documents/thesis.txt');
      await runAgain(box, 'back up my files');
      await ui.tab('Files').click();
      await ui.sees('Which snapshot do you want?');
      await expectAccessible(ui.page, 'choose-snapshot');
      await ui.page.getByRole('button', { name: /^Open .*far fewer files/ }).click();
      expect(await restoreThesis(box, ui)).toBe('final');

      await box.sh(
        `RESTIC_PASSWORD='correct horse' restic -r ${box.disk}/restic backup --host desk ~/Documents`,
      );
      await ui.tab('Summary').click();
      await ui.tab('Files').click();
      await ui.page
        .getByRole('button', { name: /^Open / })
        .last()
        .click();
      await ui.button('All 2 backups in this repository').click();
      await ui.sees('on desk');
      await expectAccessible(ui.page, 'choose-backup');
      await ui.page.getByRole('button', { name: /^Open \S+Documents, 3 files/ }).click();
      await ui.button('Restore all…').click();
      await ui.button('Restore').click();
      await ui.sees('Restored 3 files into');
      await ui.button('Close').click();

      const secret = 'BACK_UP_MY_FILES_PASSWORD';
      await ui.button('Settings').click();
      await ui.tab('Secrets').click();
      await ui.field('Name').fill(secret);
      await ui.field('Value').fill('a slip');
      await ui.button('Save secret').click();
      await ui.sees(`The earlier value of ${secret}`);
      await expectAccessible(ui.page, 'kept-password');
      await ui.button(`Put back the earlier value of ${secret}`).click();
      await ui.sees('has its earlier value again');
      await ui.button(`Remove ${secret}`).click();
      expect(await ui.button('Remove').isDisabled()).toBe(true);
      await expectAccessible(ui.page, 'remove-password');
      expect((await runAgain(box, 'back up my files')).result).toBe('succeeded');
      expect([(await box.json('secret', 'ls')).names, ui.page.errors]).toEqual([[secret], []]);
    },
  );
});
