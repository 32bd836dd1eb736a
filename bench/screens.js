// How soon each screen of the window shows content at 1,000 jobs, of which one runs every 5 s, beside an empty list.
import { helpers, inSandbox, median, onDesktop } from './support.js';

const JOBS = 1000;
const ROUNDS = 9;

/** By screen: its button in the top bar, and what is there once it has content. */
const SCREENS = {
  Jobs: '.job-name',
  Timeline: '.lane-name bdi, .rows .lane',
  Notifications: '.notice',
  Settings: '.setting',
  'New job': '.editor input',
};

/** From the click to the frame after the content has come, timed inside the page. */
const open = (page, name, selector) =>
  page.evaluate(
    async ([name, selector]) => {
      const frame = () => new Promise(requestAnimationFrame);
      const button = [...document.querySelectorAll('header button')].find(
        ({ textContent }) => textContent.trim() === name,
      );
      await frame();
      const start = performance.now();
      button.click();
      do await frame();
      while (!document.querySelector(`main :is(${selector})`));
      await frame();
      return performance.now() - start;
    },
    [name, selector],
  );

/** Each time from another screen, and once the scheduler has ended what the last opening gave it to do. */
async function medianOf({ page, box }, name, selector) {
  const [other, ofOther] = name === 'Settings' ? ['Notifications', 'h1'] : ['Settings', SCREENS.Settings];
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    await open(page, other, ofOther);
    if (name === 'Timeline') await box.client.api.call('timeline.get', {});
    times.push(await open(page, name, selector));
  }
  return median(times);
}

export const measure = () =>
  onDesktop((desktop) =>
    inSandbox(desktop, async (box) => {
      const scene = { box, page: await helpers.openWindow(await helpers.launchApp(box), desktop) };
      const empty = await medianOf(scene, 'Jobs', '.starters');
      const timing = (n) => ({ every: n ? '6h' : '5s' });
      await box.client.enqueueAll(
        Array.from({ length: JOBS }, (_, n) => ({ name: `job ${n}`, command: 'true', ...timing(n) })),
      );
      await helpers.until(async () => (await box.client.query()).every(({ runCount }) => runCount > 0));
      const rows = [];
      for (const [name, selector] of Object.entries(SCREENS))
        rows.push({
          work: `"${name}" shows content, at 1,000 jobs`,
          lull: await medianOf(scene, name, selector),
          beside: 'an empty list',
          peer: empty,
          unit: 'ms',
          atMost: 2,
        });
      return rows;
    }),
  );
