import { describe, expect, test } from 'vitest';
import { checkSecrets } from '../../main/checks/secrets.js';
import { SecretStore } from '../../main/secrets/store.js';
import { receiver } from '../support/alert-services.js';
import { httpServer, reply } from '../support/http-server.js';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const IN_FILE = { LULL_SECRETS: 'file' };
const failing = (count) => Array.from({ length: count }, (_, n) => ({ name: `j${n}`, command: ['false'] }));
const checkUp = async (box) => JSON.parse((await box.lull('doctor', '--json')).stdout).checks;
const faultsOf = async (box) => (await checkUp(box)).filter(({ status }) => status === 'fault');

test('an alert that is refused is set aside and shown, and the rest of its digest arrives', async () => {
  const box = sandbox(IN_FILE);
  const hook = await receiver((json) => (JSON.stringify(json).includes('"j3"') ? 400 : 200));
  await box.json('alerts', 'add', 'hook', '--webhook', hook.url);
  await box.client.enqueueAll(failing(9));
  await box.json('run-due');
  const told = hook.accepted.flatMap((json) => json.alerts ?? json).map(({ job }) => job);
  expect(told.sort()).toEqual(['j0', 'j1', 'j2', 'j4', 'j5', 'j6', 'j7', 'j8']);
  expect((await box.lull('alerts', 'ls')).stdout).toMatch(
    /nothing waits; 1 undeliverable[^]*j3 +failed .*400/,
  );
  expect((await box.json('status')).warnings).toEqual([
    expect.stringMatching(/^1 alert could not be delivered/),
  ]);
  await box.json('alerts', 'clear', 'hook');
  expect((await box.json('status')).warnings).toEqual([]);
});

test('a wait that a service has asked for outlasts the process', async () => {
  const box = sandbox(IN_FILE);
  const hook = await httpServer((_request, response) =>
    response.writeHead(429, { 'retry-after': '600' }).end(),
  );
  await box.json('alerts', 'add', 'hook', '--webhook', hook.url);
  for (const job of failing(3)) {
    await box.client.enqueue(job);
    await box.json('run-due');
  }
  const [{ nextTryAt, waiting }] = (await box.json('alerts', 'ls')).channels;
  expect([hook.requests.length, waiting]).toEqual([1, 3]);
  expect(Date.parse(nextTryAt)).toBeGreaterThan(Date.now() + 500_000);
});

test('Quit does not wait for a service that hangs, and the next Lull sends what is left', async () => {
  const [box, hook] = [await served(IN_FILE), await httpServer(() => undefined)];
  await box.json('alerts', 'add', 'hook', '--webhook', hook.url);
  await box.client.enqueueAll(failing(60));
  await box.client.wait('j59');
  await until(() => hook.requests.length);
  await box.server.stop();
  // A try that had run into its time limit would have been noted.
  expect((await box.json('alerts', 'ls')).channels).toMatchObject([{ waiting: 60, nextTryAt: null }]);
  hook.answer(reply('{}'));
  await box.json('run-due');
  expect(JSON.parse(hook.requests.at(-1).body)).toMatchObject({ event: 'failed', job: '60 jobs' });
  expect(hook.requests).toHaveLength(2);
});

test('a secret that is removed names its users, and the check-up finds each that lacks it', async () => {
  const box = sandbox(IN_FILE);
  await box.client.api.call('secrets.set', { name: 'KEY', value: 'a-long-value' });
  await box.json('alerts', 'add', 'hook', '--webhook', 'http://127.0.0.1:9/${secret:KEY}');
  await box.json(
    'settings',
    'set',
    'proxy=http://me:${secret:KEY}@127.0.0.1:9',
    'heartbeat=http://127.0.0.1:9/${secret:KEY}',
  );
  await box.client.enqueue({
    name: 'a',
    command: 'true',
    ping: 'http://127.0.0.1:9/${secret:KEY}',
    paused: true,
  });
  expect(await faultsOf(box)).toEqual([]);
  expect((await box.lull('secret', 'rm', 'KEY')).stdout).toContain(
    'used by the proxy, the heartbeat, the alert channel "hook" and the job "a"',
  );
  expect(await faultsOf(box)).toMatchObject(
    ['alerts', 'heartbeat', 'proxy'].map((name) => ({ name, fix: 'Run "lull secret set KEY".' })),
  );
  expect((await box.json('status')).warnings).toEqual([
    'Alerts to "hook" do not arrive: the secret "KEY" is not set',
  ]);
  await box.client.api.call('secrets.set', { name: 'KEY', value: 'a-long-value' });
  expect([await faultsOf(box), (await box.json('status')).warnings]).toEqual([[], []]);
});

test('the check-up finds a value that the keyring has lost', async () => {
  const values = new Map();
  const keyring = {
    name: 'test',
    isAvailable: () => true,
    put: async (...pair) => String(values.set(...pair).size),
    get: async (name) => values.get(name),
  };
  const secrets = new SecretStore(sandbox().home, { keyring: async () => keyring });
  await secrets.set('KEY', 'a-long-value');
  expect(await checkSecrets(secrets)).toMatchObject({ status: 'ok' });
  values.clear();
  expect(await checkSecrets(secrets)).toMatchObject({ status: 'fault', fix: 'Run "lull secret set KEY".' });
});

describe('monitors', () => {
  const KUMA = '/api/push/token?status=up&msg=OK&ping=';

  test.each([
    ['/uuid', {}, ['/uuid/start', '/uuid/fail']],
    ['/uuid', { pingStart: false }, ['/uuid/fail']],
    [KUMA, {}, ['/api/push/token?status=down&msg=Failed&ping=']],
  ])('a failure with the ping %s and %j', async (path, keys, urls) => {
    const [box, monitor] = [sandbox(), await httpServer(reply('OK'))];
    await box.client.enqueue({ name: 'a', command: 'false', ping: monitor.url + path, ...keys });
    await box.json('run-due');
    expect(monitor.requests.map(({ url }) => url)).toEqual(urls);
  });

  test.each([
    ['/uuid', 'OK (not found)'],
    [KUMA, '{"ok":false,"msg":"Monitor not found or not active."}'],
  ])('a check that is gone at %s is a warning, for as long as its job is there', async (path, answer) => {
    const [box, monitor] = [sandbox(), await httpServer(reply(answer))];
    await box.client.enqueue({ name: 'a', command: 'true', ping: monitor.url + path });
    await box.json('run-due');
    expect((await box.json('status')).warnings).toEqual([
      expect.stringMatching(/^The ping of a .*no active check/),
    ]);
    await box.json('rm', 'a');
    expect((await box.json('status')).warnings).toEqual([]);
  });

  test('a heartbeat that was refused is tried again when it is set again', async () => {
    const [box, monitor] = [sandbox(), await httpServer(reply('OK (not found)'))];
    const warningsAfterSetting = async () => {
      await box.json('settings', 'set', `heartbeat=${monitor.url}/uuid`);
      await box.json('run-due');
      return (await box.json('status')).warnings;
    };
    expect(await warningsAfterSetting()).toEqual([
      expect.stringMatching(/^The heartbeat did not get through/),
    ]);
    monitor.answer(reply('OK'));
    expect([await warningsAfterSetting(), monitor.requests.length]).toEqual([[], 2]);
  });

  test('the heartbeat follows the health of all jobs, also with Lull closed', async () => {
    const [box, monitor] = [sandbox(), await httpServer(reply('{"ok":true}'))];
    const states = () => monitor.requests.map(({ url }) => /status=(\w+)/.exec(url)[1]);
    expect(await box.lull('settings', 'set', 'heartbeat=example.org')).toMatchObject({ code: 2 });
    await box.json('settings', 'set', `heartbeat=${monitor.url}${KUMA}`);
    await box.json('run-due');
    await box.json('run-due');
    await box.json('add', 'a', '--', 'false');
    await box.json('run-due');
    expect(states()).toEqual(['up', 'down']);
    await box.serve();
    await box.json('rm', 'a');
    await until(() => states().length > 2);
    expect(states()).toEqual(['up', 'down', 'up']);
  });
});
