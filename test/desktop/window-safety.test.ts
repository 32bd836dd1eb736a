import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { accessibilityFaults, describeWindow, resizeWindow } from '../support/window.js';

const MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>';
const LONG = 'W'.repeat(100);
const RIGHT_TO_LEFT = 'نسخ احتياطي للمستندات (يومي) 2';

describeWindow('the window', (ui) => {
  const request = (...args) => ui.page.evaluate((all) => window.lull.request(...all), args);

  test('has no Node, and runs and loads nothing but its own files', async () => {
    const preferences = await ui.app.evaluate(({ BrowserWindow }) =>
      BrowserWindow.getAllWindows()[0].webContents.getLastWebPreferences(),
    );
    expect(preferences).toMatchObject({ sandbox: true, contextIsolation: true, nodeIntegration: false });
    expect(await ui.page.evaluate(() => [typeof require, typeof process])).toEqual([
      'undefined',
      'undefined',
    ]);

    const refused = await ui.page.evaluate(async () => {
      const directives = [];
      const both = new Promise((resolve) =>
        document.addEventListener(
          'securitypolicyviolation',
          (event) => directives.push(event.effectiveDirective) === 2 && resolve(),
        ),
      );
      document.head.append(
        Object.assign(document.createElement('script'), { textContent: 'document.title = "ran"' }),
      );
      await fetch(location.href).catch(() => undefined);
      await both;
      return directives.sort();
    });
    expect(refused).toEqual(['connect-src', 'script-src-elem']);
    expect(await ui.page.title()).toBe('Lull');
    await until(() => ui.page.errors.length >= 2);
    await ui.page.reload();
    ui.page.errors.length = 0;
  });

  test('checks every payload', async () => {
    const answers = [
      await request('api', 'jobs.explode', {}),
      await request('api', 'jobs.list', { limit: 'all' }),
      await request('bulk', 'settings.set', { concurrency: 9 }),
      await request('job-ids', { ids: ['one'] }),
      await request('showing', 'everything'),
      await request('choose-path', 'anything'),
      await request('export-jobs', [], 'a file of my choice'),
    ];
    expect(answers.map((answer) => answer.error?.code)).toEqual(answers.map(() => 'bad-input'));
    expect(answers[1].error.message).toMatch(/^limit: /);
  });

  test('answers no other page, even one with the same preload', async () => {
    const files = {
      page: ui.box.write('other.html', '<title>Other</title>'),
      preload: path.join(ROOT, 'dist', 'preload.cjs'),
    };
    const answer = await ui.app.evaluate(async ({ BrowserWindow }, { page, preload }) => {
      const other = new BrowserWindow({ show: false, webPreferences: { preload } });
      await other.loadFile(page);
      return other.webContents
        .executeJavaScript('lull.request("api", "jobs.count", {}).catch(String)')
        .finally(() => other.destroy());
    }, files);
    expect(answer).toMatch(/this page may not call Lull/);
  });

  test('hands only http(s) links to the browser', async () => {
    await ui.app.evaluate(({ shell }) => {
      globalThis.opened = [];
      shell.openExternal = async (url) => void globalThis.opened.push(url);
    });
    for (const url of [`file://${ui.box.home}`, 'javascript:1', 'no address', 'http://127.0.0.1:9/page'])
      await request('open-link', url);
    expect(await ui.app.evaluate(() => globalThis.opened)).toEqual(['http://127.0.0.1:9/page']);
  });

  test("follows the system's theme, and takes the usual keys from a real keyboard", async () => {
    await ui.page.emulateMedia({ colorScheme: null });
    for (const [theme, background] of [
      ['dark', 'rgb(30, 31, 34)'],
      ['light', 'rgb(255, 255, 255)'],
    ]) {
      await ui.app.evaluate(({ nativeTheme }, source) => void (nativeTheme.themeSource = source), theme);
      await until(
        async () =>
          (await ui.page.evaluate(() => getComputedStyle(document.body).backgroundColor)) === background,
        theme,
      );
    }
    await until(() => ui.app.evaluate(({ BrowserWindow }) => BrowserWindow.getFocusedWindow() !== null));
    await ui.desktop.exec('xdotool', 'key', 'ctrl+n');
    await ui.page.getByRole('heading', { name: 'New job' }).waitFor();
    await ui.desktop.exec('xdotool', 'key', 'ctrl+w');
    await until(() => ui.page.isClosed(), 'the window to close');
    await ui.reopen();
  });

  test('at 800×560, with awkward names, every screen fits, shows markup as text, and passes axe in both themes', async () => {
    await resizeWindow(ui.app, 800, 560);
    await ui.box.client.enqueueAll([
      { name: MARKUP, command: ['sh', '-c', 'echo "$0" >&2; exit 1', MARKUP], every: '1h', tags: [MARKUP] },
      {
        name: LONG,
        steps: [{ name: LONG, command: 'echo ::progress 40% Half; exec sleep 600' }],
        tags: [LONG],
      },
      { name: RIGHT_TO_LEFT, remind: RIGHT_TO_LEFT, every: '1d', delay: '1h', needs: { path: `~/${LONG}` } },
    ]);
    const visit =
      (...steps) =>
      async () => {
        for (const step of steps) await (typeof step === 'function' ? step() : ui.sees(step));
      };
    const [button, tab] = [ui.button, ui.tab].map((find) => (name) => () => find(name).click());
    const job = (name) => () => ui.openJob(name);
    const screens = {
      list: visit(`Failed: exit 1: ${MARKUP}`, '40%'),
      selection: visit(() => ui.page.getByRole('grid').press('Space'), button('Snooze')),
      steps: visit(() => ui.button('Clear the selection').click(), job(LONG)),
      reminder: visit(job(RIGHT_TO_LEFT)),
      log: visit(job(MARKUP), tab('Log'), () => ui.sees(MARKUP, ui.page.getByRole('log'))),
      history: visit(tab('History'), 'Duration'),
      form: visit(button('Edit'), 'Every hour', () =>
        ui.page.$$eval('details', (folds) => folds.forEach((fold) => (fold.open = true))),
      ),
      yaml: visit(tab('YAML')),
      timeline: visit(button('Timeline'), 'Asleep'),
      notifications: visit(button('Notifications'), `${MARKUP} failed`),
      general: visit(button('Settings'), 'Jobs at once'),
      categories: visit(tab('Notifications')),
      secrets: visit(tab('Secrets')),
      doctor: visit(tab('Check-up'), 'Check again'),
      about: visit(tab('About'), 'preact'),
      crontab: visit(
        () => ui.choose('Import, export and help', 'Import a crontab…'),
        () => ui.field('Crontab lines').fill(`@daily ${LONG}`),
        'Import 1 job',
      ),
      empty: visit(
        () => ui.press('Escape'),
        () => ui.call('jobs.remove', { all: true }),
        button('Jobs'),
        'Watch a feed',
      ),
    };

    const backgrounds = new Set();
    for (const [name, show] of Object.entries(screens)) {
      await show();
      const faults = await ui.page.evaluate(() => ({
        markup: document.querySelectorAll('img, b').length,
        tooWide: [...document.querySelectorAll('body, main > *, .scroll, .dialog-body')]
          .filter((element) => !element.matches('.hidden') && element.scrollWidth > element.clientWidth + 1)
          .map((element) => element.className),
      }));
      expect.soft(faults, name).toEqual({ markup: 0, tooWide: [] });
      for (const colorScheme of ['light', 'dark']) {
        await ui.page.emulateMedia({ colorScheme });
        backgrounds.add(await ui.page.evaluate(() => getComputedStyle(document.body).backgroundColor));
        expect.soft(await accessibilityFaults(ui.page), `${name}, ${colorScheme}`).toEqual([]);
      }
    }
    expect(backgrounds.size).toBe(2);
  });
});
