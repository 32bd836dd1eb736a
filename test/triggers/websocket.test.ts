import { expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { currentPlatform } from '../../main/platform/current.js';
import { SecretStore } from '../../main/secrets/store.js';
import { TIMING, listenTo } from '../../main/triggers/websocket.js';
import { httpServer } from '../support/http-server.js';
import { served } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { jobsIn } from '../workers/network-jobs.js';

async function pushServer(options) {
  const { server, port } = await httpServer(() => undefined);
  const sockets = [];
  new WebSocketServer({ server, ...options }).on('connection', (socket, { url }) =>
    sockets.push(
      Object.assign(
        socket.on('error', () => undefined),
        { path: url },
      ),
    ),
  );
  onTestFinished(() => sockets.forEach((socket) => socket.terminate()));
  return { url: `ws://127.0.0.1:${port}`, connection: (number) => until(() => sockets[number - 1]) };
}

/** The source alone, with its own timing. */
function listening(url, timing) {
  const [inputs, sleepListeners] = [[], []];
  const signals = { onSleep: (listener) => sleepListeners.push(listener) };
  const warnings = [];
  const warn = (warning) => {
    warnings.push(warning);
    return () => warnings.splice(warnings.indexOf(warning), 1);
  };
  const parts = { secrets: new SecretStore(process.env.HOME, currentPlatform), warn, signals };
  const listen = () =>
    onTestFinished(
      listenTo(url, { parts, fire: async (input) => inputs.push(input) }, { ...TIMING, ...timing }),
    );
  listen();
  return { inputs, sleepListeners, listen, warnings };
}

test('each message runs the job with it as input, also after a reconnect, until the job is paused', async () => {
  const box = await served();
  const { add, afterRuns, setSecret } = jobsIn(box);
  const server = await pushServer();
  await setSecret('PUSH', 'a&b token');
  const name = await add({
    on: { websocket: `${server.url}/?key=\${secret:PUSH}` },
    command: 'cp "$LULL_INPUT" "$LULL_OUTPUT"',
  });
  const first = await server.connection(1);
  expect(first.path).toBe('/?key=a%26b%20token');
  const messages = [
    ['{"branch": "main"}', { branch: 'main' }],
    ['[1]', { message: '[1]' }],
    ['hello a&b token', { message: 'hello [secret]' }],
    [Buffer.from([0xff]), { message: '/w==', encoding: 'base64' }],
  ];
  for (const [index, [message, input]] of messages.entries()) {
    first.send(message);
    expect((await afterRuns(name, index + 1)).output).toEqual(input);
  }

  first.terminate();
  const second = await server.connection(2);
  second.send('again');
  expect((await afterRuns(name, 5)).output).toEqual({ message: 'again' });
  await box.client.pause(name);
  await until(() => second.readyState === second.CLOSED);
});

test('a connection that answers no ping is replaced', async () => {
  const server = await pushServer({ autoPong: false });
  const { inputs } = listening(server.url, { pingMs: 200, firstRetryMs: 10 });
  (await server.connection(2)).send('back');
  await until(() => inputs.length);
  expect(inputs).toEqual([{ message: 'back' }]);
});

test('a resume reconnects at once, through one registration', async () => {
  const server = await pushServer();
  const { sleepListeners, listen } = listening(server.url, {
    firstRetryMs: 3_600_000,
    lastRetryMs: 3_600_000,
  });
  listen();
  await server.connection(2);
  expect(sleepListeners).toHaveLength(1);
  sleepListeners[0](false);
  await server.connection(4);
  const old = await server.connection(1);
  await until(() => old.readyState === old.CLOSED);
});

test('a message that is too large ends the connection, and fires nothing', async () => {
  const server = await pushServer();
  const { inputs, warnings } = listening(server.url, { firstRetryMs: 10 });
  (await server.connection(1)).send('x'.repeat(1_000_001));
  (await server.connection(2)).send('small');
  await until(() => inputs.length);
  expect([inputs, warnings]).toEqual([[{ message: 'small' }], []]);
});

test('refusals are retried ever more slowly, with a warning that goes when it works', async () => {
  const tries = [];
  let accepts = false;
  const server = await pushServer({ verifyClient: () => tries.push(performance.now()) && accepts });
  const { warnings } = listening(server.url, { firstRetryMs: 50 });
  await until(() => tries.length >= 4);
  expect(tries[3] - tries[2]).toBeGreaterThan(140);
  expect(warnings).toEqual([expect.stringMatching(/^Messages from ws:.* are being missed: .*401/)]);
  accepts = true;
  await until(() => !warnings.length);
});
