import { expect, test } from 'vitest';
import { launchApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { httpServer, reply, rss } from '../support/http-server.js';
import { livedInHome, mayLiveIn } from '../support/lived-in-home.js';
import { expectAccessible } from '../support/prechecks.js';
import { quickClock } from '../support/quick-clock.js';
import { sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { controlsOf, describeWindow, openWindow, resizeWindow, windowOf } from '../support/window.js';

const CLIPS = ['a', 'b', 'c d'];
const SECONDS = 4;
const MINUTE = 60_000;

describeOnDesktop('long work', (desktop) => {
  const tooltip = async () => (await desktop.trayItem()).properties.ToolTip[2];

  test.runIf(mayLiveIn)(
    'a queue of transcodes runs only when idle on mains, is frozen for an hour, and repeats nothing',
    { timeout: 300_000 },
    async ({ onTestFinished }) => {
      const box = await livedInHome(onTestFinished, desktop.env);
      const clock = quickClock(box);
      const { sh } = box;
      for (const clip of CLIPS)
        await sh(
          `mkdir -p clips && ffmpeg -v error -f lavfi -i testsrc=d=${SECONDS}:r=25:s=160x120 'clips/${clip}.mov'`,
        );
      box.write('.local/share/lull/settings.json', '{ "welcomed": true }');
      const app = await launchApp(box);
      // Under Playwright the app takes no NODE_OPTIONS.
      await app.evaluate((_electron, file) => {
        const { now } = Date;
        Date.now = () => now() + 1000 * process.getBuiltinModule('fs').readFileSync(file, 'utf8');
      }, box.path('clock-offset'));
      const set = (signals) => box.client.api.call('signals.set', signals);
      await set({ power: 'battery', idle: true });
      // With -re it takes as long as the clip, and with -n it fails where an earlier attempt has left its file.
      const line = 'ffmpeg -v error -re -n -i "&.mov" -progress "&.progress" "&.mp4"';
      await sh(
        `cd clips && ls *.mov | sed 's/.mov$//; s/.*/${line}/' | ${box.commandLine} queue --name videos --power ac --idle 5m --long-running -`,
      );
      await box.client.enqueue({ name: 'mail', command: 'true', cron: '*/5 * * * *', notify: 'never' });
      expect((await box.client.get('ffmpeg-1')).reason).toMatch(/^Waiting for mains power/);

      await set({ power: 'ac' });
      await until(() => box.exists('clips/b.mp4'));
      await set({ idle: false });
      await box.job('ffmpeg-2', ({ frozen }) => frozen);
      await until(async () => (await tooltip()) === 'Lull: ffmpeg-2 paused, for a need');
      await desktop.trayEntry(/^ffmpeg-2 — Paused, waiting/, 'Go on anyway');
      await desktop.notification(/^ffmpeg-2 is paused/);
      const before = box.read('clips/b.progress');
      const dues = [];
      for (let step = 0; step < 12; step++) {
        const { nextRunAt, runCount } = await box.job('mail', ({ busy }) => !busy);
        dues.push(nextRunAt);
        clock.advance(Math.max(0, Date.parse(nextRunAt) - clock.now()));
        await set({ power: 'ac' });
        await box.job('mail', (mail) => mail.runCount > runCount);
      }
      clock.advance(5 * MINUTE);
      await set({ power: 'ac' });
      expect(box.read('clips/b.progress')).toBe(before);
      const mails = await box.client.history('mail');
      for (const due of dues)
        expect(
          mails.some(({ start }) => start >= due && Date.parse(start) - Date.parse(due) < MINUTE),
          due,
        ).toBe(true);

      const page = await openWindow(app, desktop);
      const ui = controlsOf(page);
      await ui.sees('1 of 3 done');
      await ui.sees('1 paused for a need');
      await expectAccessible(page, 'queue-frozen');
      expect(await box.client.get('ffmpeg-2')).toMatchObject({ frozen: true, runCount: 1 });
      await set({ idle: true });
      expect((await box.lull('wait', '--queue', 'videos')).code).toBe(0);
      await ui.sees('3 of 3 done');
      for (const [index, clip] of CLIPS.entries()) {
        expect(await box.client.history(`ffmpeg-${index + 1}`)).toMatchObject([{ result: 'succeeded' }]);
        expect(await sh(`ffmpeg -v error -xerror -i 'clips/${clip}.mp4' -f null - 2>&1`)).toBe('');
        const frames = await sh(
          `ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0 'clips/${clip}.mp4'`,
        );
        expect(Number(frames)).toBe(SECONDS * 25);
      }
    },
  );

  test('Quit asks first where it would cut off a long run', async () => {
    const box = sandbox(desktop.env);
    const app = await launchApp(box);
    await box.client.enqueue({ name: 'encode', command: 'sleep 600', longRunning: true });
    await box.job('encode', ({ state }) => state === 'running');
    await desktop.trayEntry(/^encode — Running/);
    await desktop.clickTray('Quit');
    const page = await windowOf(app);
    const ui = controlsOf(page);
    await ui.sees(/This stops \W+encode\W+ before the end/);
    await expectAccessible(page, 'quit');
    await ui.button('Keep running').click();
    expect(await box.client.get('encode')).toMatchObject({ state: 'running', runCount: 1 });
    await ui.choose('Import, export and help', 'Quit Lull');
    // The page is gone before a click by the pointer is acknowledged.
    await ui.button('Stop and quit').evaluate((button) => void setTimeout(() => button.click()));
    await app.exited;
    expect(await box.client.history('encode')).toMatchObject([{ stopReason: 'quit' }]);
  });
});

describeWindow('long work in the window', (ui) => {
  test('"Run a command" is the first card, and what the command prints is news until it is opened', async () => {
    const { page, desktop } = ui;
    const card = page.locator('.template').first();
    expect(await card.innerText()).toMatch(/^Run a command/);
    await expectAccessible(page, 'starters');
    await ui.call('signals.set', { power: 'battery' });
    await card.click();
    await ui.field('Command').fill("echo '<img src=x> two mails'");
    for (const box of ['Only on mains power', 'Show me what it prints']) await page.getByLabel(box).check();
    await ui.sees(/It waits for mains power/);
    await expectAccessible(page, 'run-a-command');
    await ui.button('Add the job').click();
    await ui.button('Close').click();
    await ui.button('Jobs').click();
    await ui.call('signals.set', { power: 'ac' });
    await ui.row('echo').getByRole('img', { name: '1 unread' }).waitFor();
    await page.getByRole('navigation').getByRole('img', { name: '1 unread' }).waitFor();
    await expectAccessible(page, 'unread');
    await desktop.clickTray('echo — 1 unread');
    await ui.sees('<img src=x> two mails', ui.region('News'));
    await expectAccessible(page, 'news');
    await ui.box.job('echo', ({ unread }) => unread === 0);
    await ui.button('Jobs').waitFor();
    await ui.call('signals.set', { clear: true });
  });

  test("a watcher's news leaves a mark while the list is in view", async () => {
    const titles = ['old'];
    const site = await httpServer((...request) => reply(rss(...titles))(...request));
    await ui.box.finish({ name: 'feed', watch: site.url, every: '1h' });
    titles.unshift('first', 'second');
    await ui.box.client.run('feed');
    await ui.row('feed').getByRole('img', { name: '2 unread' }).waitFor();
    await ui.row('feed').click();
    await ui.sees('second', ui.region('News'));
    await ui.box.job('feed', ({ unread }) => unread === 0);
  });

  test('a queue is one group, whose items can be reordered, retried and cleared', async () => {
    const { page, box } = ui;
    const input = [
      'true',
      'test -e mended',
      'until [ -e go ]; do sleep 0.05; done',
      'echo a',
      'echo b',
      'echo c',
    ].join('\n');
    const { jobs } = JSON.parse(
      (await box.start(['queue', '--json', '--name', 'builds', '-'], { input }).done).stdout,
    );
    const [, failing, slow, a, b, c] = jobs.map(({ name }) => name);
    await box.job(slow, ({ state }) => state === 'running');
    await resizeWindow(ui.app, 800, 560);
    await ui.sees('1 of 6 done, 1 failed');
    expect(await page.getByRole('row').count()).toBe(0);
    await expectAccessible(page, 'queue-group');
    await page.getByRole('list', { name: 'Queues' }).getByRole('button').click();
    const shows = (...names) =>
      until(async () =>
        String(await page.locator('.queue-item .job-name').allInnerTexts()).includes(String(names)),
      );
    await ui.button(`Run next: ${c}`).click();
    await shows(slow, c, a, b);
    await ui.button(`Move ${a} down`).click();
    await shows(slow, c, b, a);
    await expectAccessible(page, 'queue-page');
    box.write('mended', '');
    await ui.button(`Retry ${failing}`).click();
    await box.job(failing, ({ busy }) => busy);
    box.write('go', '');
    await ui.sees('6 of 6 done');
    const { runs } = await ui.call('runs.list');
    expect(runs.slice(-4).map(({ job }) => job)).toEqual([failing, c, b, a]);
    await ui.button('Clear the finished').click();
    await ui.sees('This queue is empty');
  });
});
