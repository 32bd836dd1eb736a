import fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { MINUTE } from '../../main/base/units.js';
import { hasTools } from '../support/backups.js';
import { expectAccessible } from '../support/prechecks.js';
import { standIn } from '../support/stand-ins.js';
import { until } from '../support/until.js';
import { answerDialogs, describeWindow } from '../support/window.js';

const LATER = { command: 'true', every: '1d', delay: '1d' };

const describeLivedIn = (name, body) => describeWindow(name, body, { livedIn: true });

describeLivedIn('each action does what it says', (ui) => {
  const job = (name) => ui.box.client.get(name);
  const names = async () => (await ui.box.client.query()).map(({ name }) => name).sort();
  const tick = (name, options) => ui.row(name).locator('.pick').click(options);
  const minutesTo = (time) => Math.round((Date.parse(time) - Date.now()) / MINUTE);

  test('the first repeating job makes Lull start at login, unless that is unticked', async () => {
    const choice = ui.page.getByRole('checkbox', { name: /^Go on after a restart/ });
    async function add(name, inEditor) {
      await ui.button('New job').click();
      await ui.field('Name').fill(name);
      await ui.field('Command').fill('true');
      await inEditor();
      await ui.button('Save').click();
      await ui.page.getByRole('heading', { name, exact: true }).waitFor();
    }
    await add('declined', () => choice.uncheck());
    expect(await ui.call('os.status')).toMatchObject({ survivesRestart: false });
    await ui.call('jobs.remove', { all: true });
    let canWake;
    await add('first', async () => {
      await choice.waitFor();
      canWake = !(await ui.page.getByText('the cron daemon is not running').count());
      await expectAccessible(ui.page, 'restart-choice');
    });
    await until(() =>
      ui.call('os.status').then(({ login, wake }) => login.installed && wake.installed === canWake),
    );
    await ui.call('os.set', { login: false, wake: false });
  });

  test('Snooze shows a repeating reminder again, and can shorten a snooze', async () => {
    await ui.box.finish({ name: 'water', remind: 'Water the plants', every: '1d' });
    await ui.box.client.enqueue({ name: 'sync', ...LATER, delay: '1m' });
    for (const [name, choice, minutes] of [
      ['water', 'For 10 minutes', 10],
      ['sync', 'For a day', 1440],
      ['sync', 'For an hour', 60],
    ]) {
      await ui.openJob(name);
      await ui.choose('Snooze', choice);
      await ui.box.job(name, ({ nextRunAt }) => minutesTo(nextRunAt) === minutes);
    }
  });

  test('a selection goes ahead without a blocked or a linked job, and says so', async () => {
    const file = ui.box.write('linked.json', JSON.stringify({ jobs: [{ name: 'linked', ...LATER }] }));
    await ui.call('links.add', { path: file });
    onTestFinished(() => ui.box.json('unlink', file));
    await ui.box.client.enqueueAll([
      { name: 'a', ...LATER },
      { name: 'parent', command: 'true', delay: '1d' },
      { name: 'blocked', command: 'true', after: ['parent'] },
    ]);
    for (const name of ['a', 'blocked', 'linked']) await tick(name);
    await ui.page.getByRole('group', { name: 'Selected jobs' }).getByText('Run now').click();
    await ui.sees(/Asked to run 2 jobs\. Not .+blocked.+, which cannot run yet/);
    await ui.box.job('a', ({ runCount }) => runCount === 1);
    await ui.button('Delete').click();
    await ui.sees(/Deleted 2 jobs\. Not .+linked.+, which follows a linked file/);
    expect(await names()).toEqual(['linked', 'parent']);
  });

  test('Shift-click adds to what was ticked, and a cancel is undone', async () => {
    await ui.box.client.enqueueAll([...'abcde'].map((name) => ({ name, ...LATER })));
    const { nextRunAt } = await job('a');
    await tick('a');
    await tick('c');
    await tick('e', { modifiers: ['Shift'] });
    await ui.sees('4 selected');
    await tick('d', { modifiers: ['Shift'] });
    await ui.sees('3 selected');
    await ui.choose('More for the selected jobs', 'Cancel the jobs');
    await ui.sees('Cancelled 3 jobs');
    await ui.button('Undo').click();
    expect(await ui.box.job('a', ({ state }) => state === 'enqueued')).toMatchObject({ nextRunAt });
  });

  test('Undo brings back an interrupted run with its log, and all jobs where one name is taken', async () => {
    await ui.box.client.enqueueAll([
      { name: 'a', command: 'echo $$; exec sleep 600' },
      { name: 'b', ...LATER },
      { name: 'c', command: 'true', after: ['b'] },
    ]);
    const { runId } = await ui.box.job('a', ({ state }) => state === 'running');
    const pid = await until(() => ui.box.log('a'));
    for (const name of 'abc') await tick(name);
    await ui.button('Delete').click();
    await until(() => fs.readFileSync(`${ui.box.lullHome}/lull.log`, 'utf8').match(/"a".*cancelled/));
    await ui.box.client.enqueue({ name: 'b', ...LATER });
    await ui.button('Undo').click();
    await ui.sees(/it is back as .+b \(restored\)/);
    expect(await names()).toEqual(['a', 'b', 'b (restored)', 'c']);
    expect((await job('c')).definition.after).toEqual(['b (restored)']);
    expect((await ui.box.client.history('a'))[0]).toMatchObject({ id: runId, result: 'stopped' });
    expect((await ui.call('logs.read', { runId })).text).toContain(pid);
  });

  test('a question leads to its answer, is not green while open, and is no success if left', async () => {
    await ui.box.client.enqueue({
      name: 'ask',
      remind: { text: 'Prune?', choices: ['Yes', 'No'] },
      every: '1d',
    });
    await ui.row('ask').getByRole('img', { name: 'Last runs: waiting for your answer' }).waitFor();
    await expectAccessible(ui.page, 'question-waits');
    await ui.button('Answer ask').click();
    await ui.button('Yes').waitFor();
    await ui.desktop.clickTray('Prune?', 'Leave unanswered');
    await ui.box.job('ask', ({ recent }) => recent[0] === 'cancelled');
    expect(await ui.box.client.history('ask')).toMatchObject([
      { result: 'cancelled', message: 'Left unanswered' },
    ]);
  });

  test('the status bar counts each job that the list shows as failed', async () => {
    await ui.box.client.enqueueAll([
      { name: 'a', command: 'false' },
      { name: 'b', command: 'true', after: ['a'] },
    ]);
    await ui.button('2 failed').click();
    await ui.row('b').waitFor();
  });

  test("a notice's remedy leads to the mend", async () => {
    await ui.box.finish({ name: 'a', command: 'true', env: { KEY: '${secret:LOST}' } });
    await ui.button('Notifications').click();
    await ui.page.locator('.notice').getByRole('button', { name: /^Set/ }).first().click();
    await until(async () => (await ui.field('Name').inputValue()) === 'LOST');
  });

  test.runIf(hasTools)(
    'Escape does not end a restore, and its folder opens in the file manager',
    async () => {
      const { box, page } = ui;
      standIn(box, {
        restic: `case "$*" in *restore*) while [ -e "$HOME/hold" ]; do sleep 0.1; done ;; esac
PATH='${process.env.PATH}' exec restic "$@"`,
        files: '',
      });
      box.write('.config/mimeapps.list', '[Default Applications]\ninode/directory=files.desktop\n');
      box.write(
        '.local/share/applications/files.desktop',
        '[Desktop Entry]\nType=Application\nName=Files\nExec=files %f\n',
      );
      await ui.call('secrets.set', { name: 'KEY', value: 'hunter2' });
      box.write('letters/ann.txt', 'Dear Ann');
      await box.finish({
        name: 'a',
        backup: { from: box.path('letters'), to: box.path('repository'), password: '${secret:KEY}' },
      });
      const hold = box.write('hold', '');
      await ui.openJob('a');
      await ui.button('Get files back').click();
      await page.getByRole('button', { name: /^Restore all/ }).click();
      await ui.button('Restore').click();
      await ui.button('Stop').waitFor();
      await ui.press('Escape');
      await ui.press('Escape');
      fs.rmSync(hold);
      await ui.button('Open the folder').click();
      const folder = await until(() => /^files (.+)$/m.exec(box.read('calls'))[1]);
      expect(fs.readdirSync(new URL(folder, 'file:'), { recursive: true }).join()).toContain('ann.txt');
      expect(await page.getByRole('alert').allInnerTexts()).toEqual([]);
    },
  );

  test('quiet hours keep their times while off, and a number follows what is stored', async () => {
    await ui.call('settings.set', { quietHours: { from: '21:15', to: '06:30' } });
    await ui.press('Control+,');
    await ui.field('Days to keep').fill('12');
    await ui.press('Enter');
    await until(async () => (await ui.call('settings.get')).keepDays === 12);
    await ui.call('settings.set', { keepDays: 30 });
    await until(async () => (await ui.field('Days to keep').inputValue()) === '30');
    await ui.tab('Notifications').click();
    await ui.toggle('Quiet hours').click();
    await ui.field('Quiet from').waitFor({ state: 'detached' });
    await ui.toggle('Quiet hours').click();
    expect(await ui.field('Quiet from').inputValue()).toBe('21:15');
    await ui.call('settings.set', { quietHours: null });
  });
});

describeLivedIn('the editor shows what is stored, and stores what it shows', (ui) => {
  async function edit(job) {
    await ui.box.client.enqueue({ paused: true, ...job });
    await ui.openJob(job.name);
    await ui.button('Edit').click();
  }
  async function save(name) {
    await ui.button('Save').click();
    await ui.page.getByRole('heading', { name, exact: true }).waitFor();
    return (await ui.box.client.get(name)).definition;
  }

  test('rare values show, and outlast a change beside them', async () => {
    await edit({ name: 'a', ...LATER, alerts: 'none', needs: { powerSaver: true }, tags: ['a, b'] });
    expect([await ui.field('Alerts').inputValue(), await ui.field('Power saving').inputValue()]).toEqual([
      'none',
      'true',
    ]);
    await ui.field('Alerts').fill('');
    await ui.field('Alerts').pressSequentially('none');
    await ui.button('Add entry').click();
    await ui.field('Tags 2').fill('c');
    expect(await save('a')).toMatchObject({
      alerts: 'none',
      needs: { powerSaver: true },
      tags: ['a, b', 'c'],
    });
  });

  test('a removed trigger takes its text along', async () => {
    const on = [
      { files: '~/one/*', changes: ['added'] },
      { files: '~/two/*', changes: ['removed'] },
    ];
    await edit({ name: 'a', command: 'true', on });
    const shown = () =>
      ui.page.locator('.editor input').evaluateAll((all) => all.map(({ value }) => value).join('|'));
    await ui.button('Remove trigger 1').click();
    await until(async () => !/one|added/.test(await shown()));
    expect((await save('a')).on).toMatchObject([{ changes: ['removed'] }]);
  });

  test('a line keeps its shell when it becomes words, and gets it back', async () => {
    const shell = ['bash', '-o', 'pipefail'];
    await edit({ name: 'a', ...LATER, command: 'false | cat', shell });
    await ui.field('Run it through the shell').uncheck();
    expect((await save('a')).command).toEqual([...shell, '-c', 'false | cat']);
    await ui.button('Edit').click();
    await ui.field('Run it through the shell').check();
    expect(await save('a')).toMatchObject({ command: 'false | cat', shell });
  });

  test("a backup's folder can be chosen, an error names its field, and a mistyped folder is told", async () => {
    const backup = { from: ['~/a'], to: '~/repository', password: '${secret:KEY}' };
    await edit({ name: 'a', every: '1d', backup: { ...backup, retain: { last: 3 } } });
    await answerDialogs(ui.app, '/srv/Documnets');
    await ui.button('Choose folder 1').click();
    await ui.field('Keep last').fill('some');
    await ui.button('Save').click();
    await ui.sees(/^Keep last: must be/, ui.page.locator('.editor-actions'));
    await expectAccessible(ui.page, 'editor-error');
    await ui.field('Keep last').fill('3');
    await save('a');
    await ui.sees('Saved, but the folder /srv/Documnets is not there');
  });
});
