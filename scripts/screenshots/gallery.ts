// With LULL_GALLERY set to a folder, `npm run screenshots` puts every screen there, in both themes and at two sizes,
// for a look after a change to the window.
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'vitest';
import { launchApp } from '../../test/support/app.js';
import { describeOnDesktop } from '../../test/support/desktop.js';
import { sandbox } from '../../test/support/sandbox.js';
import { until } from '../../test/support/until.js';
import { closeWindow, controlsOf, openWindow, resizeWindow, windowOf } from '../../test/support/window.js';
import { withoutRealSchedulers } from '../../test/support/stand-ins.js';
import { setScene } from './scene.js';

const GALLERY = process.env.LULL_GALLERY;
if (GALLERY) fs.mkdirSync(GALLERY, { recursive: true });

function screensOf(page) {
  const { button, tab, field, openJob, press, sees, choose } = controlsOf(page);
  const job = (name, tabName) => () => openJob(name).then(() => tab(tabName).click());
  const settings = (name, text) => () =>
    button('Settings')
      .click()
      .then(() => tab(name).click())
      .then(() => sees(text));
  const edit = (name) => () => openJob(name).then(() => button('Edit').click());
  return {
    jobs: () => button('Jobs').click(),
    selection: () =>
      page
        .getByRole('grid')
        .press('Shift+ArrowDown')
        .then(() => button('Snooze').click()),
    summary: () =>
      press('Escape')
        .then(() => press('Escape'))
        .then(job('Back up Documents', 'Summary')),
    history: job('Back up Documents', 'History'),
    log: () => job('Copy photos to the NAS', 'Log')().then(() => field('Search the log').fill('422')),
    steps: job('Nightly dump', 'Summary'),
    watcher: job('Release notes', 'Summary'),
    data: job('Release notes', 'Input and output'),
    reminder: job('Log expenses', 'Summary'),
    'editor-new': () =>
      button('New job')
        .click()
        .then(() => button('Save').click()),
    'editor-needs': () =>
      edit('Back up Documents')()
        .then(() => sees('Later waits'))
        .then(() => field('Later waits').focus()),
    'editor-steps': edit('Nightly dump'),
    'editor-reminder': edit('Log expenses'),
    'editor-yaml': () => edit('Back up Documents')().then(() => tab('YAML').click()),
    'test-run': () =>
      edit('Renew certificates')()
        .then(() => button('Test run').click())
        .then(() => sees('Failed')),
    timeline: () =>
      press('Escape')
        .then(() => button('Timeline').click())
        .then(() => sees('Asleep')),
    notifications: () => button('Notifications').click(),
    general: settings('General', 'Jobs at once'),
    categories: settings('Notifications', 'Quiet hours'),
    secrets: settings('Secrets', 'Save secret'),
    doctor: settings('Check-up', 'Check again'),
    about: settings('About', 'preact'),
    async crontab() {
      await choose('Import, export and help', 'Import a crontab…');
      await field('Crontab lines').fill(
        '0 3 * * * ~/bin/tidy --quiet\n*/15 * * * * mbsync -a\n61 * * * * never\n',
      );
      await button('Import 2 jobs').waitFor();
    },
  };
}

async function gallery(app, page, screens) {
  for (const [name, show] of Object.entries(screens)) {
    await show();
    for (const [width, height] of [
      [1040, 700],
      [800, 560],
    ]) {
      await resizeWindow(app, width, height);
      for (const colorScheme of ['light', 'dark']) {
        await page.emulateMedia({ colorScheme });
        await page.screenshot({ path: path.join(GALLERY, `${name}-${colorScheme}-${width}.png`) });
      }
    }
  }
}

describeOnDesktop('screenshots', (desktop) => {
  test.runIf(GALLERY)('every screen', async () => {
    const box = withoutRealSchedulers(sandbox(desktop.env));
    await setScene(box);
    await desktop.setPower('battery');
    const app = await launchApp(box);
    await box.client.run('Copy photos to the NAS');
    await box.client.run('Renew certificates');
    await until(desktop.shownCount);
    await desktop.screenshot(path.join(GALLERY, 'notification.png'));
    await desktop.notifications();

    const page = await openWindow(app, desktop);
    await controlsOf(page).sees('62%');
    await gallery(app, page, screensOf(page));
    await closeWindow(app);
  });

  test.runIf(GALLERY)('the first start', async () => {
    const app = await launchApp(withoutRealSchedulers(sandbox(desktop.env)), { firstStart: true });
    const page = await windowOf(app);
    await gallery(app, page, { welcome: () => controlsOf(page).sees('Watch a feed') });
  });
});
