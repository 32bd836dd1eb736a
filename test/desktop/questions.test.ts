import { expect, test } from 'vitest';
import { appIsUp, launchApp, startApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { accessibilityFaults } from '../support/window.js';

const TYPED = `12.50 "café" <b>&amp; $(touch made) \${secret:X}`;

describeOnDesktop('questions', (desktop) => {
  test('a choice is answered from its notification, also after a restart, and shows in the tray meanwhile', async () => {
    const box = sandbox(desktop.env);
    await box.client.chain([
      { name: 'ask', remind: { text: 'Prune old backups?', choices: ['Prune', 'Keep'] } },
      { name: 'prune', command: 'cp "$LULL_INPUT" answer', notify: 'never' },
    ]);
    await box.lull('run-due');
    expect((await desktop.notification(/Prune old/)).body).toContain('lull reply');
    await startApp(box);
    expect((await desktop.trayEntry(/^Prune old backups/)).items.map(({ label }) => label)).toEqual([
      'Prune',
      'Keep',
      'Leave unanswered',
    ]);
    await desktop.clickNotification('Keep');
    await box.client.wait('prune');
    expect(box.read('answer')).toBe('{"reply":"Keep"}');
  });

  test('text is typed into a small window, and stays text', async () => {
    const box = sandbox(desktop.env);
    const app = await launchApp(box);
    await box.client.chain([
      { name: 'expenses', remind: { text: "Log today's <i>expenses</i>", reply: true } },
      { name: 'append', command: 'cat "$LULL_INPUT" >> log', notify: 'never' },
    ]);
    await desktop.clickNotification('Reply');
    let page = await app.window();
    await page.getByRole('heading', { name: "Log today's <i>expenses</i>" }).waitFor();
    expect([await page.evaluate(() => innerWidth), await accessibilityFaults(page)]).toEqual([460, []]);
    await page.keyboard.type(TYPED);
    await page.keyboard.press('Escape').catch(() => undefined);
    await until(() => page.isClosed(), 'the window to close');
    const asked = await desktop.trayEntry(/^Log today/);
    expect(asked.items.map(({ label }) => label)).toContain('Reply…');
    await desktop.clickTray(/^Log today/, 'Reply…');
    page = await app.window();
    await until(async () => (await page.getByLabel('Your answer').inputValue()) === TYPED, 'the kept answer');
    if (process.env.LULL_TEST_PICTURE) await page.screenshot({ path: process.env.LULL_TEST_PICTURE });
    await page.keyboard.press('Enter').catch(() => undefined);
    await box.client.wait('append');
    await until(() => page.isClosed(), 'the window to close');
    expect([JSON.parse(box.read('log')), box.exists('made')]).toEqual([{ reply: TYPED }, false]);
  });

  test('`lull reply` answers too, and takes the notification down', async () => {
    const box = sandbox(desktop.env);
    await box.serve();
    await box.json('add', 'ask', '--remind', 'How many?', '--reply');
    await until(desktop.shownCount);
    expect((await box.lull('why', 'ask')).stdout).toContain('lull reply ask TEXT');
    expect((await box.json('reply', 'ask', 'two', 'or', 'three')).jobs[0].output).toEqual({
      reply: 'two or three',
    });
    await until(async () => (await desktop.shownCount()) === 0, 'the notification to go');
  });

  test('a warning shows in the tray and in a notification, even with notify: failure', async () => {
    const box = sandbox(desktop.env);
    await startApp(box);
    await appIsUp(box);
    await box.client.enqueue({
      name: 'copy',
      command: 'echo one file vanished >&2; exit 24',
      exit: { warning: [24] },
      notify: 'failure',
      every: '1d',
    });
    expect((await desktop.notification(/copy succeeded, with a warning/)).body).toBe(
      'exit 24: one file vanished',
    );
    await desktop.trayEntry(/^copy — Warning: exit 24/);
  });
});
