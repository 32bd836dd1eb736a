import { expect, test } from 'vitest';
import { until } from '../support/until.js';
import { gnome, gnomeWayland } from './gnome.js';
import { CHOICES, describeRealDesktop } from './real-desktop.js';

describeRealDesktop([gnome, gnomeWayland], (ui) => {
  const hasFocus = () =>
    until(() => ui.inShell("global.display.focus_window?.title === 'Lull'"), 'the focus');
  const listed = async () => (await ui.listed()).map(({ title }) => title);

  test('without a tray, Lull says once how to get one, runs jobs with its window closed, and quits from it', async () => {
    await ui.setTray(false);
    const app = await ui.box.startApp();
    const first = await app.window();
    await first.getByText(/found no tray.*AppIndicator/).waitFor();
    await ui.picture('no-tray');
    await until(async () => (await ui.call('settings.get')).toldOfTray);
    await hasFocus();
    await ui.xdotool('key', 'alt+F4');
    await until(() => first.isClosed(), 'the window to close');
    expect((await ui.box.finish({ name: 'meanwhile', command: 'true' })).state).toBe('succeeded');

    await ui.box.launch(['gio', 'launch', '/usr/share/applications/lull.desktop']).exited;
    const second = await app.window();
    await second.getByRole('row').getByText('meanwhile').waitFor();
    await second.getByRole('button', { name: 'Import, export and help' }).click();
    expect(await second.getByText('found no tray').count()).toBe(0);
    await second
      .getByText('Quit Lull')
      .click()
      .catch(() => undefined);
    expect(await app.exited).toBe(0);
  });

  test('what run-due has said stays in the list after it has gone, where a success goes without a banner', async () => {
    await ui.box.json('add', 'good', '--', 'true');
    await ui.box.json('run-due');
    await until(async () => (await listed()).includes('good succeeded'));
    expect(await ui.popUp()).toEqual([]);
    await ui.box.json('add', 'bad', '--', 'false');
    await ui.box.json('run-due');
    await ui.seesPopUp('bad failed');
    expect(await listed()).toEqual(['good succeeded', 'bad failed']);
  });

  test('the success of a run by hand has a banner', async () => {
    await ui.box.startApp('--hidden');
    await ui.box.client.enqueue({ name: 'sync', command: 'true', every: '1d', delay: '1d' });
    await ui.box.client.run('sync');
    await ui.seesPopUp('sync succeeded');
  });

  test('two choices are buttons; more lead to a window that has them all', async () => {
    const app = await ui.box.startApp('--hidden');
    await ui.box.client.enqueue({ name: 'few', remind: { text: 'Prune?', choices: ['Yes', 'No'] } });
    await ui.seesPopUp('Yes', 'No', 'Snooze');
    await ui.press('No');
    await ui.box.job('few', ({ output }) => output?.reply === 'No');

    await ui.box.client.enqueue({ name: 'many', remind: { text: 'Which day?', choices: CHOICES } });
    expect(await ui.seesPopUp('Which day?', 'Choose…', 'Snooze')).not.toContain('Monday');
    await ui.press('Choose…');
    const last = (await app.window()).getByRole('button', { name: 'Never' });
    await last.waitFor();
    await ui.picture('choices');
    await last.click().catch(() => undefined);
    await ui.box.job('many', ({ output }) => output?.reply === 'Never');
  });

  test('Reply opens a small window that takes the keyboard', async () => {
    const app = await ui.box.startApp('--hidden');
    await ui.box.client.enqueue({ name: 'ask', remind: { text: 'How much?', reply: true } });
    await ui.press('Reply');
    await (await app.window()).getByLabel('Your answer').waitFor();
    await hasFocus();
    await ui.type('12.50').then(ui.enter);
    await ui.box.job('ask', ({ output }) => output?.reply === '12.50');
  });
});
