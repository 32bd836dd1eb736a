import fs from 'node:fs';
import { expect, test } from 'vitest';
import { hasTools, runAgain } from '../support/backups.js';
import { expectAccessible } from '../support/prechecks.js';
import { until } from '../support/until.js';
import { describeWindow, resizeWindow } from '../support/window.js';

describeWindow('problems', (ui) => {
  /** A job whose second step is a backup of six files, after its first run. */
  async function backedUp(name, env) {
    const { box } = ui;
    await resizeWindow(ui.app, 900, 640);
    for (let index = 1; index <= 6; index += 1) box.write(`${name}/${index}.txt`, String(index));
    await ui.call('secrets.set', { name, value: 'made-up password' });
    const backup = { from: `~/${name}`, to: `~/${name}-repository`, password: `\${secret:${name}}` };
    await box.finish({
      name,
      every: '1d',
      env,
      steps: { dump: { command: 'true' }, save: { after: 'dump', backup } },
    });
    return (...files) => files.forEach((file) => fs.rmSync(box.path(file), { recursive: true }));
  }
  const isWell = (name) => ui.box.job(name, ({ health, busy }) => health === 'good' && !busy);

  test.runIf(hasTools)('each problem has the button that mends it, and no command', async () => {
    const { box, page, desktop } = ui;
    const remove = await backedUp('mail');
    remove('mail/2.txt', 'mail/3.txt', 'mail/4.txt', 'mail/5.txt', 'mail/6.txt');
    await runAgain(box, 'mail');
    await ui.call('secrets.set', { name: 'mail', value: 'a typo' });
    await runAgain(box, 'mail');
    await ui.button('Put back the earlier password: mail').waitFor();
    await expectAccessible(page, 'problems-list');
    await ui.openJob('mail');
    const card = ui.region('Needs you');
    await ui.sees(/Failed: .*the password is wrong/, card);
    await ui.sees(/Warning: .*shrunk from 6 files to 1/, card);
    expect(await page.locator('body').innerText()).not.toMatch(/\blull [a-z]/);
    await expectAccessible(page, 'problems-job');

    await ui.button('That was me…: mail').click();
    await ui.sees('from 6 files to 1', page.locator('dialog'));
    await expectAccessible(page, 'problems-accept');
    await ui.button('Accept').click();
    await until(async () => !(await card.innerText()).includes('shrunk'));
    await ui.button('Put back the earlier password: mail').click();
    await isWell('mail');

    remove('mail-repository');
    await runAgain(box, 'mail');
    await ui.button('Jobs').click();
    await desktop.clickTray(/^mail — Failed/, 'Use a new repository…');
    await ui.sees('Go on without the old repository?');
    await expectAccessible(page, 'problems-new-repository');
    await ui.button('Go on').click();
    await ui.sees('it has no backup in its new repository yet', card);
    await ui.button('Retry').click();
    await isWell('mail');
  });

  test.runIf(hasTools)(
    'a restore from the terminal shows on the page, is stopped there, and is in the history',
    async () => {
      const { box, page } = ui;
      await backedUp('notes', { PATH: `${box.path('slow')}:${process.env.PATH}` });
      const wrapper = `#!/bin/sh\n[ "$1" = restore ] && exec sleep 600\nPATH='${process.env.PATH}' exec restic "$@"\n`;
      box.write('slow/restic', wrapper, { mode: 0o755 });
      await ui.openJob('notes');
      const restoring = box.start(['restore', 'notes', '--to', 'back']);
      await ui.sees('Restore under way');
      await ui.desktop.trayEntry(/^notes — /, 'Stop the restore');
      await expectAccessible(page, 'operation-running');
      await ui.button('Stop the restore').click();
      expect((await restoring.done).code).toBe(1);
      await ui.tab('History').click();
      await page.getByRole('row', { name: /Cancelled.*Restore/ }).waitFor();
      await expectAccessible(page, 'operation-history');
      await ui.tab('Files').click();
      await ui.button('Restore all…').waitFor();
    },
  );

  test('a secret that is missing is asked for by its name, and then the job offers Retry', async () => {
    await ui.box.finish({ name: 'sync', command: 'true', every: '1d', env: { KEY: '${secret:SYNC_KEY}' } });
    await ui.button('Set the secret: sync').click();
    expect(await ui.field('Name').inputValue()).toBe('SYNC_KEY');
    await ui.field('Value').fill('made-up value');
    await ui.button('Save secret').click();
    await ui.button('Jobs').click();
    await ui.button('Retry: sync').click();
    await isWell('sync');
  });

  test('the follower of a failing job leads to that job', async () => {
    await ui.call('jobs.add', {
      jobs: [
        { name: 'dump', command: 'false', every: '1d' },
        { name: 'send', command: 'true', after: 'dump' },
      ],
    });
    await ui.sees('2 need you');
    await ui.button('Open the failing job: send').click();
    await ui.page.getByRole('heading', { name: 'dump', exact: true }).waitFor();
  });
});
