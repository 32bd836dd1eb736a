import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { isAlive } from '../support/processes.js';
import { until } from '../support/until.js';
import { answerDialogs, describeWindow } from '../support/window.js';

const URL = 'http://127.0.0.1:9/';
const ONCE_LATER = { at: '2099-01-01T09:00:00' };

/** Each kind of work: what is typed into the form, and the entry that it must make. */
const KINDS = [
  ['Script', { Script: '~/work.ts' }, { script: '~/work.ts' }],
  [
    'Watch',
    { Address: URL, Items: 'data.list', 'Identified by': 'key' },
    { watch: { url: URL, select: 'data.list', id: 'key' } },
  ],
  ['Reminder', { 'Remind me to': 'Stretch', Link: URL }, { remind: { text: 'Stretch', url: URL } }],
  ['Request', { Address: URL }, { http: { url: URL } }],
  ['Download', { Address: URL, 'Save as': '~/file' }, { download: { url: URL, to: '~/file' } }],
  ['Upload', { Address: URL, File: '~/file' }, { upload: { url: URL, file: '~/file' } }],
];

const EVERY_KEY = {
  name: 'everything',
  steps: [
    {
      name: 'a',
      command: ['echo', 'two words', '007'],
      env: { A: '1.10', B: 'x\ny' },
      stdin: 'in',
      shell: '/bin/sh',
      leftovers: 'stop',
    },
    {
      name: 'b',
      after: ['a'],
      merge: 'array',
      timeout: '5m',
      http: {
        url: URL,
        method: 'POST',
        query: { q: 'on' },
        json: { n: [1, null] },
        expect: [200, 204],
        headers: { X: 'y' },
        auth: { basic: { user: 'u', password: 'p' } },
      },
    },
  ],
  cwd: '~',
  input: { deep: { yes: true } },
  cron: '5 4 * * 1,3,0',
  timezone: 'Europe/Berlin',
  on: ['ac', { files: ['~/in/*'], quiet: '5s' }, { event: 'deploy' }],
  needs: {
    power: 'ac',
    battery: 30,
    network: 'not-roaming',
    wifi: ['Home, upstairs'],
    idle: '5m',
    storage: '2GB',
    path: '~/disk',
  },
  retry: { times: 2, backoff: 'linear', delay: '1m' },
  ...{
    longRunning: true,
    expedited: 'drop',
    queue: 'q',
    whenLost: 'finish',
    whenInterrupted: 'rerun',
    missed: 'skip',
  },
  ...{ notify: 'change', overdue: '2d', keep: '50 runs', paused: true, tags: ['a, b', 'c'] },
};

describeWindow('the editor', (ui) => {
  async function fill(fields, within = ui.page) {
    for (const [label, text] of Object.entries(fields))
      await within.getByLabel(label, { exact: true }).and(ui.page.getByRole('textbox')).fill(text);
  }
  async function begin(fields) {
    await ui.button('New job').click();
    await fill(fields);
  }
  async function saved(name) {
    await ui.button('Save').click();
    await ui.page.getByRole('heading', { name, exact: true }).waitFor();
    return (await ui.box.client.get(name)).definition;
  }
  async function onceLater() {
    await ui.field('Runs').selectOption('Once, at a set time');
    await fill({ At: '2099-01-01 9am' });
  }
  const noteOf = async (label) => {
    const field = ui.field(label).and(ui.page.locator('[aria-invalid=true]'));
    return ui.page.locator(`[id="${await field.getAttribute('aria-describedby')}"]`).innerText();
  };

  test('makes every kind of work', async () => {
    for (const [name, fields, work] of KINDS) {
      await begin({ Name: name, Command: 'left behind' });
      await ui.page.getByRole('radio', { name }).check();
      await fill(fields);
      await onceLater();
      expect(await saved(name)).toEqual({ name, ...work, ...ONCE_LATER });
    }
  });

  test('makes steps, whose links follow a new name', async () => {
    await begin({ Name: 'chain' });
    await ui.page.getByRole('radio', { name: 'Steps' }).check();
    await ui.button('Add step').click();
    const step = (number) => ui.page.getByRole('group', { name: `Step ${number}` });
    await fill({ Step: 'dump', Command: "echo 'a b'" }, step(1));
    await step(1).getByLabel('Run it through the shell').uncheck();
    await fill({ Step: 'send', Command: 'true' }, step(2));
    await onceLater();
    expect((await saved('chain')).steps).toEqual([
      { name: 'dump', command: ['echo', 'a b'] },
      { name: 'send', command: 'true', after: ['dump'] },
    ]);
  });

  test('previews a preset, picks a folder, and sets rare keys', async () => {
    await begin({ Name: 'office', Command: 'true' });
    await ui.button('Weekdays').click();
    await fill({ At: '8:30' });
    await ui.page.getByLabel('fri', { exact: true }).uncheck();
    await ui.sees(/At 08:30, only on Monday, Tuesday, Wednesday, and Thursday/);
    expect(await ui.page.getByRole('list', { name: 'Next runs' }).getByText('08:30').count()).toBe(5);
    await answerDialogs(ui.app, ui.box.home);
    await ui.button('Choose: Folder').click();
    await until(async () => (await ui.field('Folder').inputValue()) === ui.box.home);
    await ui.page.getByText('Environment and input').click();
    await ui.button('Add variable').click();
    await ui.page.keyboard.type('MODE');
    await ui.press('Tab');
    await ui.page.keyboard.type('fast');
    await ui.page.getByText('More about timing').click();
    await ui.button('Add trigger').click();
    await ui.page.getByRole('combobox', { name: 'When' }).selectOption('The computer wakes');
    await ui.field('Try again').check();

    expect(await saved('office')).toEqual({
      name: 'office',
      command: 'true',
      cwd: ui.box.home,
      env: { MODE: 'fast' },
      cron: '30 8 * * 1,2,3,4',
      on: ['resume'],
      retry: {},
    });
  });

  test('puts each error beside its field, and saves nothing', async () => {
    await ui.box.client.enqueue({ name: 'taken', command: 'true', delay: '1h' });
    await begin({ Name: 'taken', Every: '15' });
    expect(await noteOf('Every')).toMatch(/"15" needs a unit/);
    await ui.button('Save').click();
    expect(await noteOf('Command')).toBe('Must not be empty');

    await ui.page.getByText('Environment and input').click();
    await fill({ Every: '15m', Command: 'echo new', Input: '{ oops' });
    await ui.button('Save').click();
    expect(await noteOf('Input')).toMatch(/not JSON/);
    await fill({ Input: '' });
    await ui.button('Save').click();
    expect(await noteOf('Name')).toBe('Another job has this name');
    expect((await ui.call('jobs.export')).jobs).toEqual([{ name: 'taken', command: 'true', delay: '1h' }]);
  });

  test('does not call a field empty that has just been filled', async () => {
    await begin({ Every: '15' });
    await noteOf('Every');
    await ui.field('Name').evaluate((field) => {
      window.nameWasRefused = false;
      new MutationObserver(() => (window.nameWasRefused ||= field.ariaInvalid === 'true')).observe(field, {
        attributes: true,
      });
    });
    await fill({ Name: 'filled', Every: '15m' });
    await ui.field('Every').and(ui.page.locator('[aria-invalid=false]')).waitFor();
    expect(await ui.page.evaluate(() => window.nameWasRefused)).toBe(false);
  });

  test('loses no key between form and YAML, and renames', async () => {
    const { id } = await ui.box.client.enqueue(EVERY_KEY);
    const { definition } = await ui.box.client.get(id);
    await ui.openJob('everything');
    await ui.button('Edit').click();
    await fill({ Name: 'renamed' });
    await ui.tab('YAML').click();
    const yaml = ui.field('The job as YAML');
    const text = await yaml.inputValue();
    expect(parse(text).name).toBe('renamed');

    await yaml.fill(`${text}evry: 1h\n`);
    await ui.tab('Form').click();
    await ui.sees('did you mean "every"?');
    await ui.button(`Line ${text.split('\n').length}`).waitFor();
    await yaml.fill(text.replace('queue: q', 'QUEUE: other'));
    await ui.tab('Form').click();
    expect(await ui.field('Queue').inputValue()).toBe('other');

    expect(await saved('renamed')).toEqual({ ...definition, name: 'renamed', queue: 'other' });
    expect((await ui.box.client.get('renamed')).id).toBe(id);
  });

  test('a test run shows its output, and leaves nothing behind', async () => {
    await begin({ Name: 'trial', Command: 'echo $$ > trial; echo it works; exec sleep 600' });
    await ui.button('Test run').click();
    await ui.sees('it works', ui.page.getByRole('log'));
    await ui.press('Escape');
    await until(async () => (await ui.call('jobs.count')).count === 0);
    await until(() => !isAlive(Number(ui.box.read('trial'))));
    expect(await ui.field('Name').inputValue()).toBe('trial');

    await ui.button('Test run').click();
    await ui.sees('it works', ui.page.getByRole('log'));
    await ui.reopen();
    await ui.sees('No jobs yet');
  });

  test('keeps unsaved changes when it is left, and when the window closes', async () => {
    await begin({ Name: 'half done' });
    await ui.button('Timeline').click();
    await ui.button('Continue editing').click();
    await fill({ Command: 'echo the rest' });
    await ui.reopen();
    await ui.button('Continue editing').click();
    expect([await ui.field('Name').inputValue(), await ui.field('Command').inputValue()]).toEqual([
      'half done',
      'echo the rest',
    ]);

    await ui.button('Cancel').click();
    await ui.sees('Discarded');
    expect(await ui.button('Continue editing').count()).toBe(0);
  });

  test('opens each example, valid and unsaved', async () => {
    const { templates } = await ui.call('templates.list');
    expect(templates.length).toBeGreaterThanOrEqual(6);
    for (const { title, jobs } of templates.filter((one) => one.jobs.length === 1)) {
      await ui.button('New job').click();
      await ui.choose('Start from an example', title);
      await ui.tab('YAML').click();
      const yaml = await ui.field('The job as YAML').inputValue();
      expect([(await ui.call('jobs.preview', { yaml })).definition]).toEqual(jobs);
      await ui.button('Cancel').click();
    }
    expect(await ui.call('jobs.count')).toEqual({ count: 0 });
  });

  test.each([
    {
      name: 'backup',
      command: 'restic backup data',
      tool: 'restic',
      exit: { warning: [3] },
      stop: { signal: 'INT', wait: '1m' },
      stall: '30m',
      priority: 'low',
      on: [{ mounted: { label: 'Backup' } }, { event: 'go', each: true }],
      grace: '1m',
      whenUnknown: 'wait',
      ping: URL,
      pingMethod: 'POST',
      needs: {
        mounted: '/mnt/backup',
        hours: '22:00-07:00',
        vpn: false,
        cpu: '30%',
        powerSaver: false,
        check: 'true',
      },
      hooks: { before: 'echo stop', finally: ['echo start', { http: URL }] },
    },
    {
      name: 'pages',
      watch: { url: URL, cookies: true, pages: { cursor: 'next', param: 'after', max: 5 } },
      ...ONCE_LATER,
    },
    { name: 'resumed', upload: { url: URL, file: '~/file', protocol: 'tus', limit: '1MB/s' }, ...ONCE_LATER },
    { name: 'question', remind: { text: 'Prune?', choices: ['Yes', 'No'] }, ...ONCE_LATER },
  ])('the form shows the job "$name", and saves it as it was', async (job) => {
    const { id } = await ui.box.client.enqueue(job);
    const { definition } = await ui.box.client.get(id);
    await ui.openJob(job.name);
    await ui.button('Edit').click();
    await ui.page.getByLabel('Name', { exact: true }).first().fill('renamed');
    await ui.button('Save').click();
    await ui.button('Edit').waitFor();
    expect((await ui.box.client.get(id)).definition).toEqual({ ...definition, name: 'renamed' });
  });

  test('an example of several jobs adds them all, paused', async () => {
    await ui.button('New job').click();
    await ui.choose('Start from an example', 'Ask before pruning (adds 2 paused jobs)');
    await ui.sees('prune if asked');
    expect((await ui.call('jobs.list', {})).jobs.map(({ paused }) => paused)).toEqual([true, true]);
  });
});
