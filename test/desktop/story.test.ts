import { expect, test } from 'vitest';
import { launchApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { sandbox } from '../support/sandbox.js';
import { withoutRealSchedulers } from '../support/stand-ins.js';
import { until } from '../support/until.js';
import { closeWindow, controlsOf, openWindow, windowOf } from '../support/window.js';

describeOnDesktop('the first day with Lull', (desktop) => {
  test('a backup added in the window waits for mains power, runs, is announced, and outlives a restart', async () => {
    const box = withoutRealSchedulers(sandbox(desktop.env));
    box.write('Documents/letter.txt', 'Dear reader');
    box.write('Documents/2026/taxes.csv', '1,2,3');
    await desktop.setPower('battery');

    let app = await launchApp(box, { firstStart: true });
    let ui = controlsOf(await windowOf(app));
    await ui.toggle('Run jobs when Lull is closed').waitFor();
    await ui.sees('Back up my files');
    await ui.button('New job').click();
    await ui.field('Name').fill('backup');
    await ui.field('Command').fill('rsync -av ~/Documents/ ~/backup/');
    await ui.field('Every').fill('6 hours');
    await ui.field('On mains power').check();
    await ui.button('Save').click();

    await ui.sees('Waiting for mains power (on battery, 64%)');
    await ui.button('Jobs').click();
    await ui.sees('Waiting for mains power', ui.row('backup'));
    await desktop.trayEntry(/^backup — Waiting for mains power/);
    expect(box.exists('backup')).toBe(false);

    await closeWindow(app);
    await desktop.setPower('ac');
    await until(desktop.shownCount, 'the notification');
    expect([box.read('backup/letter.txt'), box.read('backup/2026/taxes.csv')]).toEqual([
      'Dear reader',
      '1,2,3',
    ]);

    await desktop.clickNotification();
    const page = await windowOf(app);
    await controlsOf(page).sees('2026/taxes.csv', page.getByRole('log'));
    expect(await desktop.notifications()).toMatchObject([{ summary: 'backup succeeded' }]);
    const { nextRunAt } = await box.client.get('backup');

    await desktop.clickTray('Quit');
    expect(await app.exited).toBe(0);
    app = await launchApp(box);
    await desktop.trayEntry(/^backup — Next run/);
    expect(app.windows()).toEqual([]);
    ui = controlsOf(await openWindow(app, desktop));
    await ui.openJob('backup');
    expect(await ui.region('Schedule').locator('time').first().getAttribute('datetime')).toBe(nextRunAt);
    await ui.tab('History').click();
    await ui.row('Succeeded').getByRole('button', { name: 'Log' }).click();
    await ui.sees('letter.txt');
    expect(await box.client.history('backup')).toHaveLength(1);
  });
});
