import { describe, expect, test } from 'vitest';
import { proxyFor } from '../../main/workers/network/proxy.js';
import { backupBox, hasTools, sshServer } from '../support/backups.js';
import { freePort, httpServer, reply } from '../support/http-server.js';
import { start } from '../support/processes.js';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { jobsIn } from './network-jobs.js';
import { hasProxy, realProxy, testSameNetwork } from './same-network.js';

describe('under serve', () => testSameNetwork(sandbox, (box) => box.serve()));
describe('under run-due', () => testSameNetwork(sandbox, async (box) => void (await box.lull('run-due'))));

test.each([
  ['https://a.example.org', 'example.org', 'direct'],
  ['https://example.org', '.example.org', 'direct'],
  ['https://notexample.org', 'example.org', 'secure'],
  ['wss://example.org', 'example.org:8443', 'secure'],
  ['http://example.org', 'other, EXAMPLE.org:80', 'direct'],
  ['http://10.1.2.3', '10.0.0.0/8', 'direct'],
  ['http://11.1.2.3', '10.0.0.0/8', 'plain'],
  ['http://[fd00::1]', 'fd00::1', 'direct'],
  ['http://nas', '*', 'direct'],
  ['http://localhost', '', 'direct'],
])('%s with NO_PROXY=%s goes %s', (url, NO_PROXY, proxy) => {
  expect(
    proxyFor(
      new URL(url),
      { proxy: null, noProxy: null },
      { http_proxy: 'plain', HTTPS_PROXY: 'secure', NO_PROXY },
    ),
  ).toBe(proxy);
});

test.runIf(hasProxy)("a wrong password is the proxy's refusal, and is not shown", async () => {
  const box = await served();
  const [proxy, server] = [await realProxy(box), await httpServer(reply())];
  await box.client.api.call('settings.set', { proxy: proxy.url('guessed'), noProxy: '<-loopback>' });
  const { run, log } = await jobsIn(box).once({ http: server.url });
  expect([run.result, run.message, server.requests]).toEqual([
    'failed',
    expect.stringMatching(/answered 40[17]/),
    [],
  ]);
  expect(log).not.toContain('guessed');
});

test.runIf(hasTools)('a SOCKS proxy carries a request', async () => {
  const box = backupBox();
  const [{ socket }, port, server] = [await sshServer(box), await freePort(), await httpServer(reply('far'))];
  const tunnel = start(box.path('bin/ssh'), ['-vN', '-D', `127.0.0.1:${port}`, 'nas'], {
    env: { ...box.env, SSH_AUTH_SOCK: socket },
  });
  box.onClose(() => tunnel.stop());
  await until(() => tunnel.output().includes('Local forwarding listening'));
  await box.serve({ env: { ...box.env, ALL_PROXY: `socks5://127.0.0.1:${port}`, NO_PROXY: '<-loopback>' } });
  expect((await box.finish({ name: 'a', http: server.url })).output.body).toBe('far');
  await until(() => tunnel.output().includes('dynamic-tcpip'));
});
