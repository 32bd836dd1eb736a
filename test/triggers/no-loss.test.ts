import path from 'node:path';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { run, start } from '../support/processes.js';
import { CLI, sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const RECORD = '{ cat "$LULL_INPUT"; echo; } >> seen';
const inputs = (box) =>
  box.exists('seen')
    ? box
        .read('seen')
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line))
    : [];
const paths = (box) =>
  inputs(box).map((input) => input.paths.map((file) => path.relative(box.home, file)).sort());
const watcher = (files) => ({ name: 'w', on: { files, quiet: '200ms' }, command: RECORD });

describe('messages', () => {
  test('all that `lull emit` acknowledged get their runs after a kill', async () => {
    const box = await served();
    await box.json(
      'add',
      'a',
      '--on',
      'event=e',
      '--each',
      '--',
      `until test -e go; do sleep 0.1; done; ${RECORD}`,
    );
    for (const n of [1, 2, 3, 4, 5]) await box.json('emit', 'e', JSON.stringify({ n }));
    await box.server.stop('SIGKILL');
    await box.serve();
    await box.job('a', ({ runCount }) => runCount === 2);
    box.write('go', '');
    await box.job('a', ({ busy }) => !busy);
    expect(inputs(box).map(({ n }) => n)).toEqual([1, 2, 3, 4, 5]);
  });

  test("a WebSocket's burst is kept in order, and past the limit the server is told", async () => {
    const [box, server] = [await served(), new WebSocketServer({ host: '127.0.0.1', port: 0 })];
    onTestFinished(() => server.close());
    await once(server, 'listening');
    const connected = once(server, 'connection');
    const on = { websocket: `ws://127.0.0.1:${server.address().port}`, each: true };
    await box.client.enqueue({ name: 'a', on, command: RECORD, needs: { path: '~/open' } });
    box.write('open', '');
    const [socket] = await connected;
    for (let n = 0; n < 20; n += 1) socket.send(JSON.stringify({ n }));
    await until(() => inputs(box).length === 20);
    expect(inputs(box).map(({ n }) => n)).toEqual([...Array(20).keys()]);

    await box.client.api.call('hold.set', { hold: true });
    for (let n = 0; n <= 10_000; n += 1) socket.send('{}');
    expect((await once(socket, 'close'))[0]).toBe(1013);
    expect((await box.client.get('a')).messages).toBe(10_000);
    expect((await box.client.api.call('status.get', {})).warnings.join()).toMatch(/holds no more/);
  });
});

describe('files', () => {
  test('an edit during the first scan of 50,000 files fires, with one watch for each folder', async () => {
    const box = await served();
    await run(
      'sh',
      ['-c', 'for d in $(seq 100); do mkdir -p big/$d; (cd big/$d; seq 500 | xargs touch); done'],
      { cwd: box.home },
    );
    await box.client.enqueue(watcher('~/big'));
    for (const file of ['big/1/1', 'big/99/500']) box.write(file, 'edited');
    await until(() => paths(box).flat().length >= 2);
    expect(paths(box).flat().sort()).toEqual(['big/1/1', 'big/99/500']);
    if (process.platform !== 'linux') return;
    const info = `/proc/${box.server.pid}/fdinfo`;
    const watches = (await run('sh', ['-c', `cat ${info}/* 2>/dev/null | grep -c ^inotify`])).trim();
    // The folders, their root, the one above it, and /etc for the zone.
    expect(Number(watches)).toBe(104);
  });

  test.each(['serve', 'run-due'])(
    'what changed while Lull was closed fires once, under %s',
    async (command) => {
      const box = sandbox();
      for (const name of ['same', 'edited', 'deleted', 'old/inner']) box.write(`in/${name}`, name);
      box.write('outside', 'old');
      await box.json('add', 'w', '--set', `on=${JSON.stringify(watcher('~/in').on)}`, '--', RECORD);
      await box.lull('run-due');
      expect(inputs(box)).toEqual([]);

      await run(
        'sh',
        ['-c', 'echo more >> edited; rm -r deleted old; mv ../outside moved; mkdir new; touch new/file'],
        { cwd: box.path('in') },
      );
      const server = command === 'serve' ? await box.serve() : void (await box.lull('run-due'));
      await box.job('w', ({ runCount, busy }) => runCount === 1 && !busy);
      await server?.stop();
      await box.lull('run-due');
      expect(paths(box)).toEqual([['in/deleted', 'in/edited', 'in/moved', 'in/new/file', 'in/old/inner']]);
    },
  );

  test('what changed during a pause does not fire', async () => {
    const box = await served();
    await box.client.enqueue(watcher('~/in/*'));
    box.write('in/first', '');
    await until(() => paths(box).length === 1);
    await box.client.pause('w');
    box.write('in/paused', '');
    await box.json('resume', 'w');
    box.write('in/later', '');
    await until(() => paths(box).length === 2);
    expect(paths(box)).toEqual([['in/first'], ['in/later']]);
  });

  const LIMITED = [
    '--map-root-user',
    'sh',
    '-c',
    'echo 3 > /proc/sys/user/max_inotify_watches && exec "$@"',
    'sh',
  ];
  test.runIf(spawnSync('unshare', [...LIMITED, 'true']).status === 0)(
    "the system's limit on watches is named",
    async () => {
      const box = sandbox();
      for (const folder of [1, 2, 3, 4]) box.write(`in/${folder}/file`, '');
      await box.json('add', 'w', '--on', 'files=~/in', '--', 'true');
      const server = start('unshare', [...LIMITED, process.execPath, CLI, 'serve'], { env: box.env });
      box.onClose(() => server.stop());
      await until(() => server.output().includes('is running jobs'));
      const warning = await until(async () => (await box.client.api.call('status.get', {})).warnings[0]);
      expect(warning).toMatch(/a minute late.*fs\.inotify\.max_user_watches/);
    },
  );
});
