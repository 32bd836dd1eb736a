// The longest task on the window's main thread, with 10,000 jobs and with a 20 MB log that is still growing.
import fs from 'node:fs';
import { helpers, inSandbox, onDesktop } from './support.js';

const JOBS = 10_000;
const LOG_BYTES = 20_000_000;

/** Records Chromium's own trace while `act` runs. Gives the longest task by the clock, and by its processor time. */
async function longestTask(app, box, act) {
  await app.evaluate(({ contentTracing }) =>
    contentTracing.startRecording({ included_categories: ['toplevel'], excluded_categories: ['*'] }),
  );
  await act();
  const file = await app.evaluate(
    ({ contentTracing }, to) => contentTracing.stopRecording(to),
    box.path('trace.json'),
  );
  const { traceEvents } = JSON.parse(fs.readFileSync(file, 'utf8'));
  const threads = traceEvents.filter(
    ({ name, args }) => name === 'thread_name' && args.name === 'CrRendererMain',
  );
  const tasks = traceEvents.filter(
    ({ pid, tid, dur }) => dur && threads.some((one) => one.pid === pid && one.tid === tid),
  );
  if (!tasks.length) throw new Error("the trace holds no task of the window's main thread");
  const longest = (key) => Math.round(tasks.reduce((most, task) => Math.max(most, task[key] ?? 0), 0) / 1000);
  return { longestTaskMs: longest('dur'), longestTaskCpuMs: longest('tdur') };
}

/** Playwright's own searches run on the thread being measured, so these use plain selectors and keys. */
const shows = (page, selector, text) =>
  page.waitForFunction(
    ([selector, text]) =>
      [...document.querySelectorAll(selector)].some((element) => element.textContent.includes(text)),
    [selector, text],
    { polling: 100, timeout: 120_000 },
  );

async function wheel(page, turns, distance) {
  await page.mouse.move(500, 400);
  for (let turn = 0; turn < turns; turn++) {
    await page.mouse.wheel(0, distance);
    await page.evaluate(() => new Promise(requestAnimationFrame));
  }
}

async function manyJobs({ app, box, page }) {
  const { keyboard } = page;
  const job = (n) => ({
    name: `job ${String(n).padStart(5, '0')}`,
    command: 'true',
    notify: 'never',
    tags: [`group ${n % 20}`],
  });
  // The first twenty run every second, so that the list changes all the while.
  const timing = (n) => (n < 20 ? { every: '1s' } : { every: '1h', delay: `${30 + (n % 600)}m` });
  const list = await longestTask(app, box, async () => {
    await box.client.enqueueAll(Array.from({ length: JOBS }, (_, n) => ({ ...job(n), ...timing(n) })));
    await shows(page, '.job-name', 'job 00000');
    await wheel(page, 60, 900);
    await keyboard.press('End');
    await shows(page, '.job-name', 'job 09999');
    await keyboard.press('Control+f');
    await keyboard.type('job 077', { delay: 50 });
    await shows(page, '.job-name', 'job 07700');
    await keyboard.press('Escape');
    await shows(page, '.job-name', 'job 00000');
    await keyboard.press('ArrowDown');
    await keyboard.press('Control+a');
    await shows(page, '.selecting', '10,000 selected');
    await keyboard.press('Control+p');
    await shows(page, '.status-bar', '10,000 paused');
  });
  await box.client.resume({ all: true });
  const timeline = await longestTask(app, box, async () => {
    await keyboard.press('Control+2');
    await shows(page, '.lane-name', 'job 000');
    await wheel(page, 20, 300);
  });
  await keyboard.press('Control+1');
  await box.client.remove({ all: true });
  return { list, timeline };
}

async function growingLog({ app, box, page }) {
  const line = '\x1b[32mcopied\x1b[0m 2026/holiday/IMG_4211.jpg to the backup disk, 11.2 MB/s';
  const command = `yes "$LINE" | head -c ${LOG_BYTES}; echo; echo needle; while :; do yes "$LINE" | head -n 100; sleep 0.02; done`;
  await box.client.enqueue({ name: 'chatty', command, env: { LINE: line } });
  const { runId } = await box.job('chatty', ({ state }) => state === 'running');
  await helpers.until(
    async () => (await box.client.api.call('logs.read', { runId, limit: 4 })).size > LOG_BYTES,
  );
  await helpers.controlsOf(page).openJob('chatty');
  return longestTask(app, box, async () => {
    await page.click('[role=tab]:nth-child(2)');
    await shows(page, '.status-bar', ' · 2');
    await page.waitForFunction(
      () => !/Reading| 0 B/.test(document.querySelector('.status-bar').textContent),
      null,
      { polling: 100 },
    );
    await wheel(page, 60, -2000);
    await page.keyboard.press('Control+f');
    await page.keyboard.type('needle', { delay: 50 });
    await shows(page, '.log-row.current', 'needle');
  });
}

export const measure = () =>
  onDesktop((desktop) =>
    inSandbox(desktop, async (box) => {
      const app = await helpers.launchApp(box);
      const scene = { app, box, page: await helpers.openWindow(app, desktop) };
      // Playwright loads its own code into the page at its first wait, which is no task of the window's.
      await shows(scene.page, 'h2', 'No jobs yet');
      const { list, timeline } = await manyJobs(scene);
      const scenes = {
        '10,000 jobs': list,
        'their timeline': timeline,
        'a growing 20 MB log': await growingLog(scene),
      };
      return Object.entries(scenes).map(([name, { longestTaskMs, longestTaskCpuMs }]) => ({
        work: `Longest task in the window, ${name} (${longestTaskCpuMs} ms of it on the processor)`,
        lull: longestTaskMs,
        beside: 'the limit',
        peer: 100,
        unit: 'ms',
        atMost: 1,
      }));
    }),
  );
