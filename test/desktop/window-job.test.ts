import http from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { isAlive } from '../support/processes.js';
import { until } from '../support/until.js';
import { describeWindow } from '../support/window.js';

describeWindow("a job's page", (ui) => {
  const log = () => ui.page.getByRole('log');
  async function open(job) {
    await ui.box.client.enqueue(job);
    await ui.openJob(job.name);
  }

  test('runs a job, follows its log across a closed window, and cancels it', async () => {
    const script = String.raw`echo $$ > pid; printf '\033[31mred\nstill red\033[0m\n10%%\r100%%\n'; echo ::progress 40% Copying
      until [ -e go ]; do sleep 0.1; done; echo later line; exec sleep 600`;
    await open({ name: 'sync', command: script, every: '1h', delay: '1h' });
    await ui.button('Run now').click();
    await ui.tab('Log').click();
    await ui.sees('::progress', log());
    expect((await log().innerText()).split('\n').slice(0, 3)).toEqual(['red', 'still red', '100%']);
    const colour = (text) =>
      log()
        .getByText(text, { exact: true })
        .evaluate((span) => getComputedStyle(span).color);
    expect(await colour('still red')).toBe(await colour('red'));
    expect(await colour('100%')).not.toBe(await colour('red'));

    await ui.reopen();
    await ui.sees('40% · Copying', ui.row('sync'));
    await ui.openJob('sync');
    await ui.tab('Log').click();
    await ui.sees('still red', log());
    ui.box.write('go', '');
    await ui.sees('later line', log());

    await ui.button('Cancel run').click();
    const job = await ui.box.job('sync', ({ state }) => state === 'enqueued');
    expect(job.recent).toEqual(['cancelled']);
    expect(isAlive(Number(ui.box.read('pid')))).toBe(false);
    await ui.tab('History').click();
    await ui.sees('Started by hand', ui.row('Cancelled'));
  });

  test('searches a log whose middle was left out, and stops following to show the match', async () => {
    const line = 'x'.repeat(199);
    await ui.box.finish({
      name: 'chatty',
      command: `echo first needle; yes ${line} | head -n 160000; echo last needle; echo end`,
    });
    await ui.openJob('chatty');
    await ui.button('Open log').click();
    await ui.sees(/^end$/, log());
    expect(await log().locator('.log-row').count()).toBeLessThan(100);

    await ui.press('Control+f');
    await ui.page.keyboard.type('NEEDLE');
    await ui.sees('1 of 2');
    await ui.sees('first needle', log());
    expect(await ui.field('Follow').isChecked()).toBe(false);
    await ui.press('Enter');
    await ui.sees('last needle', log());
    await ui.field('Search the log').fill('left out');
    await ui.sees('[10 MB of output left out]', log());
  });

  test('ticks and crosses the needs, lists five runs, and runs anyway', async () => {
    await open({
      name: 'picky',
      command: 'echo \'{"copied": 7}\' > "$LULL_OUTPUT"',
      input: { from: 'here' },
      every: '6h',
      needs: { power: 'ac', path: '~/no-disk' },
    });
    const need = (state) =>
      ui
        .region('Needs')
        .getByRole('listitem')
        .filter({ has: ui.page.getByRole('img', { name: state, exact: true }) });
    await ui.sees('Mains power', need('Met'));
    await ui.sees('no-disk', need('Not met'));
    await ui.sees('Every 6 h', ui.region('Schedule'));
    expect(await ui.region('Schedule').getByRole('listitem').count()).toBe(5);

    await ui.button('Run anyway').click();
    await ui.tab('Input and output').click();
    await ui.sees('"copied": 7', ui.region('Output'));
    await ui.sees('"from": "here"', ui.region('Input'));
  });

  test('draws the steps with their states, and retries from a notification', async () => {
    await ui.desktop.reset();
    await ui.button('Settings').click();
    await ui.box.client.enqueue({
      name: 'nightly',
      steps: [
        { name: 'dump', command: 'true' },
        { name: 'send', command: '[ -e mended ] || { echo refused; exit 1; }', after: ['dump'] },
      ],
    });
    await ui.desktop.clickNotification();
    await ui.sees('refused', log());
    await ui.button('Snooze').waitFor();
    await ui.tab('Summary').click();
    const steps = ui.region('Steps').getByRole('listitem');
    expect(await steps.allTextContents()).toEqual([
      'dumpSucceeded',
      expect.stringMatching(/^sendFailed.*after dump$/),
    ]);

    ui.box.write('mended', '');
    await ui.button('Retry').click();
    await ui.sees('Succeeded', steps.last());
  });

  test('a reminder is snoozed, and has one switch', async () => {
    await open({ name: 'expenses', remind: 'Log them', every: '1d', delay: '1h' });
    await ui.choose('Snooze', 'Until…');
    await ui.page.keyboard.type('5\n');
    await ui.sees(/"5" needs a unit/);
    await ui.page.keyboard.type('h\n');
    await ui.sees('Snoozed until');
    await ui.choose('Snooze', 'End the snooze');
    await ui.box.job('expenses', (job) => job.snoozedUntil === null);

    await ui.toggle('Remind me').click();
    await ui.box.job('expenses', (job) => job.paused);
    await ui.button('Jobs').click();
    await ui.toggle('Remind: expenses').click();
    await ui.box.job('expenses', (job) => !job.paused);
  });

  test("a watcher's last good result outlasts an error, and its titles are text", async () => {
    let items = [{ id: '1', title: 'Old', url: 'javascript:alert(1)' }];
    const server = http.createServer((_request, response) => {
      response.writeHead(items ? 200 : 404, { 'content-type': 'application/feed+json' });
      response.end(JSON.stringify({ version: 'https://jsonfeed.org/version/1.1', title: 'Feed', items }));
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => void server.close().closeAllConnections());
    const address = `http://127.0.0.1:${server.address().port}`;
    await open({ name: 'news', watch: `${address}/feed`, every: '1h' });
    const result = ui.region('Last good result');
    await ui.sees('Checked just now', result);

    items = [{ id: '2', title: '<img src=x> is new', url: `${address}/2` }, ...items];
    await ui.button('Run now').click();
    await ui.sees('<img src=x> is new', result);
    items = undefined;
    await ui.button('Run now').click();
    await ui.sees(/The last check failed: .*404/, result);
    await ui.sees(/[1-9][\d.]* k?B unmetered/, ui.region('Work'));

    await ui.app.evaluate(
      ({ shell }) => void (shell.openExternal = async (url) => (globalThis.opened = url)),
    );
    expect(await result.getByRole('link').allTextContents()).toEqual(['<img src=x> is new']);
    await result.getByRole('link').click();
    expect(await until(() => ui.app.evaluate(() => globalThis.opened))).toBe(`${address}/2`);
  });

  test('deletes with undo, and says so where the job is gone', async () => {
    await ui.box.finish({ name: 'old', command: 'echo kept' });
    await ui.openJob('old');
    await ui.choose('More for this job', 'Delete');
    await ui.sees('No jobs yet');
    await ui.button('Undo').click();
    await ui.openJob('old');
    expect(await ui.box.log('old')).toBe('kept\n');

    await ui.box.client.remove('old');
    await ui.sees('This job is gone');
  });
});
