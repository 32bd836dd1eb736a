import { expect, test } from 'vitest';
import { until } from '../support/until.js';
import { describeWindow } from '../support/window.js';

const later = (name, rest = {}) => ({ name, command: 'true', every: '1h', delay: '1h', ...rest });

describeWindow('the list of jobs', (ui) => {
  const listed = (names) =>
    expect.poll(() => ui.page.locator('.job-name').allTextContents(), { timeout: 30_000 }).toEqual(names);
  const count = (filter, wanted) => until(async () => (await ui.call('jobs.count', filter)).count === wanted);

  test('is searched, and filtered by state and tag', async () => {
    await ui.box.client.enqueueAll([
      later('photos', { tags: ['backup'] }),
      later('mail', { tags: ['backup'], paused: true }),
      { name: 'broken', command: 'echo no disk >&2; exit 3', every: '1h' },
    ]);
    await ui.sees('Failed: exit 3: no disk', ui.row('broken'));
    await ui.row('broken').getByRole('img', { name: 'Last runs: failed' }).waitFor();
    await ui.field('Tag').selectOption('backup');
    await listed(['mail', 'photos']);
    await ui.field('State').selectOption('Paused');
    await listed(['mail']);
    await ui.button('1 failed').click();
    await listed(['broken']);
    await ui.field('Search jobs').fill('PHO');
    await ui.button('Show all jobs').click();
    await listed(['broken', 'mail', 'photos']);
  });

  test('acts on all of 2,000 jobs while drawing only those in view, and undoes their deletion', async () => {
    await ui.box.client.enqueueAll(
      Array.from({ length: 2000 }, (_, n) => later(`job ${String(n).padStart(4, '0')}`)),
    );
    await ui.sees('2,000 jobs');
    await ui.row('job 0000').waitFor();
    await ui.page.getByRole('grid').press('End');
    await ui.row('job 1999').waitFor();
    expect(await ui.page.getByRole('row').count()).toBeLessThan(60);

    await ui.press('Control+a');
    await ui.sees('2,000 selected');
    await ui.button('Pause').click();
    await count({ paused: true }, 2000);
    await ui.button('Delete').click();
    await ui.sees('No jobs yet');
    await ui.button('Undo').click();
    await count({ paused: true }, 2000);
  });

  test('works by keyboard alone', async () => {
    await ui.box.client.enqueue(later('another'));
    await ui.press('Control+n');
    await ui.page.keyboard.type('typed');
    for (let stop = 0; stop < 3; stop++) await ui.press('Tab');
    await ui.page.keyboard.type('echo by keys');
    await ui.press('Control+s');
    await ui.box.job('typed', (job) => job.runCount === 1 && !job.busy);
    await ui.page.getByRole('heading', { name: 'typed' }).waitFor();

    await ui.press('Escape');
    await listed(['another', 'typed']);
    await ui.press('Control+f');
    await ui.page.keyboard.type('typ');
    await listed(['typed']);
    await ui.press('ArrowDown');
    await ui.press('Control+r');
    await ui.box.job('typed', (job) => job.runCount === 2 && !job.busy);
    await ui.press('Control+p');
    await ui.sees('Paused', ui.row('typed'));
    await ui.press('Delete');
    await ui.sees('No job matches');
    await ui.press('Control+z');
    await listed(['typed']);
    await ui.press('Enter');
    await ui.tab('Summary').press('ArrowRight');
    await ui.sees('by keys', ui.page.getByRole('log'));
    await ui.press('Control+d');
    await until(async () => (await ui.field('Name').inputValue()) === 'typed copy');
  });

  test('draws a stream of changes at most once a frame', async () => {
    const counting =
      'until [ -e start ]; do sleep 0.1; done; for n in $(seq 300); do echo ::progress $n/300; sleep 0.003; done; exec sleep 600';
    await ui.box.client.enqueueAll(['left', 'right'].map((name) => ({ name, command: counting })));
    await ui.sees('2 running');
    await ui.page.evaluate(() => {
      window.frameOfEachDraw = [];
      // The timeline's time stands still within a frame.
      const draws = new MutationObserver(() => window.frameOfEachDraw.push(document.timeline.currentTime));
      draws.observe(document.body, { subtree: true, childList: true, characterData: true, attributes: true });
    });
    ui.box.write('start', '');
    await ui.sees('100%', ui.row('right'));
    const frames = await ui.page.evaluate(() => window.frameOfEachDraw);
    expect(frames.length).toBeGreaterThan(0);
    expect(frames).toEqual([...new Set(frames)]);
  });

  test('shows the conditions, and overrides them', async () => {
    await ui.desktop.setPower('battery', 41);
    await ui.button('Battery 41%').waitFor();
    await ui.box.client.enqueue({ name: 'heavy', command: 'true', needs: { power: 'ac' } });
    await ui.sees('Waiting for mains power (on battery, 41%)', ui.row('heavy'));

    await ui.choose('On battery', 'Act as if on mains power');
    await ui.sees('Succeeded at', ui.row('heavy'));
    await ui.sees('forced');
    await ui.button('Clear overrides').click();
    await ui.button('On battery').waitFor();
    await ui.desktop.setPower('ac');
  });

  test('marks the network as metered, until that is forgotten', async () => {
    const { mock } = ui.desktop;
    const pathOf = async (answer) => /'(.*)'/.exec(await answer)[1];
    const device = await pathOf(mock('networkmanager', 'AddWiFiDevice', 'wifi0', 'wlan0', '100'));
    const point = await pathOf(
      mock(
        'networkmanager',
        'AddAccessPoint',
        device,
        'point',
        'Phone',
        '00:00:00:00:00:01',
        '2',
        '2425',
        '5400',
        '80',
        '256',
      ),
    );
    const saved = await pathOf(
      mock('networkmanager', 'AddWiFiConnection', device, 'saved', 'Phone', 'wpa-psk'),
    );
    await mock('networkmanager', 'AddActiveConnection', `['${device}']`, saved, point, 'Phone', '2');
    await ui.desktop.setNetwork('offline');
    await ui.desktop.setNetwork('unmetered');

    await ui.choose('Unmetered · Phone', /Treat .*Phone.* as metered/);
    await ui.button('Metered · Phone').waitFor();
    await ui.button('Settings').click();
    await ui.button('Forget Phone').click();
    await until(async () => (await ui.call('signals.get')).network === 'unmetered');
  });

  test('pauses everything, and says so', async () => {
    await ui.choose('Pause all', 'For an hour');
    await ui.sees(/All jobs are paused until/);
    await ui.box.client.enqueue({ name: 'held', command: 'true' });
    await ui.sees('All jobs are paused', ui.row('held'));
    await ui.button('Resume all').click();
    await ui.sees('Succeeded at', ui.row('held'));
  });

  test('announces only the results that are not in view, and lists both', async () => {
    await ui.call('notices.clear');
    await ui.box.client.enqueueAll([later('seen'), later('unlisted', { command: 'exit 1' })]);
    await ui.field('Search jobs').fill('seen');
    await listed(['seen']);
    await until(() => ui.app.evaluate(({ BrowserWindow }) => BrowserWindow.getFocusedWindow() !== null));
    await ui.box.client.run({ names: ['seen', 'unlisted'] });
    await ui.desktop.notification('unlisted failed');

    await ui.button('Notifications').click();
    await ui.sees('Seen in the window', ui.page.getByRole('listitem').filter({ hasText: 'seen succeeded' }));
    expect((await ui.desktop.notifications()).map(({ summary }) => summary)).not.toContain('seen succeeded');
    await ui.button('Retry').click();
    await ui.box.job('unlisted', (job) => job.runCount === 2);
  });

  test('has a timeline of runs, waits and what is expected', async () => {
    await ui.desktop.setPower('battery');
    await ui.button('On battery').waitFor();
    await ui.box.client.enqueueAll([
      { name: 'hourly', command: 'echo on time', every: '1h', notify: 'never' },
      { name: 'held', command: 'true', needs: { power: 'ac' } },
    ]);
    await ui.box.job('hourly', (job) => job.recent.length === 1);
    await ui.button('Timeline').click();

    const lane = (name) => ui.page.getByRole('listitem').filter({ has: ui.button(name) });
    await ui.page.getByRole('img', { name: /On battery from/ }).waitFor();
    await until(async () => (await lane('hourly').locator('.expected').count()) >= 23, 'the forecast');
    await ui.button('held').focus();
    await ui.sees(/Due since .*Waiting for mains power/);
    await ui.sees(/1 run in 1 wake-up/);
    await lane('hourly').locator('.succeeded').click();
    await ui.sees('on time', ui.page.getByRole('log'));
    await ui.desktop.setPower('ac');
  });
});
