import fs from 'node:fs';
import { expect, test } from 'vitest';
import { until } from '../support/until.js';
import { closeWindow, describeWindow } from '../support/window.js';

describeWindow('a job and its follower in the app', (ui) => {
  test('deleted one by one and brought back, they run in order from the tray, and are announced', async () => {
    await ui.box.client.enqueueAll([
      { name: 'dump', command: 'echo dump >> order', every: '1d', delay: '1d' },
      { name: 'send', command: 'echo send >> order', after: 'dump', notify: 'always' },
    ]);
    for (const name of ['dump', 'send']) {
      await ui.row(name).getByRole('checkbox').click();
      await ui.button('Delete').click();
      await ui.sees(new RegExp(`Deleted \\W+${name}`));
    }
    for (const left of [1, 0]) {
      await ui.button('Undo').first().click();
      await until(async () => (await ui.button('Undo').count()) <= left, 'the undo');
    }
    await ui.sees('Waiting for "dump" to succeed', ui.row('send'));

    // Results that the window shows are not announced.
    await closeWindow(ui.app);
    await ui.desktop.clickTray(/^dump — Next run/, 'Run now');
    await ui.desktop.notification('send succeeded');
    expect(ui.box.read('order')).toBe('dump\nsend\n');
    await ui.reopen();
  });

  test('finished, and run again together, the follower waits for its parent', async () => {
    const command = 'while [ -e hold ]; do sleep 0.1; done';
    await ui.box.finish({ name: 'build', command });
    await ui.box.finish({ name: 'publish', command: 'true', after: 'build' });
    ui.box.write('hold', '');
    await ui.sees('Succeeded', ui.row('publish'));
    await ui.page.getByRole('grid').press('Control+a');
    await ui.page
      .getByRole('group', { name: 'Selected jobs' })
      .getByRole('button', { name: 'Run now' })
      .click();
    await ui.sees('Waiting for "build" to succeed', ui.row('publish'));
    fs.rmSync(ui.box.path('hold'));
    await ui.box.job('publish', ({ state, runCount }) => state === 'succeeded' && runCount === 2);
  });
});
