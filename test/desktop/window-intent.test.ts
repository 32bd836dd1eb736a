import { expect, test } from 'vitest';
import { launchApp, startApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { sandbox } from '../support/sandbox.js';
import { expectAccessible } from '../support/prechecks.js';
import { until } from '../support/until.js';
import { controlsOf, describeWindow, openWindow, resizeWindow } from '../support/window.js';

const LATER = { command: 'true', every: '1d', delay: '1d' };
const KEY = '-----BEGIN KEY-----\nabc\ndef\n-----END KEY-----\n';

describeWindow('the window does what was meant, and no more', (ui) => {
  const definition = async (name) => (await ui.box.client.get(name)).definition;
  const names = async () => (await ui.box.client.query()).map(({ name }) => name).sort();
  async function edit(job) {
    await ui.box.client.enqueue(job);
    await ui.openJob(job.name);
    await ui.button('Edit').click();
    return ui.box.client.get(job.name);
  }
  async function save(name) {
    await ui.button('Save').click();
    await ui.page.getByRole('heading', { name, exact: true }).waitFor();
    return definition(name);
  }
  async function paste(field, text) {
    await ui.app.evaluate(({ clipboard }, copied) => clipboard.writeText(copied), text);
    await field.focus();
    await ui.press('Control+v');
  }

  test('a typed schedule, a preset and a renamed step leave the rest of the job alone', async () => {
    const steps = [
      { name: 'dump', command: 'true' },
      { name: 'logs', command: 'true' },
      { name: 'pack', command: 'true', after: ['logs'] },
    ];
    const kept = { timezone: 'Asia/Tokyo', jitter: '5m', until: '2099-01-01', on: ['ac'] };
    await edit({ name: 'nightly', steps, at: '03:00', days: 'daily', ...kept });
    await ui.field('In words').pressSequentially('at login');
    await ui.field('In words').fill('');
    await ui.field('In words').pressSequentially('every other friday at 8');
    await ui.sees(/Every 2 weeks|every other|every 2 weeks/);
    await ui.button('Daily').click();
    const second = ui.page.getByRole('group', { name: 'Step 2' }).getByLabel('Step', { exact: true });
    await second.fill('');
    await second.pressSequentially('dump logs');
    const saved = await save('nightly');
    expect(saved).toMatchObject({ cron: '0 8 * * *', ...kept });
    expect([saved.every, saved.steps[2].after]).toEqual([undefined, ['dump logs']]);
  });

  test('a box that is unticked and ticked again keeps what was under it', async () => {
    const retry = { times: 9, delay: '10m', backoff: 'linear' };
    await edit({ name: 'patient', ...LATER, retry });
    await ui.field('Try again').uncheck();
    await ui.field('Try again').check();
    expect((await save('patient')).retry).toEqual(retry);
  });

  test('a change made elsewhere is replaced only on request, and a pause is no such change', async () => {
    const { id } = await edit({ name: 'sync', ...LATER });
    await ui.field('Tags').fill('mine');
    await ui.call('jobs.edit', { id, job: { name: 'sync', ...LATER, timeout: '5m' } });
    await ui.call('jobs.pause', { ids: [id] });
    await ui.button('Save').click();
    await ui.sees('was changed elsewhere meanwhile (timeout)');
    await expectAccessible(ui.page, 'conflict');
    expect((await definition('sync')).tags).toBeUndefined();
    await ui.button('Replace it').click();
    await ui.page.getByRole('heading', { name: 'sync' }).waitFor();
    expect(await definition('sync')).toEqual({ name: 'sync', ...LATER, tags: ['mine'], paused: true });
  });

  test('a draft whose job is gone is saved as a new one', async () => {
    const { id } = await edit({ name: 'gone', ...LATER });
    await ui.field('Tags').fill('back');
    await ui.call('jobs.remove', { ids: [id] });
    await ui.button('Save').click();
    await ui.button('Save as a new job').click();
    await ui.page.getByRole('heading', { name: 'gone', exact: true }).waitFor();
    expect((await definition('gone')).tags).toEqual(['back']);
  });

  test('pasted lines stay lines, in a variable and in a secret', async () => {
    await edit({ name: 'keyed', ...LATER, env: { KEY: '' } });
    await paste(ui.field('Value of variable 1'), KEY);
    await ui.page.keyboard.type('x');
    expect((await save('keyed')).env).toEqual({ KEY: `${KEY}x` });
    await ui.button('Settings').click();
    await ui.tab('Secrets').click();
    await ui.field('Name').fill('KEY');
    await paste(ui.page.getByRole('textbox', { name: 'Value' }), KEY);
    await expectAccessible(ui.page, 'secret-lines');
    await ui.button('Save secret').click();
    await ui.sees('Saved the secret KEY');
    await ui.box.finish({ name: 'use', command: 'printf %s "$K" > key', env: { K: '${secret:KEY}' } });
    expect(ui.box.read('key')).toBe(KEY);
  });

  test('a job file of one job, with a feed:// address, is taken in the YAML tab', async () => {
    await ui.button('New job').click();
    await ui.tab('YAML').click();
    const text = 'jobs:\n  - name: news\n    watch: feed://127.0.0.1:9/rss\n    paused: true\n    every: ';
    await ui.field('The job as YAML').fill(`${text}often`);
    await ui.button('Line 5').waitFor();
    await ui.field('The job as YAML').fill(`${text}1h`);
    expect((await save('news')).watch).toEqual({ url: 'http://127.0.0.1:9/rss' });
  });

  test('a double click acts once, and Ctrl+R on a running job says what it did', async () => {
    await ui.box.client.enqueue({ name: 'long', command: 'sleep 600', every: '1d' });
    await ui.openJob('long');
    await ui.button('Cancel run').hover();
    await ui.page.mouse.down();
    await ui.page.mouse.up();
    await ui.button('Run now').and(ui.page.locator(':enabled')).waitFor();
    await ui.page.mouse.down({ clickCount: 2 });
    await ui.page.mouse.up({ clickCount: 2 });
    await ui.page.evaluate(() => window.lull.request('about'));
    expect(await ui.box.client.get('long')).toMatchObject({ paused: false, state: 'enqueued', runCount: 1 });
    await ui.press('Control+r');
    await ui.button('Cancel run').waitFor();
    await ui.press('Control+r');
    await ui.sees('will run again when this run ends');
  });

  test('a row that leaves the list leaves the selection, and every delete can be undone', async () => {
    const all = ['a', 'b', 'c', 'd', 'e', 'f'];
    for (const name of all) await ui.box.client.enqueue({ name, ...LATER, paused: true });
    await ui.page.getByRole('combobox').first().selectOption({ label: 'Paused' });
    await ui.row('f').waitFor();
    await ui.page.getByRole('grid').press('Control+a');
    await ui.sees('6 selected');
    await ui.call('jobs.pause', { names: ['f'], resume: true });
    await ui.sees('5 selected');
    await ui.press('Escape');
    for (const name of all.slice(0, 5)) {
      await ui.page.locator('.job-row.current').getByText(name, { exact: true }).waitFor();
      await ui.page.getByRole('grid').press('Delete');
      await ui.row(name).waitFor({ state: 'detached' });
    }
    await ui.sees('2 earlier changes');
    await expectAccessible(ui.page, 'undo-all');
    expect(await names()).toEqual(['f']);
    await ui.button('Undo all').click();
    await until(async () => (await names()).length === all.length, 'all jobs to be back');
  });

  test('the editor shows no run for a finished job that is mended, until it gets a new time', async () => {
    await ui.box.finish({ name: 'once', command: 'false' });
    await ui.openJob('once');
    await ui.button('Edit').click();
    await ui.page.getByRole('textbox', { name: 'Command', exact: true }).fill('true');
    await ui.sees('None: this job has finished');
    await ui.field('In words').fill('in 2 hours');
    await ui.page.getByRole('list', { name: 'Next runs' }).waitFor();
    await save('once');
    expect(await ui.box.client.get('once')).toMatchObject({ state: 'enqueued', runCount: 1 });
  });

  test('an action on a mixed selection counts the jobs that it changed', async () => {
    await ui.box.finish({ name: 'done', command: 'true' });
    await ui.box.client.enqueue({ name: 'later', ...LATER });
    await ui.box.client.enqueue({ name: 'long', command: 'sleep 600', every: '1d' });
    await ui.row('long').getByRole('button', { name: 'Cancel this run' }).waitFor();
    await ui.page.getByRole('grid').press('Control+a');
    await ui.choose('More for the selected jobs', 'Cancel the current runs');
    await ui.sees('Cancelled the runs of 1 job');
    await ui.box.job('long', ({ state }) => state === 'enqueued');
    await ui.choose('Snooze', 'For 10 minutes');
    await ui.sees('That changed nothing');
    await ui.choose('Snooze', 'For a day');
    await ui.sees('Snoozed 2 jobs');
    await ui.button('Pause').click();
    await ui.sees('Paused 2 jobs');
    expect((await ui.box.client.get('done')).paused).toBe(false);
    await ui.choose('More for the selected jobs', 'Cancel the jobs');
    await ui.sees('Cancelled 2 jobs');
  });

  test('deleting a job tells of the jobs that it takes along', async () => {
    await ui.box.client.enqueue({ name: 'dump', ...LATER });
    await ui.box.client.enqueue({ name: 'upload', command: 'true', after: 'dump' });
    await ui.row('dump').getByRole('checkbox').click();
    await ui.button('Delete').click();
    await ui.sees('and cancelled 1 job that came after it');
    await ui.sees('Cancelled: "dump" was removed');
  });

  test('a refused setting is still told when its screen is left', async () => {
    await ui.button('Settings').click();
    await ui.field('Proxy').and(ui.page.locator('input')).fill('not a proxy!');
    await ui.button('Jobs').click();
    await ui.sees('No jobs yet');
    await ui.sees(/^Proxy: must be an address like/);
    await expectAccessible(ui.page, 'refused-setting');
  });

  test('a typed setting is saved when the window closes, and a proxy must be an address', async () => {
    await ui.button('Settings').click();
    await ui.field('Proxy').and(ui.page.locator('input')).fill('not a proxy!');
    await ui.press('Enter');
    await ui.sees('must be an address like');
    await ui.field('Days to keep').fill('45');
    await ui.reopen();
    await until(async () => (await ui.call('settings.get')).keepDays === 45, 'the setting');
    expect((await ui.call('settings.get')).proxy).toBeNull();
  });

  test('"Added" tells of a first run that failed', async () => {
    await ui.page.getByRole('button', { name: /^Watch a feed/ }).click();
    await ui.page.locator('dialog input').first().fill('feed://127.0.0.1:9/rss');
    await ui.button('Add the job').click();
    await ui.sees('The first run failed');
    await expectAccessible(ui.page, 'first-run-failed');
    await ui.button('Show the log').click();
    await ui.field('Search the log').waitFor();
  });

  test('tags leave room for the name in the smallest window', async () => {
    const [name, tags] = [
      'Photos to the spare disk',
      ['photographs-2026', 'external-drives', 'every-evening'],
    ];
    await ui.box.client.enqueue({ name, tags, ...LATER });
    await resizeWindow(ui.app, 800, 560);
    const cutOff = await ui
      .row(name)
      .locator('.job-name')
      .evaluate((one) => one.scrollWidth - one.clientWidth);
    expect(cutOff).toBe(0);
    await expectAccessible(ui.page, 'tags');
  });
});

describeOnDesktop('a quit', (desktop) => {
  test('saves the setting that was being typed', async () => {
    const box = sandbox(desktop.env);
    const app = await launchApp(box);
    const { button, field } = controlsOf(await openWindow(app, desktop));
    await button('Settings').click();
    await field('Days to keep').fill('45');
    await app.evaluate((electron) => void setImmediate(() => electron.app.quit()));
    await app.exited;
    expect(JSON.parse(box.read('state/settings.json')).keepDays).toBe(45);
  });

  test('ends a test run, which is in no export', async () => {
    const box = sandbox(desktop.env);
    const app = await startApp(box);
    await box.client.api.call('jobs.test', { job: { name: 'trial', command: 'touch began; sleep 600' } });
    await until(() => box.exists('began'), 'the test run');
    expect((await box.client.api.call('jobs.export', {})).jobs).toEqual([]);
    await desktop.clickTray('Quit');
    await app.exited;
    expect(await box.json('ls')).toEqual({ jobs: [] });
  });
});
