import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { CLI, sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

/* These mostly wait for files to stand still, so they run side by side. */

const fileOf = (...jobs) => `jobs:\n${jobs.map((job) => `  - ${job}\n`).join('')}`;
const rare = (name, command = 'true') => `{ name: ${name}, command: "${command}", cron: '0 3 29 2 *' }`;
const call = (box, method, params = {}) => box.client.api.call(method, params);

const hasJobs = (box, ...names) =>
  until(async () => {
    const live = (await box.client.query()).flatMap(({ name, retired }) => (retired ? [] : name));
    expect(live.sort()).toEqual(names);
    return true;
  }, `the jobs ${names}`);

const warns = (box, pattern) =>
  until(async () => {
    expect((await call(box, 'status.get')).warnings.join('\n')).toMatch(pattern);
    return true;
  }, `the warning ${pattern}`);

/** A home on a machine of that name. */
function machine(name, onFinished) {
  const box = sandbox({}, onFinished);
  const preload = box.write('hostname.cjs', `require('node:os').hostname = () => '${name}';`);
  box.env.NODE_OPTIONS = `--require ${preload}`;
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.org'];
  box.git = (folder, ...args) =>
    execFileSync('git', [...identity, '-C', box.path(folder), ...args], { env: box.env, stdio: 'pipe' });
  return box;
}

test.concurrent(
  'edit, push and pull: two machines run exactly their jobs, and keep their history',
  async ({ onTestFinished }) => {
    const desk = machine('desk', onTestFinished);
    const laptop = machine('laptop', onTestFinished);
    const job = (name, more = '') => `{ name: ${name}, command: 'echo "$LULL_JOB $V" >> ~/ran', ${more} }`;
    const publish = (version, ...jobs) => {
      desk.write(
        'dotfiles/jobs.yaml',
        `defaults: { on: { event: tick }, env: { V: ${version} } }\n${fileOf(...jobs)}`,
      );
      for (const args of [
        ['add', '.'],
        ['commit', '-m', 'Edit'],
        ['push', 'origin', 'HEAD'],
      ])
        desk.git('dotfiles', ...args);
    };
    async function tick(box) {
      box.write('ran', '');
      for (const { name } of await box.client.emit('tick')) {
        if (box === laptop) await box.lull('run-due');
        await box.job(name, ({ busy }) => !busy);
      }
      return box.read('ran').trim().split('\n').sort();
    }
    desk.git('.', 'init', '--bare', 'origin');
    desk.git('.', 'clone', 'origin', 'dotfiles');
    publish(1, job('both'), job('tidy'), job('report', 'only: { hostname: desk }'));
    laptop.git('.', 'clone', desk.path('origin'), 'dotfiles');
    await desk.serve();
    await desk.json('link', 'dotfiles/jobs.yaml');
    expect((await laptop.lull('link', 'dotfiles/jobs.yaml')).stdout).toMatch(
      /left out +report +only on desk/,
    );
    expect(await tick(desk)).toEqual(['both 1', 'report 1', 'tidy 1']);
    expect(await tick(laptop)).toEqual(['both 1', 'tidy 1']);

    // Lull is closed on the laptop, where the old job is due when the new file comes.
    laptop.write('ran', '');
    await laptop.client.run('tidy');
    publish(2, job('both'), job('clean'), job('report', 'only: { hostname: laptop }'));
    laptop.git('dotfiles', 'pull');
    await laptop.lull('run-due');
    expect(laptop.read('ran')).toBe('');
    await hasJobs(desk, 'both', 'clean');
    expect(await tick(desk)).toEqual(['both 2', 'clean 2']);
    expect(await tick(laptop)).toEqual(['both 2', 'clean 2', 'report 2']);
    for (const box of [desk, laptop]) {
      expect(await box.client.history('both')).toHaveLength(2);
      expect(await box.client.history('tidy')).toHaveLength(1);
      expect((await box.lull('diff', 'dotfiles/jobs.yaml')).code).toBe(0);
    }

    desk.git('dotfiles', 'checkout', 'HEAD~');
    await hasJobs(desk, 'both', 'report', 'tidy');
    expect(await desk.client.get('report')).toMatchObject({ runCount: 1, busy: false });
  },
);

test.concurrent(
  'a save by rename, half a file, a new symbolic link and an absence retire and start nothing',
  async ({ onTestFinished }) => {
    const box = sandbox({}, onTestFinished);
    const text = (command) =>
      `jobs:\n  - name: a\n    command: ${command}\n    cron: '0 3 29 2 *'\n  - ${rare('b')}\n`;
    const follows = (command) => box.job('a', ({ definition }) => definition.command === command);
    fs.symlinkSync(box.write('repo/jobs.yaml', text('one')), box.path('jobs.yaml'));
    await box.serve();
    await box.json('link', 'jobs.yaml');
    await box.client.pause('b');
    const seen = new Set();
    onTestFinished(
      box.client.observe(
        {},
        (jobs) => jobs.forEach(({ state }) => seen.add(state)),
        () => undefined,
      ),
    );

    // The first part is a valid file, of one job that would run at once.
    const cut = text('two').indexOf('    cron');
    const writer = fs.openSync(box.path('repo/jobs.yaml'), 'w');
    fs.writeSync(writer, text('two').slice(0, cut));
    if (process.platform === 'linux') await warns(box, /is still being written/);
    fs.writeSync(writer, text('two').slice(cut));
    fs.closeSync(writer);
    await follows('two');

    fs.renameSync(box.path('repo'), box.path('away'));
    await warns(box, /cannot read .*jobs.yaml: there is no such file/);
    box.write('away/jobs.yaml', text('three').replace('cron', 'corn'));
    fs.renameSync(box.path('away'), box.path('repo'));
    await warns(box, /jobs.yaml, line 4: job "a": corn/);
    expect((await box.lull('why', 'b')).stdout).toContain('line 4');

    fs.symlinkSync(box.write('other/jobs.yaml', text('four')), box.path('new'));
    fs.renameSync(box.path('new'), box.path('jobs.yaml'));
    await follows('four');
    fs.renameSync(box.write('other/jobs.yaml.tmp', text('five')), box.path('other/jobs.yaml'));
    await follows('five');

    expect((await call(box, 'status.get')).warnings).toEqual([]);
    expect([...seen]).toEqual(['enqueued']);
    expect(await box.client.query()).toMatchObject([{ runCount: 0 }, { paused: true, generation: 0 }]);
  },
);

test.concurrent(
  'a folder is followed, with its globs; two files that name one job are both named',
  async ({ onTestFinished }) => {
    const box = sandbox({}, onTestFinished);
    const fetch = `{ name: 'fetch \${item.name}', foreach: { glob: ~/code/* }, command: 'true', cron: '0 3 29 2 *' }`;
    box.write('code/one/file', '');
    box.write('jobs/code.yaml', fileOf(fetch));
    const first = box.write('jobs/first.yaml', fileOf(rare('a'), rare('b')));
    await box.serve();
    await box.json('link', 'jobs');
    const { id } = await box.client.get('a');

    box.write('code/two/file', '');
    await hasJobs(box, 'a', 'b', 'fetch one', 'fetch two');
    const second = box.write('jobs/second.yaml', fileOf(rare('a', 'second')));
    fs.renameSync(box.path('code'), box.path('away'));
    await warns(
      box,
      new RegExp(`cannot look into .*code, which had 2 jobs[^]*"a" is in both ${first} and ${second}`),
    );
    await hasJobs(box, 'a', 'b', 'fetch one', 'fetch two');

    fs.rmSync(first);
    fs.rmSync(box.path('away/one'), { recursive: true });
    fs.renameSync(box.path('away'), box.path('code'));
    await hasJobs(box, 'a', 'fetch two');
    expect(await box.client.get('a')).toMatchObject({
      id,
      source: second,
      definition: { command: 'second' },
    });
    expect((await call(box, 'status.get')).warnings).toEqual([]);
  },
);

test.concurrent(
  'a linked job is changed only by its file, until it is detached or unlinked',
  async ({ onTestFinished }) => {
    const box = sandbox({}, onTestFinished);
    const file = box.write('jobs.yaml', 'jobs:\n  - { name: a, comand: x }\n');
    await expect(call(box, 'links.add', { path: file })).rejects.toThrow(/line 2/);
    expect((await call(box, 'links.list')).links).toEqual([]);
    box.write('jobs.yaml', fileOf(rare('a'), rare('b'), '{ name: once, command: "true" }'));
    await call(box, 'links.add', { path: file });
    await box.lull('run-due');
    expect(await call(box, 'jobs.prune')).toMatchObject({ jobs: 0 });

    const mine = { name: 'a', command: 'mine', cron: '0 3 29 2 *' };
    await expect(box.client.remove('a')).rejects.toThrow(/follows the linked file/);
    await expect(box.client.enqueue(mine, { ifExists: 'update' })).rejects.toThrow(/follows the linked file/);
    const other = box.write('other.yaml', fileOf(rare('a')));
    for (const command of ['apply', 'link'])
      expect((await box.lull(command, other)).stderr).toContain(`${file} and ${other}`);

    await box.json('unlink', '--job', 'a');
    await box.client.enqueue(mine, { ifExists: 'update' });
    box.write('jobs.yaml', fileOf(rare('a', 'new'), rare('b', 'new'), '{ name: once, command: "true" }'));
    expect((await box.json('link')).links).toMatchObject([{ jobs: 2, detached: ['a'] }]);
    expect((await call(box, 'jobs.export')).jobs.map(({ command }) => command)).toEqual([
      'mine',
      'new',
      'true',
    ]);

    expect((await box.json('apply', file)).warnings).toContainEqual(expect.stringContaining('by hand'));
    expect((await call(box, 'links.list')).links).toMatchObject([{ jobs: 3, detached: [] }]);
    await call(box, 'links.detach', { job: 'a' });

    box.write('jobs.yaml', 'jobs:\n');
    const { checks } = await call(box, 'doctor.run');
    expect(checks.find(({ name }) => name === 'linked files')).toMatchObject({ status: 'warning' });
    await box.json('unlink', '--prune');
    await hasJobs(box, 'a');
    expect((await call(box, 'status.get')).warnings).toEqual([]);
  },
);

test.concurrent(
  'a second link to one file, an empty folder and a retired job each get words that fit',
  async ({ onTestFinished }) => {
    const box = sandbox({ EDITOR: 'false' }, onTestFinished);
    const said = async (...args) => (await box.start(args).done).stderr;
    const file = box.write('dotfiles/jobs.yaml', fileOf(rare('a')));
    await box.json('link', file);
    expect(await said('link', box.path('dotfiles'))).toContain(
      `dotfiles cannot be linked: ${file} is linked already; unlink`,
    );
    fs.mkdirSync(box.path('empty'));
    expect(await said('link', box.path('empty'))).toContain('has no job for this machine yet');
    await box.json('unlink', file, '--prune');
    expect(await said('edit', 'a')).toContain(`"a" is retired; put it back in ${file}`);
  },
);

test.concurrent('an export into a linked file retires none of its jobs', async ({ onTestFinished }) => {
  const box = sandbox({}, onTestFinished);
  await box.json('link', box.write('jobs.yaml', fileOf(rare('a'), rare('b'))));
  const exportTo = (names) =>
    spawnSync('sh', ['-c', `"$0" "$1" export ${names} > jobs.yaml`, process.execPath, CLI], {
      cwd: box.home,
      env: box.env,
      encoding: 'utf8',
    });
  expect(exportTo('a')).toMatchObject({ status: 2, stderr: expect.stringContaining('lacks 1 job of it') });
  await box.lull('link');
  await hasJobs(box, 'a', 'b');
  expect(exportTo('').status).toBe(0);
  expect((await box.lull('link')).code).toBe(0);
  await hasJobs(box, 'a', 'b');
});
