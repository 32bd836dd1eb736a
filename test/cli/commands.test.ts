import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { COMMANDS } from '../../main/cli/registry.js';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const names = async (box, ...flags) => (await box.json('ls', ...flags)).jobs.map((job) => job.name);

const FILE = `jobs:
  - { name: backup, command: "echo saved", every: 6h, flex: 1h, needs: { power: ac }, tags: [home], retry: 2 }
  - { name: dump, command: [touch, db.sql], cwd: ., delay: 1h, tags: [db] }
  - { name: upload, command: "true", after: [dump], tags: [db, home], paused: true }
  - { name: expenses, remind: "Log today's expenses", cron: "0 22 * * *" }
`;

describe.each([
  ['with an owner', served],
  ['with none', sandbox],
])('%s', (_case, open) => {
  test('apply, ls, pause, resume, snooze, cancel, rm, prune and export', async () => {
    const box = await open();
    const file = box.write('jobs.yaml', FILE);
    expect((await box.json('apply', file, '--dry-run')).jobs).toHaveLength(4);
    expect(await names(box)).toEqual([]);
    const { jobs } = await box.json('apply', file);
    expect(jobs[1]).toMatchObject({
      id: 2,
      name: 'dump',
      state: 'enqueued',
      paused: false,
      tags: ['db'],
      nextRunAt: expect.stringMatching(/Z$/),
      output: null,
      progress: null,
    });
    expect((await box.json('apply', file)).jobs).toEqual(
      jobs.map((job) => ({ ...job, change: 'unchanged' })),
    );

    expect(await names(box, '--tag', 'db', '--tag', 'home', '--state', 'enqueued')).toEqual([
      'backup',
      'dump',
    ]);
    expect((await box.json('pause', '--tag', 'home')).jobs.map((job) => job.paused)).toEqual([true, true]);
    expect((await box.lull('why', 'backup')).stdout).toMatch(/^Paused\n {2}✓ mains power/);

    const other = sandbox();
    const exported = (await box.lull('export')).stdout;
    await other.start(['apply', '-'], { input: exported }).done;
    expect((await other.lull('export')).stdout).toBe(exported);
    expect(exported).toContain(`cwd: ${box.home}\n`);

    await box.json('resume', '--all');
    expect((await box.json('snooze', 'dump', '2040-01-01 09:00')).jobs[0].nextRunAt).toBe(
      '2040-01-01T09:00:00.000Z',
    );
    const snoozedAt = Date.now();
    const { nextRunAt } = (await box.json('snooze', 'dump', '--for', '1h30')).jobs[0];
    expect(Date.parse(nextRunAt) - 90 * 60_000).toSatisfy((time) => time >= snoozedAt && time <= Date.now());
    expect((await box.json('snooze', 'dump', '--clear')).jobs[0].nextRunAt).toBe(jobs[1].nextRunAt);
    await box.json('cancel', 'dump');
    expect(await names(box, '--state', 'cancelled')).toEqual(['dump', 'upload']);
    expect(await box.json('prune')).toEqual({ jobs: 2, runs: 0 });
    await box.json('rm', 'backup');
    expect(await names(box)).toEqual(['expenses']);
  });

  test('an override holds a job, and says so', async () => {
    const box = await open();
    expect(await box.json('signals', 'set', 'power=battery', 'battery=64')).toMatchObject({
      power: 'battery',
      battery: 64,
    });
    await box.json('add', 'backup', '--power', 'ac', '--', 'true');
    expect((await box.json('why', 'backup')).reason).toBe(
      'Waiting for mains power (on battery, 64%); you have overridden power',
    );
    expect((await box.json('signals', 'clear')).overrides).toEqual({});
  });

  test('run, wait, history and logs', async () => {
    const box = await open();
    await box.json(
      'add',
      'a',
      '--delay',
      '1h',
      '--env',
      'WHO=you',
      '--',
      'echo "hello $WHO from $PWD"; exit 3',
    );
    expect((await box.json('run', 'a')).name).toBe('a');
    expect(await box.lull('wait', 'a')).toMatchObject({
      code: 1,
      stdout: `a failed: exit 3: hello you from ${box.home}\n`,
    });
    expect((await box.json('history', 'a')).runs).toMatchObject([
      {
        job: 'a',
        attempt: 1,
        result: 'failed',
        stopReason: null,
        missed: 0,
        end: expect.stringMatching(/Z$/),
      },
    ]);
    expect((await box.lull('logs', 'a')).stdout).toBe(`hello you from ${box.home}\n`);
    await until(async () => (await box.client.api.call('status.get', {})).role !== 'run-due');
  });

  test('a job says whether it only lacks a scheduler, and wait starts one for its parent', async () => {
    const box = sandbox();
    await box.client.enqueueAll([
      { name: 'due', command: 'true' },
      { name: 'child', command: 'true', after: 'due' },
      { name: 'later', command: 'true', delay: '1h' },
      { name: 'paused', command: 'true', paused: true },
      { name: 'needy', command: 'true', needs: { path: '/no/such/folder' } },
    ]);
    const awaiting = async () =>
      (await box.json('ls')).jobs.filter((job) => job.awaitsScheduler).map((job) => job.name);
    expect((await awaiting()).sort()).toEqual(['child', 'due']);
    expect((await box.json('wait', 'child')).state).toBe('succeeded');
    await until(async () => (await box.client.api.call('status.get', {})).role !== 'run-due');
    expect(await awaiting()).toEqual([]);
  });
});

test('add turns its flags into a job file entry', async () => {
  const box = sandbox();
  const flags =
    '--on login --on files=*.md --needs power=ac --wifi A --wifi B --retry 2 --backoff linear --expedited --tag t --set needs.idle=5m --paused';
  await box.json('add', 'a', ...flags.split(' '), '--input', '{"n":1}', '--', 'rsync', '-a', '--json');
  await box.json(
    'add',
    'r',
    '--remind',
    'Stretch',
    '--at',
    '9am',
    '--days',
    'weekdays',
    '--open',
    'https://example.org',
  );
  expect((await box.json('export')).jobs).toEqual([
    {
      ...{
        name: 'a',
        command: ['rsync', '-a', '--json'],
        cwd: box.home,
        on: ['login', { files: [box.path('*.md')] }],
        input: { n: 1 },
      },
      ...{
        needs: { power: 'ac', wifi: ['A', 'B'], idle: '5m' },
        retry: { times: 2, backoff: 'linear' },
        expedited: true,
        tags: ['t'],
        paused: true,
      },
    },
    { name: 'r', remind: { text: 'Stretch', url: 'https://example.org' }, cron: '0 9 * * 1-5' },
  ]);
});

test('bad input names the field, exits 2, and changes nothing', async () => {
  const box = await served();
  await box.json('add', 'taken', '--delay', '1h', '--', 'true');
  const halfGood = box.write(
    'half.yaml',
    'jobs:\n  - { name: good, command: "true" }\n  - { name: bad, command: "true", after: nobody }\n',
  );
  const cases = [
    [['add', 'a', '--every', '15', '--', 'true'], 'every: "15" needs a unit'],
    [['add', 'a', '--evry', '1h', '--', 'true'], "unknown option '--evry'"],
    [['add', 'a'], 'command: is missing'],
    [['add', '', '--', 'true'], 'name: must not be empty'],
    [['add', 'a', '--input', '{', '--', 'true'], '--input: not valid JSON'],
    [['add', 'a', '--if-exists', 'merge', '--', 'true'], '--if-exists: must be one of'],
    [['add', 'taken', '--', 'true'], 'exists already'],
    [['apply', halfGood], 'job "bad": after: there is no job named "nobody"'],
    [['ls', '--state', 'done'], '--state: must be one of'],
    [['show', 'take'], 'there is no job named "take"; did you mean "taken"?'],
    [['cancel'], 'say which jobs'],
    [['rm', 'taken', 'nobody'], 'there is no job named "nobody"'],
    [['snooze', 'taken', '5'], 'needs a unit'],
    [['wait', 'taken', '--timeout', '5'], '--timeout: "5" needs a unit'],
    [['signals', 'set', 'power=solar'], 'power: must be one of ac, battery'],
    [['settings', 'set', 'concurrency=0'], 'concurrency'],
    [['emit', 'x', '{'], 'not valid JSON'],
    [['frobnicate'], "unknown command 'frobnicate'"],
  ];
  const before = await box.json('ls');
  for (const [args, message] of cases) {
    const { code, stdout, stderr } = await box.lull(...args);
    expect({ args, code, stdout, stderr }).toEqual({
      args,
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
    expect(stderr).not.toMatch(/^\s+at /m);
  }
  expect(await box.json('ls')).toEqual(before);
});

test('every command has help, with examples and --json', async () => {
  const box = sandbox();
  for (const name of Object.keys(COMMANDS)) {
    expect(await box.lull(name, '--help'), name).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/--json[^]*Examples:\n.*lull /),
    });
  }
  expect(fs.existsSync(box.lullHome)).toBe(false);
});

test('help is short, and leads to all the rest', async () => {
  const box = sandbox();
  const help = async (...words) => (await box.lull(...words)).stdout;
  for (const page of [await help('--help'), await help('add', '--help')])
    expect(page.split('\n').length).toBeLessThan(65);
  const all = await help('help', 'all');
  expect(Object.keys(COMMANDS).filter((name) => !all.includes(`\n  ${name} `))).toEqual([]);
  expect((await box.lull('add', 'a', '--jiter', '5m')).stderr).toContain('--jitter');
  expect((await box.lull('snapshot')).stderr).toContain('snapshots');
  expect(await help('help', 'add', 'backup')).toContain('--backup-to');
  expect(await box.lull('help', 'add', 'bakup')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('backup'),
  });
});

test('the first job that repeats says how to outlast a restart, and a follower is exported with its parent', async () => {
  const box = sandbox();
  const advises = async (...words) =>
    (await box.lull('add', ...words, '--', 'true')).stdout.includes('lull os install');
  expect([
    await advises('once'),
    await advises('a', '--every', '1h'),
    await advises('b', '--every', '1h'),
  ]).toEqual([false, true, false]);
  await box.json('add', 'follower', '--after', 'a', '--', 'true');
  const input = (await box.lull('export', 'follower')).stdout;
  const { jobs } = JSON.parse((await sandbox().start(['apply', '-', '--json'], { input }).done).stdout);
  expect(jobs.map(({ name }) => name).sort()).toEqual(['a', 'follower']);
});

test('a feed is imported though another has its title', async () => {
  const box = sandbox();
  for (const site of ['one', 'two']) {
    const feed = `<outline text="News" xmlUrl="http://127.0.0.1:9/${site}"/>`;
    await box.json('import', 'opml', box.write(`${site}.opml`, `<opml><body>${feed}</body></opml>`));
  }
  expect((await box.json('ls')).jobs).toHaveLength(2);
});

test.each(['--help', '--version', 'add --help', 'help add', 'ls', 'ls --json'])(
  'a reader that has closed the pipe is no error for lull %s',
  async (line) => {
    const { child, done } = sandbox().start(line.split(' '));
    child.stdout.destroy();
    expect(await done).toMatchObject({ code: 0, stderr: '' });
  },
);

test('wait gives up at its timeout with the reason; run --force ignores needs', async () => {
  const box = await served();
  await box.json('add', 'a', '--path', '/no/such/mount', '--', 'true');
  await box.job('a', (job) => job.reason.includes('not found'));
  expect(await box.lull('wait', 'a', '--timeout', '200ms')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Waiting for /no/such/mount to exist'),
  });
  await box.json('run', 'a', '--force');
  expect((await box.json('wait', 'a')).state).toBe('succeeded');
});

test('logs -f follows a run to its end; emit hands over its JSON', async () => {
  const box = await served();
  await box.json(
    'add',
    'a',
    '--on',
    'event=deploy',
    '--',
    'cat "$LULL_INPUT"; until [ -e go ]; do sleep 0.05; done; echo " done"',
  );
  const follower = box.start(['logs', 'a', '-f']);
  await box.json('emit', 'deploy', '{"branch":"main"}');
  await until(() => follower.output() === '{"branch":"main"}');
  box.write('go', '');
  expect(await follower.done).toMatchObject({ code: 0, stdout: '{"branch":"main"} done\n' });
});

test('a second serve is refused, and a stopped one leaves no socket', async () => {
  const box = await served();
  expect(await box.lull('serve')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('already running'),
  });
  await box.server.stop();
  expect([await box.server.exited, fs.existsSync(`${box.lullHome}/lull.sock`)]).toEqual([0, false]);
});

test('control characters in names and messages do not reach the terminal', async () => {
  const box = await served();
  const name = 'a\x1b]0;title\x07\x9b31m\rb\nc\u202e';
  await box.finish({ name, tags: [name], command: `printf 'bad\\033]0;x\\007\\010' >&2; exit 1` });
  for (const args of [
    ['ls'],
    ['ls', '--json'],
    ['show', name],
    ['why', name],
    ['history', name],
    ['export'],
    ['add', name, '--', 'true'],
    ['show', `${name}x`],
    ['rm', name],
  ]) {
    const { stdout, stderr } = await box.lull(...args);
    expect(stdout + stderr, args[0]).toMatch(/^[\P{Cc}\n]+$/u);
  }
});
