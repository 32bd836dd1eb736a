import { expect, test } from 'vitest';
import { until } from '../support/until.js';
import { accessibilityFaults, answerDialogs, describeWindow } from '../support/window.js';

describeWindow('linked files in the window', (ui) => {
  test('a file is linked, opened from its job, shown with its broken line, and a job is detached', async () => {
    const text = (key) =>
      `jobs:\n  - { name: tidy, command: 'true', cron: '0 3 29 2 *' }\n  - { name: fetch, command: 'true', ${key}: '0 3 29 2 *' }\n`;
    const file = ui.box.write('dotfiles/jobs.yaml', text('cron'));
    await answerDialogs(ui.app, file);
    await ui.app.evaluate(({ shell }) => {
      shell.openPath = async (opened) => ((globalThis.opened = opened), '');
    });
    const openLinks = async () => {
      await ui.button('Settings').click();
      await ui.tab('Linked files').click();
    };
    await openLinks();
    await ui.button('Link a file…').click();
    await ui.sees('fetch', ui.page.getByRole('dialog'));
    expect((await ui.call('jobs.count')).count).toBe(0);
    await ui.button('Link').click();
    await ui.sees('2 jobs');

    ui.box.write('dotfiles/jobs.yaml', text('corn'));
    await ui.sees(/line 3/, ui.region('Linked files'));
    expect(await accessibilityFaults(ui.page)).toEqual([]);
    await ui.openJob('tidy');
    await ui.sees(/line 3/, ui.region('Job file'));
    await ui.button('Edit').click();
    await ui.sees('This job follows a file');
    await ui.page.getByRole('dialog').getByRole('button', { name: 'Open the file' }).click();
    await until(
      async () => (await ui.app.evaluate(() => globalThis.opened)) === file,
      'the file to be opened',
    );

    await ui.button('Edit').click();
    await ui.button('Detach and edit').click();
    await ui.field('Command').fill('echo mine');
    await ui.button('Save').click();
    await ui.box.job('tidy', ({ linked, definition }) => !linked && definition.command === 'echo mine');

    await openLinks();
    await ui.button(`Unlink ${file}`).click();
    await ui.page.getByText('Also retire its 1 job').click();
    await ui.button('Unlink').click();
    await ui.openJob('fetch');
    await ui.sees('Retired: it is no longer in');
    expect(await ui.button('Run now').isDisabled()).toBe(true);
  });
});
