import { expect, test } from 'vitest';
import { httpServer, reply } from '../support/http-server.js';
import { expectAccessible, tabTo } from '../support/prechecks.js';
import { until } from '../support/until.js';
import { answerDialogs, describeWindow, resizeWindow } from '../support/window.js';

describeWindow('recipes and traps', (ui) => {
  const signals = (change) => ui.call('signals.set', change);
  async function use(control, key = 'Enter') {
    await tabTo(ui.page, control);
    await ui.press(key);
  }

  test('a folder is copied each evening on mains power, by keyboard, with no command line', async () => {
    const { box, page } = ui;
    box.write('My "Photos"/cat.jpg', 'cat');
    box.write('spare/.keep', '');
    await signals({ power: 'battery' });
    await use(page.getByRole('button', { name: /^Copy a folder To/ }));
    await ui.field('Copy this folder').waitFor();
    await ui.press('Enter');
    await ui.sees('Needs an answer');
    await expectAccessible(page, 'recipe-empty');
    for (const [label, folder] of [
      ['Copy this folder', 'My "Photos"'],
      ['Into', 'spare'],
    ]) {
      await answerDialogs(ui.app, box.path(folder));
      await use(ui.button(`Choose: ${label}`));
      await until(async () => (await ui.field(label).inputValue()) === box.path(folder));
    }
    await tabTo(page, ui.field('When'));
    await page.keyboard.type('each evening at 8');
    await ui.sees(/At 20:00, every day.*It waits for mains power/);
    await expectAccessible(page, 'recipe');
    await ui.press('Enter');
    await ui.sees('A first run shows whether it works');
    await expectAccessible(page, 'first-run');
    await use(ui.button('Run it now'));
    await ui.sees('Copied 1 file');
    expect(box.read('spare/My "Photos"/cat.jpg')).toBe('cat');
    await expectAccessible(page, 'recipe-done');
    await signals({ clear: true });
  });

  test("a page's part is shown before it is watched, and its change afterwards", async () => {
    const { page, box } = ui;
    await resizeWindow(ui.app, 800, 560);
    const shop = (stock) =>
      reply(`<h1>Lamp</h1><div id=stock><p>Blue</p><p>${stock}</p><p>12 views</p></div>`);
    const server = await httpServer(shop('None left &lt;b&gt;'));
    await ui.button('New job').click();
    await ui.choose('Use a recipe', 'Watch a page…');
    const field = (label) => page.locator('dialog').getByLabel(label, { exact: true });
    await field('Address').fill(server.url);
    await field('Part').fill('#stok');
    await ui.button('Show what it picks').click();
    await ui.sees('No text matches "#stok"');
    await field('Part').fill('#stock');
    await field('Ignore').fill('\\d+ views');
    await field('Name').fill('lamp');
    await ui.button('Show what it picks').click();
    await ui.sees(/Blue\s+None left <b>/);
    expect([server.requests.length, await box.client.query({ names: ['lamp'] })]).toEqual([2, []]);
    await expectAccessible(page, 'recipe-page');
    await ui.button('Add the job').click();
    await ui.sees('No change so far');
    await ui.press('Escape');
    server.answer(shop('Available'));
    await box.client.run('lamp');
    await ui.sees('+ Available');
    await expectAccessible(page, 'watch-changes');
    await ui.call('jobs.remove', { names: ['lamp'] });
    await resizeWindow(ui.app, 1040, 700);
  });

  test('a password must be typed twice, and the job holds only its name', async () => {
    ui.box.write('disk/.keep', '');
    await ui.button('New job').click();
    await ui.choose('Use a recipe', 'Back up my files…');
    await ui.page.getByText('More choices').click();
    const answers = {
      'Back up this folder': '~',
      Into: ui.box.path('disk'),
      Password: 'hunter2',
      'Password again': 'hunter3',
      When: 'every day at 3am from tomorrow',
      Name: 'home',
    };
    for (const [label, text] of Object.entries(answers))
      await ui.page.locator('dialog').getByLabel(label, { exact: true }).fill(text);
    await ui.button('Add the job').click();
    await ui.sees('The two passwords differ');
    await expectAccessible(ui.page, 'recipe-password');
    expect((await ui.call('secrets.list')).names).toEqual([]);
    await ui.field('Password again').fill('hunter2');
    await ui.button('Add the job').click();
    await ui.sees(/The password is in the .*, as HOME_PASSWORD/);
    expect((await ui.box.client.get('home')).definition.backup.password).toBe('${secret:HOME_PASSWORD}');
  });

  test("a job's page says that it failed, calls no waiting run now, and leads to the list when deleted", async () => {
    await signals({ power: 'ac' });
    const command = 'echo no space >&2; exit 3';
    await ui.box.finish({ name: 'sync', command, every: '1d', needs: { power: 'ac' }, retry: { times: 0 } });
    await ui.box.lull('run', 'sync', '--follow');
    await signals({ power: 'battery' });
    await ui.button('Timeline').click();
    await ui.box.lull('open', 'sync');
    await ui.sees(/^Failed: exit 3: no space · Next run/, ui.page.locator('.job-header'));
    await ui.button('Run anyway').waitFor();
    expect(await ui.button('Run now').count()).toBe(0);
    await expectAccessible(ui.page, 'failed-job');
    await ui.button('Run when ready').click();
    await ui.sees(/Waiting for mains power.*you have overridden power/);
    await ui.choose('More for this job', 'Delete');
    await ui.sees('No jobs yet');
    await signals({ clear: true });
  });

  test('a test run wraps its lines, owns up to ignoring needs, and is no failure of a job', async () => {
    await ui.button('New job').click();
    await ui.tab('YAML').click();
    const command = `echo ${'word '.repeat(60)}; exit 1`;
    await ui
      .field('The job as YAML')
      .fill(JSON.stringify({ name: 'trial', command, needs: { path: '/absent' } }));
    await ui.button('Test run').click();
    await ui.sees("does not wait for the job's needs");
    await ui.sees(/^Failed: exit 1/);
    const log = ui.page.getByRole('log');
    await ui.sees(/word word/, log);
    expect(await log.evaluate((element) => element.scrollWidth - element.clientWidth)).toBe(0);
    expect(await ui.page.getByText('Closing this stops the run').count()).toBe(0);
    expect((await ui.call('jobs.overview', { limit: 5 })).failed).toEqual([]);
    await expectAccessible(ui.page, 'test-run');
  });
});
