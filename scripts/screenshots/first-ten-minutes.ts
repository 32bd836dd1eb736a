// Follows docs/guides/first-ten-minutes.md, and takes its pictures.
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'vitest';
import { launchApp } from '../../test/support/app.js';
import { describeOnDesktop } from '../../test/support/desktop.js';
import { start } from '../../test/support/processes.js';
import { ROOT, sandbox } from '../../test/support/sandbox.js';
import { withoutRealSchedulers } from '../../test/support/stand-ins.js';
import { until } from '../../test/support/until.js';
import { controlsOf, resizeWindow, windowOf } from '../../test/support/window.js';

describeOnDesktop('the first ten minutes', (desktop) => {
  test('in pictures', async () => {
    const box = withoutRealSchedulers(sandbox(desktop.env));
    for (const file of ['letters/to the landlord.odt', 'taxes/receipts.pdf', 'budget.ods', 'notes.txt'])
      box.write(`Documents/${file}`, file.repeat(400));
    box.write('Backup disk/.keep', '');
    // As on a laptop, a cron daemon seems to run.
    fs.copyFileSync('/bin/sleep', box.path('bin/cron'));
    const daemon = start(box.path('bin/cron'), ['600']);
    box.onClose(() => daemon.stop());
    const app = await launchApp(box, { firstStart: true });
    const page = await windowOf(app);
    const { button, tab, sees } = controlsOf(page);
    const field = (label) => page.locator('dialog').getByLabel(label, { exact: true });

    /** The sandbox's folder is shown as the home that it stands for, and this computer's own disks are left out. */
    async function picture(name) {
      await page.evaluate((home) => {
        const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
        while (texts.nextNode()) texts.currentNode.data = texts.currentNode.data.replaceAll(home, '~');
        for (const chip of document.querySelectorAll('.chip'))
          if (/^Disk /.test(chip.textContent)) chip.remove();
        document.activeElement.blur();
      }, box.path('.'));
      await page.screenshot({ path: path.join(ROOT, 'docs', 'images', `first-${name}.png`) });
    }

    await resizeWindow(app, 800, 560);
    await sees('Watch a feed');
    await picture('start');
    await button('Dismiss the welcome').click();
    await page.getByRole('button', { name: /^Back up my files/ }).click();
    await field('Back up this folder').fill('~/Documents');
    await field('Into').fill('~/Backup disk');
    for (const label of ['Password', 'Password again']) await field(label).fill('correct horse battery');
    await sees('At 19:00');
    await sees('It fits the disk');
    await page.getByRole('region', { name: 'What it would hold' }).scrollIntoViewIfNeeded();
    await picture('backup');
    await button('Add the job').click();
    await until(
      async () => box.read('crontab').includes('run-due') && box.exists('.config/autostart'),
      'both switches',
    );
    await button('Run it now').click();
    await sees('Last proven to restore: just now');
    await tab('Files').click();
    await page
      .getByText(/^(budget.ods|Documents)$/)
      .first()
      .click();
    await sees('budget.ods');
    await picture('restore');

    await box.client.enqueue({
      name: 'Tidy downloads',
      command: 'true',
      cwd: '~/Downloads',
      every: '1d',
      delay: '3h',
    });
    await button('Jobs').click();
    await sees('1 needs you');
    await picture('trouble');
  });
});
