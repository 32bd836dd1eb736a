import { launchApp } from './app.js';
import { expectAccessible } from './prechecks.js';
import { controlsOf, resizeWindow, windowOf } from './window.js';

/** At the first start of the app: from "I already have a backup" to the list of recovered jobs. `typed` is by label. */
export async function recoverByClicks(box, typed, earlierPassword) {
  const app = await launchApp(box, { firstStart: true });
  const page = await windowOf(app);
  await resizeWindow(app, 900, 760);
  const ui = { ...controlsOf(page), page, app };
  await page.getByRole('button', { name: /^I already have a backup/ }).click();
  for (const [label, text] of Object.entries(typed)) await ui.field(label).fill(text);
  await expectAccessible(page, 'recovery-open');
  await ui.button('Open it').click();
  await ui.button('Bring everything back…').click();
  if (earlierPassword) {
    await ui.field('Earlier password').fill(earlierPassword);
    await ui.field('Earlier password').blur();
  }
  await ui.sees('The jobs stay paused until you resume them');
  await expectAccessible(page, 'recovery-plan');
  await ui.button('Bring it back').click();
  await ui.region('Your files are back').waitFor({ timeout: 120_000 });
  await page
    .getByRole('button', { name: /^Resume / })
    .first()
    .waitFor();
  await expectAccessible(page, 'recovery-done');
  return ui;
}
