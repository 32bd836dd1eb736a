import fs from 'node:fs';
import os from 'node:os';
import { describe, expect, test } from 'vitest';
import { toolCalledBy } from '../../main/catalog/tools/index.js';
import { robocopyTool } from '../../main/catalog/tools/robocopy.js';
import { describeWarnings } from '../../main/catalog/problems.js';
import { parseJob } from '../../main/jobs/parse.js';
import { judgeExit } from '../../main/workers/process/exit.js';
import { httpServer, reply } from '../support/http-server.js';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

test.each([
  [{ exit: { success: 3 } }, 3, { result: 'succeeded', warning: undefined }],
  [{ exit: { warning: [3] } }, 3, { result: 'succeeded', warning: 'exit 3: words' }],
  [{ exit: { retry: '3, 4' } }, 4, { result: 'retry' }],
  [{ exit: { fatal: [75] } }, 75, { result: 'failed', fatal: true }],
  [{ tool: 'restic', exit: { fatal: [3] } }, 3, { result: 'failed', fatal: true }],
  [{ tool: 'restic' }, 11, { result: 'retry', message: 'exit 11: the repository is locked; words' }],
  [{ tool: 'borg' }, 107, { result: 'succeeded' }],
  [{ tool: 'rsync' }, 23, { result: 'failed', fatal: undefined }],
  [{ tool: 'robocopy' }, 3, { result: 'succeeded', warning: undefined }],
  [{ tool: 'robocopy' }, 5, { result: 'succeeded', warning: expect.stringContaining('did not match') }],
  [{ tool: 'robocopy' }, 9, { result: 'failed', fatal: undefined }],
  [{ tool: 'robocopy' }, 16, { result: 'failed', fatal: true }],
])('with %j, exit %i', (keys, code, expected) => {
  const outcome = judgeExit({ code, signal: null }, parseJob({ name: 'a', command: 'x', ...keys }), 'words');
  expect({ ...outcome, warning: describeWarnings(outcome.warnings) }).toMatchObject(expected);
});

test.each([
  [{ exit: { warning: [1], fatal: [1] } }, 'exit: 1 is in two lists'],
  [{ exit: { warning: 'one' } }, 'exit.warning'],
  [{ stop: 'STOP' }, 'stop'],
  [{ tool: 'restik' }, 'must be one of restic'],
  [{ command: undefined, remind: 'x', tool: 'restic' }, 'tool: goes with "command"'],
  [{ hooks: { finaly: 'x' } }, 'did you mean "finally"'],
  [{ hooks: { before: { cwd: '~' } } }, 'hooks.before.1.command: is missing'],
])('%j is refused', (keys, cause) =>
  expect(() => parseJob({ name: 'a', command: 'x', ...keys })).toThrow(cause),
);

test.each([
  ['restic backup "a;b"', 'restic'],
  ['A=1 nice -n 5 /usr/bin/borg create \\\n x', 'borg'],
  [['C:\\Tools\\Rclone.exe', 'copy'], 'rclone'],
  ['restic backup && restic check', undefined],
  ['restic dump latest x > file', undefined],
  ['echo rsync', undefined],
])('%j is a call of %s', (command, tool) => expect(toolCalledBy(command)).toBe(tool));

test("robocopy's table is read in any language", () => {
  const table =
    '   Verzeich.:   3   1   2   0   0   0\r\n  Dateien:   20   14   6   0   0   0\r\n  Bytes:  1.2 m  1.0 m  0.2 m  0  0  0\r\n';
  expect(robocopyTool.summaryOf(table)).toBe('14 files copied');
});

describe.concurrent('with real processes', () => {
  const serving = async (onFinished) => {
    const box = sandbox({ LULL_SECRETS: 'file' }, onFinished);
    return Object.assign(box, { server: await box.serve() });
  };

  test('a stop uses the signal that the job names, and force after its wait', async ({ onTestFinished }) => {
    const box = await serving(onTestFinished);
    const command = 'trap "echo HUP >> heard" HUP; touch up; while :; do sleep 1; done';
    await box.client.enqueue({ name: 'a', command, stop: { signal: 'sighup', wait: '2s' } });
    await until(() => box.exists('up'));
    await box.client.cancel('a');
    await until(async () => (await box.client.history('a'))[0].end);
    expect(box.read('heard')).toBe('HUP\n');
  });

  test('a stall ends what does nothing, and not what computes or writes in silence', async ({
    onTestFinished,
  }) => {
    const box = await serving(onTestFinished);
    const busy = (body) => [
      process.execPath,
      '-e',
      `for (const end = Date.now() + 4000; Date.now() < end; ) { ${body} }`,
    ];
    await box.client.enqueueAll(
      [
        { name: 'hangs', command: 'echo start; sleep 1000' },
        { name: 'computes', command: busy('') },
        { name: 'prints', command: 'for i in 1 2 3 4 5 6 7 8; do echo $i; sleep 0.5; done' },
      ].map((job) => ({ ...job, stall: '2s' })),
    );
    await Promise.all(['hangs', 'computes', 'prints'].map((name) => box.client.wait(name)));
    expect((await box.client.query()).map(({ state }) => state)).toEqual([
      'failed',
      'succeeded',
      'succeeded',
    ]);
    expect((await box.client.get('hangs')).reason).toBe('Failed: it hung: no sign of life for 2 s');
  });

  test.runIf(process.platform === 'linux')(
    'low priority holds from the first instruction',
    async ({ onTestFinished }) => {
      const box = await serving(onTestFinished);
      await box.finish({ name: 'a', command: 'nice; ionice', priority: 'low' });
      expect(await box.log('a')).toBe(`${Math.min(19, os.getPriority() + 10)}\nidle\n`);
      expect((await box.finish({ name: 'b', command: ['no-such'], priority: 'low' })).reason).toContain(
        '"no-such" was not found',
      );
    },
  );

  test('the service is started again though the backup fails, and what hooks are told stays text', async ({
    onTestFinished,
  }) => {
    const box = await serving(onTestFinished);
    await box.client.api.call('secrets.set', { name: 'KEY', value: 'hidden-value' });
    const told = 'printf "%s|%s|%s" "$A" "$LULL_RESULT" "$LULL_MESSAGE" > told';
    const flags = [
      '--env',
      'A=1',
      '--before',
      'touch stopped',
      '--on-failure',
      told,
      '--finally',
      'rm stopped',
    ];
    await box.json('add', 'a', ...flags, '--', "test -e stopped && echo '$(x) ${secret:KEY}' >&2; exit 2");
    expect((await box.client.wait('a')).state).toBe('failed');
    expect([box.exists('stopped'), box.read('told')]).toEqual([false, '1|failed|exit 2: $(x) ${secret:KEY}']);
    expect((await box.log('a')).match(/── .* ──/g)).toEqual([
      '── hooks.before ──',
      '── a ──',
      '── hooks.failure ──',
      '── hooks.finally ──',
    ]);
  });

  test('a check is asked only while its job is due, with its variables, and its last line is the reason', async ({
    onTestFinished,
  }) => {
    const box = await serving(onTestFinished);
    const check = 'echo asked >> asked; test -e ready || { echo "no $WHAT yet"; exit 1; }';
    await box.client.enqueue({
      name: 'a',
      command: 'true',
      delay: '1h',
      env: { WHAT: 'tape' },
      needs: { check },
    });
    await box.lull('why', 'a');
    expect(box.exists('asked')).toBe(false);
    await box.client.run('a');
    await box.job('a', ({ reason }) => reason.endsWith('to pass (no tape yet)'));
    box.write('ready', '');
    expect((await box.client.wait('a')).state).toBe('succeeded');
  });

  test('the processor and the VPN can be read here', async ({ onTestFinished }) => {
    const box = await serving(onTestFinished);
    await box.client.enqueue({ name: 'a', command: 'true', delay: '1h', needs: { cpu: 50, vpn: false } });
    expect((await box.client.get('a')).needs.map(({ detail }) => detail)).toEqual([
      expect.stringMatching(/VPN is up/),
      expect.stringMatching(/^\d+% busy$|too hot/),
    ]);
  });
});

describe('ping', () => {
  test('tells of each start, and of the final result only', async () => {
    const [box, monitor] = [await served({ LULL_SECRETS: 'file' }), await httpServer(reply('OK'))];
    await box.client.api.call('secrets.set', { name: 'URL', value: `${monitor.url}/bad/?key=1` });
    await box.finish({ name: 'good', command: 'true', ping: `${monitor.url}/good`, pingMethod: 'post' });
    // Only the pings of one job keep their order.
    await until(() => monitor.requests.length === 2);
    await box.finish({
      name: 'bad',
      command: 'false',
      ping: '${secret:URL}',
      retry: { times: 1, delay: '1ms' },
    });
    await until(() => monitor.requests.length === 5);
    expect(monitor.requests.map(({ method, url }) => `${method} ${url}`)).toEqual([
      'POST /good/start',
      'POST /good',
      'GET /bad/start?key=1',
      'GET /bad/start?key=1',
      'GET /bad/fail?key=1',
    ]);
  });

  test('one that does not get through changes no result, and is sent later, also by the next Lull', async () => {
    const [box, monitor] = [await served(), await httpServer((request) => request.socket.destroy())];
    expect(
      (await box.finish({ name: 'a', command: 'true', ping: `${monitor.url}/a` })).lastResult,
    ).toMatchObject({ result: 'succeeded', warning: null });
    await box.server.stop();
    const got = [];
    monitor.answer(({ url }, response) => response.end(String(got.push(url))));
    await box.lull('run-due');
    expect(got).toEqual(['/a']);
  });
});

test('add suggests the tool, and `mounted` for a path at which a disk belongs', async () => {
  const box = sandbox();
  fs.mkdirSync(box.path('empty'));
  const warningsOf = async (...args) => (await box.json('add', 'a', '--dry-run', ...args)).warnings;
  expect(await warningsOf('--', 'restic', 'backup')).toEqual([expect.stringContaining('"tool: restic"')]);
  for (const place of ['/mnt/backup', '~/empty'])
    expect(await warningsOf('--path', place, '--', 'true')).toEqual([
      expect.stringContaining('write "mounted"'),
    ]);
  expect(
    await warningsOf('--tool', 'restic', '--path', '/mnt/backup/repo/config', '--', 'restic', 'backup'),
  ).toEqual([]);
});
