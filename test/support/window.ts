import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { launchApp } from './app.js';
import { startDesktop } from './desktop.js';
import { livedInHome, mayLiveIn } from './lived-in-home.js';
import { createSandbox } from './sandbox.js';
import { withoutRealSchedulers } from './stand-ins.js';
import { until } from './until.js';

const TIMEOUT_MS = Number(process.env.LULL_TEST_TIMEOUT_MS ?? 30_000);

/** The app's window once it has drawn. Errors in the page are collected in `page.errors`. */
export async function windowOf(app) {
  const page = await app.window();
  if (!page.errors) {
    page.errors = [];
    page.on('pageerror', (error) => page.errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && page.errors.push(message.text()));
  }
  page.setDefaultTimeout(TIMEOUT_MS);
  await page.getByRole('navigation').waitFor();
  return page;
}

export async function openWindow(app, desktop) {
  await desktop.clickTray('Open Lull');
  return windowOf(app);
}

export async function closeWindow(app) {
  await app.evaluate(({ BrowserWindow }) =>
    BrowserWindow.getAllWindows().forEach((window) => window.close()),
  );
  await until(() => app.windows().every((page) => page.isClosed()), 'the window to close');
}

export async function resizeWindow(app, width, height) {
  await app.evaluate(
    ({ BrowserWindow }, size) => BrowserWindow.getAllWindows()[0].setContentSize(...size),
    [width, height],
  );
  const page = await app.window();
  await until(() =>
    page.evaluate((size) => innerWidth === size[0] && innerHeight === size[1], [width, height]),
  );
}

/** Answers the system's file dialogs, which are out of Playwright's reach, with `file`. */
export const answerDialogs = (app, file) =>
  app.evaluate(({ dialog }, filePath) => {
    dialog.showOpenDialog = async () => ({ canceled: false, filePaths: [filePath] });
    dialog.showSaveDialog = async () => ({ canceled: false, filePath });
  }, file);

/** What axe finds serious or critical on the screen as it is. */
export async function accessibilityFaults(page) {
  if (!(await page.evaluate(() => 'axe' in window)))
    await page.evaluate(
      fs.readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8'),
    );
  const { violations } = await page.evaluate(() =>
    window.axe.run({ preload: false, resultTypes: ['violations'] }),
  );
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) =>
      nodes.map(({ html, failureSummary }) => `${id}: ${html.slice(0, 120)} ${failureSummary}`),
    );
}

/** Short ways to find things as a person would: by role and by words. */
export function controlsOf(page) {
  const named = (role) => (name) => page.getByRole(role, { name, exact: true });
  const controls = {
    button: named('button'),
    tab: named('tab'),
    toggle: named('switch'),
    region: named('region'),
    field: (label) => page.getByLabel(label, { exact: true }).and(page.locator(':not([type=radio])')),
    row: (name) => page.getByRole('row').filter({ has: page.getByText(name, { exact: true }) }),
    sees: (text, within = page) => within.getByText(text).filter({ visible: true }).first().waitFor(),
    press: (key) => page.keyboard.press(key),
    async choose(menu, item) {
      await controls.button(menu).click();
      await page.getByRole('menu').getByText(item).click();
    },
    async openJob(name) {
      await controls.button('Jobs').click();
      await controls.row(name).click();
      await page.getByRole('heading', { name, exact: true }).waitFor();
    },
  };
  return controls;
}

/**
 * Like `describe`, around one desktop and one app with its window open. Each test begins at an empty list.
 * `body` gets an object that holds `desktop`, `box`, `app`, `page` and the page's controls while tests run.
 * With `livedIn` the user is an ordinary one in a lived-in home, where the machine allows that.
 */
export function describeWindow(name, body, { livedIn = false } = {}) {
  describe.skipIf(process.env.LULL_TEST_NO_DESKTOP)(name, () => {
    const ui = {
      async reopen() {
        await closeWindow(ui.app);
        ui.page = await openWindow(ui.app, ui.desktop);
        Object.assign(ui, controlsOf(ui.page));
      },
      call: (method, params = {}) => ui.box.client.api.call(method, params),
    };
    let closeBox = () => ui.box?.close();
    beforeAll(async () => {
      ui.desktop = await startDesktop();
      ui.box =
        livedIn && mayLiveIn
          ? await livedInHome((close) => (closeBox = close), ui.desktop.env)
          : withoutRealSchedulers(createSandbox(ui.desktop.env));
      ui.box.write(path.relative(ui.box.home, `${ui.box.lullHome}/settings.json`), '{ "welcomed": true }');
      await ui.desktop.reset();
      ui.app = await launchApp(ui.box);
      await ui.reopen();
    });
    beforeEach(async () => {
      await ui.call('jobs.remove', { all: true });
      await ui.page.evaluate(() => window.lull.request('keep-draft', null));
      await ui.page.reload();
      await ui.button('Jobs').click();
      await ui.sees('No jobs yet');
      ui.page.errors.length = 0;
      return () => {
        if (ui.page.errors.length) throw new Error(`the page had errors: ${ui.page.errors.join('\n')}`);
      };
    });
    afterAll(async () => {
      await closeBox();
      await ui.desktop?.close();
    });
    body(ui);
  });
}
