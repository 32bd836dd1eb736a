import { expect, test } from 'vitest';
import { receiver } from '../support/alert-services.js';
import { httpServer, reply } from '../support/http-server.js';
import { expectAccessible, tabTo } from '../support/prechecks.js';
import { until } from '../support/until.js';
import { describeWindow, resizeWindow } from '../support/window.js';

describeWindow('health, alerts and costs, by keyboard in the smallest window', (ui) => {
  async function use(control, key = 'Enter') {
    await tabTo(ui.page, control);
    await ui.press(key);
  }

  test('the list opens with what needs the user, and Retry mends it', async () => {
    const { box, page } = ui;
    await resizeWindow(ui.app, 800, 560);
    await ui.call('settings.set', { welcomed: true });
    await box.finish({
      name: 'fine',
      command: 'true',
      every: '1d',
      tags: ['photographs-2026', 'external-drives'],
    });
    await ui.sees(/job is fine/);
    await box.finish({ name: 'flaky', command: 'test -e mended', every: '1d', retry: { times: 0 } });
    await box.client.enqueue({ name: 'lost', command: 'true', cwd: '~/gone', every: '1d', delay: '1d' });
    await ui.sees('2 need you');
    await expectAccessible(page, 'health');
    box.write('mended', '');
    await use(ui.region('Health').getByRole('button', { name: /Retry/ }));
    await ui.sees('1 needs you');

    await ui.openJob('flaky');
    await ui.call('jobs.run', { names: ['flaky'] });
    await ui.tab('History').click();
    await page.getByRole('img', { name: /^Processor time of the last 3 runs/ }).waitFor();
    await expectAccessible(page, 'costs');
    await ui.button('Timeline').click();
    await ui.sees(/Last day: 4 runs/);
    await expectAccessible(page, 'timeline');
  });

  test('a channel is added and tested', async () => {
    const { page } = ui;
    const server = await httpServer(reply('{}'));
    await ui.press('Control+,');
    await ui.sees('Jobs at once');
    await use(ui.toggle("Remember this computer's habits"), 'Space');
    await until(async () => !(await ui.call('settings.get')).habits, 'the switch');
    await expectAccessible(page, 'habits');
    await ui.tab('Alerts').click();
    await tabTo(page, ui.field('Name'));
    await page.keyboard.type('phone');
    await page.locator('form input').nth(1).fill(`${server.url}/topic`);
    await expectAccessible(page, 'channel-form');
    await ui.press('Enter');
    await use(ui.button('Test phone'));
    await ui.sees('A test has reached phone');
    expect(server.requests.length).toBeGreaterThan(0);
    await expectAccessible(page, 'alerts');
    await ui.call('alerts.remove', { name: 'phone' });
    await ui.tab('Check-up').click();
    await use(ui.button('Open the log'));
    await page.getByRole('dialog').waitFor();
    await expectAccessible(page, 'own-log');
  });

  test('the window shows what was not delivered, takes a mail account and a heartbeat, and says what uses a secret', async () => {
    const { box, page } = ui;
    const [hook, monitor] = [await receiver(() => 400), await httpServer(reply('OK'))];
    await ui.call('alerts.add', { name: 'hook', kind: 'webhook', target: hook.url });
    await box.finish({ name: 'odd', command: 'false' });
    await ui.button('Show the channel').click();
    await ui.sees('1 alert could not be delivered to hook');
    await page.locator('form select').selectOption('mail');
    for (const [label, text] of [
      ['Name', 'post'],
      ['The address to write to', 'me@example.org'],
      ['The mail server', 'mail.example.org'],
      ['Account', 'me'],
      ['Password', 'a#b/%'],
    ])
      await page.getByLabel(label, { exact: true }).fill(text);
    await expectAccessible(page, 'undeliverable');
    await ui.button('Add channel').click();
    await ui.sees('Saved post');
    expect(box.read('state/secrets.json')).toContain('smtp://me:a%23b%2F%25@mail.example.org');
    await ui.button('Change post').click();
    await until(() =>
      page.getByLabel('The mail server').evaluate((field) => field === document.activeElement),
    );
    expect(await page.getByLabel('The address to write to').inputValue()).toBe('me@example.org');
    await ui.call('alerts.remove', { name: 'post' });
    await ui.button('Dismiss those to hook').click();
    await until(async () => !(await ui.call('status.get')).warnings.length);
    await page.getByLabel('Heartbeat').fill(`${monitor.url}/beat`);
    await ui.press('Enter');
    expect(await until(() => monitor.requests[0]?.url)).toBe('/beat/fail');
    await expectAccessible(page, 'heartbeat');
    await ui.call('settings.set', { heartbeat: null });
    await ui.tab('Secrets').click();
    await ui.button('Remove alerts.hook').click();
    await ui.sees('It is used by the alert channel "hook", which will fail.');
    await ui.press('Escape');
    await ui.call('alerts.remove', { name: 'hook' });
    await ui.call('jobs.remove', { names: ['odd'] });
    await ui.press('Control+1');
  });

  test('a preference is set in the editor, and the job says when it gives way', async () => {
    const { box, page } = ui;
    await ui.call('signals.set', { power: 'battery' });
    await ui.button('New job').click();
    await ui.field('Name').fill('patient');
    await ui.field('Command').fill('true');
    await use(page.getByText('Would rather wait for'));
    await tabTo(page, ui.field('Wait at most'));
    await page.keyboard.type('30m');
    await use(page.locator('.field', { hasText: 'Power, preferably' }).getByRole('checkbox'), 'Space');
    await expectAccessible(page, 'prefers');
    await ui.button('Save').click();
    await ui.sees(/Would rather wait for mains power.*runs anyway/);
    await expectAccessible(page, 'would-rather');
    expect((await box.client.get('patient')).definition).toMatchObject({
      prefers: { power: 'ac' },
      deadline: '30m',
    });
    await ui.call('signals.set', { clear: true });
  });
});
