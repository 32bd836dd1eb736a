import fs from 'node:fs';
import net from 'node:net';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { start } from '../support/processes.js';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

async function rawClient(box) {
  const socket = net.connect(`${box.lullHome}/lull.sock`).on('error', () => undefined);
  let heard = '';
  socket.on('data', (chunk) => (heard += chunk));
  box.onClose(() => socket.destroy());
  await once(socket, 'connect');
  return {
    socket,
    replies: () =>
      heard
        .trim()
        .split('\n')
        .slice(1)
        .map((line) => JSON.parse(line)),
  };
}
const stillWorks = async (box) =>
  expect((await box.finish({ name: 'probe', command: 'true' }, { ifExists: 'replace' })).state).toBe(
    'succeeded',
  );

test('a malformed request gets an error that names the cause', async () => {
  const box = await served();
  const cases = [
    ['not json', 'one line of JSON'],
    ['null', 'one line of JSON'],
    ['{"id":1,"method":"constructor"}', 'there is no method "constructor"'],
    ['{"id":1,"method":"jobs.list","params":{"limit":"1; DROP TABLE jobs"}}', 'limit: '],
    ['{"id":1,"method":"logs.read","params":{"runId":"../../x"}}', 'runId: '],
    [
      `{"id":1,"method":"jobs.add","params":{"jobs":[{"name":"a","command":"x","input":${'['.repeat(1e5)}${']'.repeat(1e5)}}]}}`,
      'nested at most',
    ],
  ];
  for (const [line, message] of cases) {
    const { socket, replies } = await rawClient(box);
    socket.write(`${line}\n`);
    expect((await until(() => replies()[0])).error).toMatchObject({
      code: 'bad-input',
      message: expect.stringContaining(message),
    });
  }
  await stillWorks(box);
});

test('a huge request is cut off, and a stalled or deaf client holds up nobody, not even a stop', async () => {
  const box = await served();
  await box.client.enqueueAll(
    Array.from({ length: 500 }, (_, n) => ({ name: `${n}`, command: 'true', delay: '1h' })),
  );
  const [huge, stalled, deaf] = [await rawClient(box), await rawClient(box), await rawClient(box)];
  stalled.socket.write('{"id":1,"meth');
  deaf.socket.pause().write(`{"subscribe":true}\n${'{"id":1,"method":"jobs.list"}\n'.repeat(20_000)}`);
  huge.socket.write(Buffer.alloc(70_000_000, 'x'));
  expect((await until(() => huge.replies()[0])).error.message).toBe('a request may be at most 64 MB');
  await stillWorks(box);
  await box.server.stop();
  expect(await box.server.exited).toBe(0);
});

test('a LULL_HOME too long for a socket works all the same', async () => {
  const box = sandbox();
  box.env.LULL_HOME = box.path('long'.repeat(40));
  await box.serve();
  await box.json('add', 'a', '--', 'true');
  expect((await box.json('wait', 'a')).state).toBe('succeeded');
  expect((await box.json('history', 'a')).runs).toHaveLength(1);
});

test.skipIf(process.getuid?.() !== 0)(
  'another user can open neither socket, store, logs, settings nor secrets',
  async () => {
    const box = sandbox();
    // The worst case: a folder that anyone may enter, and a mask that hides nothing.
    fs.mkdirSync(box.lullHome);
    for (const folder of [box.home, box.lullHome]) fs.chmodSync(folder, 0o755);
    const mask = process.umask(0);
    const serving = box.serve();
    process.umask(mask);
    await serving;
    await box.finish({ name: 'a', command: 'echo private' });
    await box.json('settings', 'set', 'concurrency=1');
    expect((await box.start(['secret', 'set', 'TOKEN'], { input: 'private' }).done).code).toBe(0);
    await until(() => fs.existsSync(`${box.lullHome}/lull.db.backup`));

    const files = fs.readdirSync(box.lullHome, { recursive: true }).map((name) => `${box.lullHome}/${name}`);
    const tryAll = `for (const file of process.argv.slice(1)) {
    if (file.endsWith('.sock')) net.connect(file).on('connect', () => { console.log(file); process.exit(); }).on('error', () => {});
    else try { fs.openSync(file); console.log(file); } catch {}
  }`;
    const canary = box.write('canary', '', { mode: 0o644 });
    const { stdout } = await start(process.execPath, ['-e', tryAll, canary, ...files], {
      uid: 65_534,
      gid: 65_534,
      cwd: '/',
    }).done;
    expect(files.join()).toMatch(/lull\.sock/);
    expect(stdout).toBe(`${canary}\n`);
  },
);
