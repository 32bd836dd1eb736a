import fs from 'node:fs';
import path from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { MINUTE } from '../../main/base/units.js';
import { reportText } from '../../main/words/self-test.js';
import { httpServer } from '../support/http-server.js';
import { WORK_WITH_PROGRESS } from '../support/progressing.js';
import { until } from '../support/until.js';
import { RELEASE, logIn } from './login.js';

const GALLERY = process.env.LULL_GALLERY;
export const CHOICES = [
  'Monday',
  'Tuesday',
  'Wednesday',
  'Thursday',
  'Friday',
  'Saturday',
  'Sunday',
  'Never',
];

const textsOf = (words) => words.map(({ text }) => text);
/** Text that was read from pixels may differ in case and spaces. */
const loosely = (text) => text.replaceAll(' ', '').toLowerCase();
const matching = (words, wanted) => {
  const found = words.findLast(({ text }) =>
    typeof wanted === 'string'
      ? loosely(text) === loosely(wanted)
      : RegExp(loosely(wanted.source)).test(loosely(text)),
  );
  if (!found) throw new Error(`the screen has: ${textsOf(words).join(' | ')}`);
  return found;
};

/** What a person does on either desktop, with the real pointer and keyboard. */
function person(ui, name) {
  return {
    /** Waits for a pop-up with these words in it, and gives all that it says. */
    seesPopUp: (...wanted) =>
      until(
        async () => {
          const words = await ui.popUp();
          return wanted.every((each) => matching(words, each)) && textsOf(words);
        },
        `a pop-up with ${wanted.join(', ')}`,
      ),
    /** GNOME does not open a banner that comes up under the pointer, nor show one to a user who is away. */
    moveAway: () => ui.xdotool('mousemove', 20, 500, 'mousemove', 30, 500),
    async press(label) {
      await ui.click(async () => matching(await ui.popUp(), label), `${label} in a pop-up`);
      await ui.moveAway();
    },
    sees: (text) => until(async () => matching(await ui.words(), text), `${text} on the screen`),
    choose: (text) => ui.click(async () => matching(await ui.words(), text), `${text} on the screen`),
    openMenu: () => ui.click(async () => (await ui.trayIcons())[0], 'the icon', 3),
    type: (text) => ui.xdotool('type', '--delay', 40, text),
    enter: () => ui.xdotool('key', 'Return'),
    async picture(subject) {
      if (!GALLERY) return;
      fs.mkdirSync(GALLERY, { recursive: true });
      await ui.screenshot(path.join(GALLERY, `${name}-${RELEASE}-${subject}.png`));
    },
  };
}

function trayTests(ui) {
  test('the icon comes to a panel that starts after Lull, and comes back with it', async () => {
    await ui.setTray(false);
    await ui.box.startApp('--hidden');
    await ui.box.finish({ name: 'early', command: 'true', notify: 'never' });
    for (const again of [false, true]) {
      if (again) await ui.setTray(false);
      await ui.setTray(true);
      await until(async () => (await ui.trayIcons()).length === 1, 'one icon');
      await ui.trayEntry(/^All jobs/, /^early — Succeeded/);
    }
  });

  test.each(Object.keys(WORK_WITH_PROGRESS))("the tray's Cancel ends a %s at the first try", async (kind) => {
    ui.box.env.LULL_SECRETS = 'file';
    await ui.box.startApp('--hidden');
    await ui.box.client.enqueue({ name: kind, notify: 'never', ...(await WORK_WITH_PROGRESS[kind](ui.box)) });
    await ui.box.job(kind, ({ progress }) => progress?.fraction);
    await ui.trayEntry(/ — Running/);
    await ui.openMenu();
    await ui.choose(RegExp(`^${kind} — Running`));
    await ui.reopenSubmenu?.();
    // A person's pace.
    await ui.xdotool('sleep', 2);
    await ui.choose('Cancel');
    await ui.box.job(kind, ({ state }) => state === 'cancelled');
  });

  test("the tray's menu shows names as text, runs a job and quits", async () => {
    const app = await ui.box.startApp('--hidden');
    const name = 'my_<b>R&D';
    await ui.box.client.enqueue({ name, command: 'true', delay: '1h', notify: 'never' });
    await ui.trayEntry(/R&+D — Runs/);
    await ui.openMenu();
    await ui.choose(/^my_<b>R&D — Runs/);
    await ui.reopenSubmenu?.();
    await ui.sees('Run now');
    await ui.picture('menu');
    await ui.choose('Run now');
    await ui.box.job(name, ({ state }) => state === 'succeeded');
    await ui.trayEntry(/^All jobs/, /Succeeded/);
    await ui.openMenu();
    await ui.choose('Quit');
    expect(await app.exited).toBe(0);
  });
}

function notificationTests(ui) {
  test('a failure shows its text as text, Retry says what it waits for, and Open log opens the window', async () => {
    const app = await ui.box.startApp('--hidden');
    const name = '<b>R&D';
    await ui.box.finish({ name, command: 'echo "<i>a</i> &amp;" >&2; exit 1', needs: { power: 'ac' } });
    await ui.setPower('battery');
    await ui.seesPopUp(`${name} failed`, /exit 1: <i>a<\/i> &amp;/, 'Retry', 'Open log');
    await ui.picture('failure');
    await ui.box.job(name, ({ needs }) => needs[0].status === 'unmet');
    await ui.press('Retry');
    await ui.seesPopUp(`${name} is waiting to run`, /Waiting for mains power/);
    await ui.moveAway();
    await ui.setPower('ac');
    // Looking earlier would put the pointer back on the old pop-up, and the new one would come up under it.
    await ui.box.job(name, ({ state }) => state === 'failed');
    await ui.seesPopUp(`${name} failed`);
    await ui.press('Open log');
    await (await app.window()).getByRole('heading', { name, exact: true }).waitFor();
  });

  test('a reminder is snoozed, and a click on it opens its job', async () => {
    const app = await ui.box.startApp('--hidden');
    await ui.box.finish({ name: 'water', remind: 'Water the plants' });
    await ui.press('Snooze');
    await ui.box.job('water', (job) => job.snoozedUntil);
    await ui.box.client.run('water');
    await ui.press('Water the plants');
    await (await app.window()).getByRole('heading', { name: 'water', exact: true }).waitFor();
  });

  test('long work shows its progress in one notification, whose Cancel ends the run', async () => {
    await ui.box.startApp('--hidden');
    await ui.call('settings.set', { notifications: { progress: { urgency: 'normal' } } });
    const command =
      'echo "::progress 10% Copying"; until [ -e ~/go ]; do sleep 0.2; done; echo "::progress 60% Copying"; sleep 600';
    await ui.box.client.enqueue({ name: 'copy', every: '1h', longRunning: true, command });
    await ui.seesPopUp('copy is running', /10% . Copying/);
    ui.box.write('go', '');
    expect((await ui.seesPopUp(/60% . Copying/)).join()).not.toContain('10%');
    await ui.picture('progress');
    await ui.box.client.api.call('jobs.cancel', { names: ['copy'] });
    await until(async () => !(await ui.popUp()).length, 'the pop-up to go');
    await ui.moveAway();
    // GNOME 43 has Cancel only until the first change.
    await ui.box.client.enqueue({ name: 'steady', every: '1h', longRunning: true, command: 'sleep 600' });
    await ui.press('Cancel');
    await ui.box.job('steady', ({ recent }) => recent[0] === 'cancelled');
  });

  /** Each kind that needs only one run, with what its pop-up says. */
  const KINDS = [
    [{ name: 'sync', command: 'true' }, 'sync succeeded'],
    [{ name: 'backup', command: 'false' }, 'backup failed'],
    [{ name: 'copy', command: 'exit 24', exit: { warning: [24] } }, 'copy succeeded, with a warning'],
    [{ name: 'break', remind: 'Stand up' }, 'Stand up'],
    [{ name: 'ask', remind: { text: 'Prune?', choices: ['Yes', 'No'] } }, 'Prune?'],
    [
      { name: 'disk', command: 'true', every: '1h', overdue: '2s', needs: { path: '/missing' } },
      'disk is overdue',
    ],
  ];
  for (const sender of ['the app', 'run-due'])
    test(`each kind pops up from ${sender}`, async () => {
      const { box } = ui;
      let items = '';
      const feed = await httpServer((_request, response) =>
        response.end(`<rss version="2.0"><channel><title>t</title>${items}</channel></rss>`),
      );
      await box.json('settings', 'set', 'notifications.success.urgency=normal');
      if (sender === 'the app') await box.startApp('--hidden');
      const letRun = () => sender === 'run-due' && box.json('run-due');
      async function add(...jobs) {
        const { code, stderr } = await box.start(['apply', '-'], { input: JSON.stringify({ jobs }) }).done;
        if (code) throw new Error(stderr);
        await letRun();
      }
      async function shows(text) {
        const words = await ui.seesPopUp(text);
        if (sender === 'run-due') expect(words.join()).not.toMatch(/Retry|Snooze|Open ?log|Yes/);
        await ui.clear();
        await ui.moveAway();
      }
      for (const [job, text] of KINDS) {
        await add(job);
        if (job.overdue)
          await until(async () => (await box.json('show', job.name)).health === 'overdue').then(letRun);
        await shows(text);
      }
      await add({ name: 'feed', watch: feed.url, every: '1d', notify: 'always' });
      await shows('feed succeeded');
      items = '<item><guid>1</guid><title>Version 2</title></item>';
      await box.json('run', 'feed').then(letRun);
      await shows(/new: Version 2/);
      await add(...['a', 'b', 'c', 'd'].map((name) => ({ name, command: 'false' })));
      await shows(/jobs: 4 failed/);
    });
}

function signalTests(ui, shell) {
  test('a job that needs an idle user starts once the pointer rests, and input ends the idleness', async () => {
    await ui.box.startApp('--hidden');
    const idleSeconds = async () => (await ui.call('signals.get')).idleSeconds;
    await ui.xdotool('mousemove_relative', 5, 5);
    const restedAt = Date.now();
    await ui.box.finish({ name: 'quiet', command: 'true', needs: { idle: '5s' }, notify: 'never' });
    const [{ start }] = await ui.box.client.history('quiet');
    expect(Date.parse(start) - restedAt).toBeGreaterThan(4000);
    await until(
      async () => (await ui.xdotool('mousemove_relative', 1, 0), [0, 1].includes(await idleSeconds())),
    );
  });

  test('the self-test passes; a secret goes into the keyring, and once that is locked, a job gets it through the dialog', async () => {
    const { box } = ui;
    const keyring = await ui.startKeyring('sesame');
    box.onClose(() => keyring.stop());
    const report = JSON.parse((await box.lull('doctor', '--self-test', '--json')).stdout);
    console.log(reportText(report));
    // Its root has no scheduler and no power profiles. On X11, Plasma tells idle time only from its session manager.
    expect(report.steps.flatMap(({ name, result }) => (result === 'passed' ? [] : name))).toEqual([
      ...(shell.name === 'plasma' ? ['idle'] : []),
      'power saving',
      'wake-up',
    ]);
    expect(report.steps.find(({ name }) => name === 'secret').message).toContain('Secret Service');
    await ui.seesPopUp(/self-test has ended/);
    await ui.clear();

    await box.startApp('--hidden');
    await ui.call('secrets.set', { name: 'KEY', value: 'pä"ss' });
    expect(JSON.parse(box.read('state/secrets.json'))).toEqual({ KEY: { receipt: '' } });
    const job = (name) => ({
      name,
      command: `printf %s "$KEY" > ~/${name}`,
      env: { KEY: '${secret:KEY}' },
      notify: 'never',
    });
    await box.finish(job('open'));
    await keyring.lock();
    await box.client.enqueue(job('locked'));
    await ui.sees(keyring.asks);
    await ui.picture('keyring');
    expect(box.exists('locked')).toBe(false);
    await ui.type('sesame').then(ui.enter);
    await box.client.wait('locked', { timeoutMs: MINUTE });
    expect([box.read('open'), box.read('locked')]).toEqual(['pä"ss', 'pä"ss']);
  });
}

/** There a program cannot take the focus or see input for itself. */
function waylandTests(ui, { idleSource, leavesWindowBehind }) {
  const lulls = async () => (await ui.windows()).filter(({ app }) => app === 'lull');
  const hasFocus = ({ pid }) =>
    until(async () => {
      const windows = await ui.windows();
      if (windows.find((window) => window.hasFocus)?.pid !== pid) throw new Error(JSON.stringify(windows));
      return true;
    }, `the focus in process ${pid}`);
  /** The compositor gives the focus before the first frame. The page is white under its toolbar, and no wallpaper is. */
  const isDrawn = () =>
    until(async () => {
      const [{ x, y }] = await lulls();
      const crop = ['-crop', `1x1+${x + 8}+${y + 140}`, '-depth', '8'];
      return (await ui.exec('import', '-silent', '-window', 'root', ...crop, 'txt:-')).includes('#FFFFFF');
    }, 'the page on the screen');
  async function workElsewhere() {
    await hasFocus(ui.box.launch(ui.otherProgram));
    // Input makes the desktop guard its focus.
    await ui.type('busy');
  }
  const WAYS_IN = {
    async 'the tray'() {
      await ui.trayEntry('Open Lull');
      await ui.openMenu();
      await ui.choose('Open Lull');
    },
    async 'a notification'() {
      await ui.box.finish({ name: 'backup', command: 'false' });
      await ui.press('Open log');
    },
  };
  for (const [way, open] of Object.entries(WAYS_IN)) {
    test(`${way} opens a native window, in front of the program in use`, async () => {
      const app = await ui.box.startApp('--hidden');
      await workElsewhere();
      await open();
      await hasFocus(app);
      await isDrawn();
      expect(await lulls()).toMatchObject([{ title: 'Lull', isNative: true }]);
    });

    test.skipIf(leavesWindowBehind)(
      `${way} brings back a window that is behind another program's`,
      async () => {
        const app = await ui.box.startApp('--hidden');
        await ui.clickTray('Open Lull');
        const page = await app.window();
        await hasFocus(app);
        await workElsewhere();
        await open();
        await hasFocus(app);
        await until(() => page.evaluate(() => document.hasFocus()), 'the page to have the keyboard');
        await isDrawn();
        await ui.picture(`window-from-${way.split(' ')[1]}`);
      },
    );
  }

  test.each(['the app', 'lull serve'])(
    'under %s, an idle job waits while someone types, starts when they stop, and stops when they return',
    async (owner) => {
      const { box } = ui;
      await workElsewhere();
      const whileTyping = (probe) => until(async () => (await ui.type('a'), probe()), String(probe));
      await (owner === 'the app' ? box.startApp('--hidden') : box.serve());
      await ui.type('a');
      await box.client.enqueue({ name: 'quiet', command: 'exec sleep 600', needs: { idle: '6s' } });
      const addedAt = Date.now();
      await whileTyping(() => Date.now() - addedAt > 8000);
      const restedAt = Date.now();
      expect(await box.client.get('quiet')).toMatchObject({ state: 'enqueued' });
      expect(await box.client.history('quiet')).toEqual([]);
      await box.job('quiet', ({ state }) => state === 'running');
      expect((await ui.call('signals.get')).sources.idle).toBe(idleSource);
      await whileTyping(async () => (await box.client.get('quiet')).state === 'enqueued');
      const runs = await box.client.history('quiet');
      expect(runs).toMatchObject([{ stopReason: 'idle' }]);
      expect(Date.parse(runs[0].start) - restedAt).toBeGreaterThan(5000);
    },
  );
}

/**
 * Like `describe`, around a login to the one of `shells` that was asked for: what must hold on every real desktop, and
 * then `body`'s own tests.
 */
export function describeRealDesktop(shells, body) {
  const shell = shells.find(({ name }) => name === process.env.LULL_TEST_SYSTEM) ?? shells[0];
  describe.runIf(process.env.LULL_TEST_SYSTEM === shell.name)(
    `on ${shell.name}, Debian ${RELEASE}`,
    { timeout: 5 * MINUTE },
    () => {
      const ui = { call: (method, params = {}) => ui.box.client.api.call(method, params) };
      beforeAll(async () => void Object.assign(ui, await logIn(shell), person(ui, shell.name)), 30 * MINUTE);
      beforeEach(async () => {
        await Promise.all([ui.reset(), ui.setTray(true)]);
        await ui.clear();
        await ui.moveAway();
        ui.box = await ui.sandbox();
      });
      afterEach(async ({ task }) => {
        if (task.result.state === 'fail')
          await ui.picture(`failed-${task.name.replace(/\W+/g, '-').slice(0, 40)}`);
        await ui.xdotool('key', 'Escape', 'Escape');
        await ui.box.close();
      });
      afterAll(() => ui.close?.());
      trayTests(ui);
      notificationTests(ui);
      signalTests(ui, shell);
      if (shell.session === 'wayland') waylandTests(ui, shell);
      body(ui);
    },
  );
}
