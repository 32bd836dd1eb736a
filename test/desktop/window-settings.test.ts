import fs from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { until } from '../support/until.js';
import { answerDialogs, describeWindow } from '../support/window.js';

describeWindow('settings, import and export', (ui) => {
  const settings = (wanted) =>
    expect.poll(() => ui.call('settings.get'), { timeout: 30_000 }).toMatchObject(wanted);
  async function open(section) {
    await ui.button('Settings').click();
    await ui.tab(section).click();
  }

  test('changes settings, and refuses a bad number', async () => {
    await open('General');
    await ui.field('Jobs at once').fill('7');
    await ui.field('Days to keep').fill('0');
    await ui.press('Tab');
    await ui.sees('Not saved: it must be a whole number from 1 to 36,500');
    await ui.tab('Notifications').click();
    await ui.toggle('Successes: show').click();
    await ui.field('Failures: urgency').selectOption('Critical');
    await ui.toggle('Quiet hours').click();
    await ui.field('Quiet from').fill('23:15');

    await settings({
      concurrency: 7,
      keepDays: 30,
      quietHours: { from: '23:15', to: '07:00' },
      notifications: { success: { enabled: false }, failure: { urgency: 'critical' } },
    });
    await ui.reopen();
    await open('General');
    expect(await ui.field('Jobs at once').inputValue()).toBe('7');
  });

  test('switches start at login on and off', async () => {
    const entries = () => fs.readdirSync(ui.box.path('.config', 'autostart'));
    const switched = (checked) => ui.page.getByRole('switch', { name: 'Start at login', checked });
    await open('General');
    await switched(false).click();
    await switched(true).waitFor();
    expect(entries()).toEqual([expect.stringMatching(/\.desktop$/)]);
    await switched(true).click();
    await switched(false).waitFor();
    expect(entries()).toEqual([]);
  });

  test("reads the user's own crontab, and puts the wake-up in it and takes it out", async () => {
    const own = '0 3 * * * ~/bin/tidy\n';
    ui.box.write('crontab', own);
    await ui.button('Import a crontab…').click();
    await ui.button('Read my crontab').click();
    await ui.button('Import 1 job').click();
    await ui.sees('Paused', ui.row('tidy'));

    const switched = (checked) =>
      ui.page.getByRole('switch', { name: 'Run jobs when Lull is closed', checked });
    await open('General');
    await switched(false).click();
    await switched(true).waitFor();
    expect(ui.box.read('crontab')).toMatch(/run-due[^]*\n0 3 \* \* \* ~\/bin\/tidy\n$/);
    await switched(true).click();
    await switched(false).waitFor();
    expect(ui.box.read('crontab')).toBe(own);
  });

  test('stores a secret that a job can use, and never shows it again', async () => {
    await open('Secrets');
    await ui.field('Name').fill('TOKEN');
    await ui.field('Value').fill('open sesame');
    await ui.button('Save secret').click();
    await ui.button('Remove TOKEN').waitFor();
    expect(await ui.field('Value').inputValue()).toBe('');
    await ui.box.finish({ name: 'uses', command: 'printf %s "$T" > got', env: { T: '${secret:TOKEN}' } });
    expect(ui.box.read('got')).toBe('open sesame');

    await ui.button('Remove TOKEN').click();
    await ui.button('Remove').click();
    await until(async () => (await ui.call('secrets.list')).names.length === 0);
  });

  test('reports the check-up, and from the application menu the licences', async () => {
    await open('Check-up');
    await ui.sees('from UPower');
    await ui.app.evaluate(({ Menu }) =>
      Menu.getApplicationMenu()
        .items.at(-1)
        .submenu.items.find(({ label }) => label === 'About Lull')
        .click(),
    );
    await ui
      .region('Licences')
      .getByText(/^preact/)
      .click();
    await ui.sees('Permission is hereby granted');
    const names = await ui.region('Licences').locator('summary').allTextContents();
    const packages = names.map((name) => name.split(' ')[0]);
    expect(packages).toEqual(expect.arrayContaining(['electron', 'zod', 'node-notifier', 'anser']));
    expect(packages).not.toContain('vitest');
  });

  test('imports a crontab, paused, and only once', async () => {
    await answerDialogs(
      ui.app,
      ui.box.write('old-crontab', '0 3 * * * ~/bin/tidy\r\n61 * * * * never\r\n@daily mbsync -a'),
    );
    await ui.button('Import a crontab…').click();
    await ui.button('Open a file…').click();
    await ui.sees(/line 2: .*61/);
    await ui.button('Import 2 jobs').click();
    await ui.sees('Paused', ui.row('tidy'));
    expect(await ui.call('jobs.count', { paused: true })).toEqual({ count: 2 });

    await ui.choose('Import, export and help', 'Import a crontab…');
    await ui.field('Crontab lines').fill('0 3 * * * ~/bin/tidy');
    await ui.sees('All of these are in Lull already');
    expect(await ui.button('Import').isDisabled()).toBe(true);
  });

  test('imports a job file whole or not at all, and exports it again', async () => {
    const good = 'jobs:\n  - { name: one, command: "true", cwd: work, delay: 1h }\n';
    await answerDialogs(ui.app, ui.box.write('in/jobs.yaml', `${good}  - { name: two, comand: "true" }\n`));
    await ui.button('Import a job file…').click();
    await ui.sees(/line 3: .*did you mean "command"/);
    expect(await ui.call('jobs.count')).toEqual({ count: 0 });

    ui.box.write('in/jobs.yaml', good);
    await ui.button('Import a job file…').click();
    await ui.sees('added', ui.row('one'));
    expect(await ui.call('jobs.count')).toEqual({ count: 0 });
    await ui.button('Import 1 job').click();
    await ui.sees('Imported 1 job');

    await answerDialogs(ui.app, ui.box.path('missing', 'out.yaml'));
    await ui.choose('Import, export and help', 'Export all jobs…');
    await ui.sees(/Cannot write .*out\.yaml/);
    await answerDialogs(ui.app, ui.box.path('out.yaml'));
    await ui.choose('Import, export and help', 'Export all jobs…');
    await ui.sees('Exported 1 job');
    expect(parse(ui.box.read('out.yaml')).jobs).toEqual([
      { name: 'one', command: 'true', cwd: ui.box.path('in', 'work'), delay: '1h' },
    ]);
  });
});
