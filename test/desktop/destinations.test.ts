import { expect, test } from 'vitest';
import { launchApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { laptop, mayMakeLaptop } from '../support/laptop.js';
import { expectAccessible } from '../support/prechecks.js';
import { recoverByClicks } from '../support/recovering.js';
import { S3_KEYS, hasS3, s3Server, sftpServer, withOwnSsh } from '../support/servers.js';
import { controlsOf, resizeWindow, windowOf } from '../support/window.js';

const JOB = 'back up my files';

describeOnDesktop('a disk and a cloud', (desktop) => {
  test.runIf(mayMakeLaptop && hasS3)(
    'are set up, and another computer is brought back, by clicks',
    { timeout: 600_000 },
    async ({ onTestFinished }) => {
      const [cloud, nas] = await Promise.all([s3Server(onTestFinished), sftpServer(onTestFinished)]);
      const box = withOwnSsh(await laptop(onTestFinished, desktop.env));
      box.write('Documents/thesis.txt', 'the thesis');
      const app = await launchApp(box, { firstStart: true });
      const page = await windowOf(app);
      const ui = controlsOf(page);
      const fill = async (typed) => {
        for (const [label, text] of Object.entries(typed))
          await page.locator('dialog').getByLabel(label, { exact: true }).fill(text);
      };
      await resizeWindow(app, 900, 760);
      await page.getByRole('button', { name: /^Back up my files/ }).click();
      expect(await page.getByLabel(/^Also save Lull's jobs/).isChecked()).toBe(true);
      await ui.button('Disk Backup').click();
      await ui.button('A cloud store, by S3').click();
      await fill({
        Endpoint: cloud.url,
        Bucket: 'backups',
        'Access key ID': S3_KEYS.AWS_ACCESS_KEY_ID,
        'Secret access key': 'mistyped',
      });
      await fill({ Password: 'right', 'Password again': 'right' });
      await ui.button('Add the job').click();
      await ui.sees('refuses the key');
      await expectAccessible(page, 'server-refused');
      expect([await box.client.query({}), (await box.client.api.call('secrets.list', {})).names]).toEqual([
        [],
        [],
      ]);
      await fill({ 'Secret access key': S3_KEYS.AWS_SECRET_ACCESS_KEY });
      await ui.button('Test the connection').click();
      await ui.sees('The connection works');
      await expectAccessible(page, 'server-form');
      await ui.button('Add the job').click();
      await ui.button('Run it now').click();
      await page.getByText(/^There are 2 copies/).waitFor({ timeout: 120_000 });
      await box.job(JOB, ({ busy }) => !busy);

      await box.pullOut();
      await ui.button('Add a destination…').click();
      await ui.button('A server or NAS, by SFTP').click();
      await fill({
        Server: '127.0.0.1',
        Port: String(nas.port),
        User: 'keeper',
        "That user's password": nas.password,
        Name: 'attic',
      });
      await ui.button('Add it').click();
      await ui.sees(nas.hostKey);
      await expectAccessible(page, 'host-key');
      await ui.button('It is the same').click();
      await ui.sees('The connection works');
      await ui.button('Add it').click();
      await ui.sees('this is your new sheet');
      await ui.sees(nas.hostKey);
      await expectAccessible(page, 'sheet');
      await ui.button('Close').click();
      await ui.button('Run now').first().click();
      await page.getByText(/^There are 3 copies/).waitFor({ timeout: 120_000 });
      await box.job(JOB, ({ busy }) => !busy);
      await ui.sees(/^Waiting for .*\/media\/me\/Backup/, page.getByRole('listitem', { name: 'Backup' }));
      await page.getByRole('list', { name: 'Destinations' }).scrollIntoViewIfNeeded();
      await expectAccessible(page, 'destinations');

      await ui.button('Edit').click();
      await ui.field('Called').nth(1).fill('cloud');
      await ui.button('Remove destination 3').click();
      await expectAccessible(page, 'destinations-editor');
      await ui.button('Save').click();
      const { destinations } = await box.job(JOB, (job) => job.destinations.length === 2);
      expect(destinations.map(({ name, lastSuccessAt }) => [name, Boolean(lastSuccessAt)])).toEqual([
        ['Backup', true],
        ['cloud', true],
      ]);
      expect(page.errors).toEqual([]);
      await app.close();

      const keys = Object.entries(S3_KEYS).map((pair) => pair.join('='));
      await box.sh(
        `echo newer > new; ${keys.join(' ')} RESTIC_PASSWORD=right restic -r ${cloud.place} key passwd --new-password-file new`,
      );
      const next = await laptop(onTestFinished, desktop.env, 'daemon');
      const there = await recoverByClicks(
        next,
        {
          'It is in': cloud.place,
          'Access key ID': S3_KEYS.AWS_ACCESS_KEY_ID,
          'Secret access key': S3_KEYS.AWS_SECRET_ACCESS_KEY,
          Password: 'newer',
        },
        'right',
      );
      expect((await next.lull('snapshots', JOB, '--destination', '127.0.0.1')).stderr).toBe('');
      expect([next.read('Documents/thesis.txt'), (await next.client.get(JOB)).runCount]).toEqual([
        'the thesis',
        0,
      ]);
      await there.button(`Open ${JOB}`).click();
      await there.button('Back').click();
      await there.button(`Resume ${JOB}`).click();
      await next.job(JOB, ({ paused }) => !paused);
      expect(there.page.errors).toEqual([]);
    },
  );
});
