import { expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { has } from '../support/installs.js';
import { freePort, httpServer, reply, rss, signedByAuthority } from '../support/http-server.js';
import { run, start } from '../support/processes.js';
import { until } from '../support/until.js';

export const hasProxy = process.env.CI === 'true' || ['tinyproxy', 'certutil'].every(has);
const PASSWORD = 'pass.word_1';

/** Debian's tinyproxy on loopback, which asks for a password. `asked` gives the requests that it let through. */
export async function realProxy(box) {
  const port = await freePort();
  const settings = box.write(
    'proxy.conf',
    `Port ${port}\nListen 127.0.0.1\nLogLevel Info\nBasicAuth me ${PASSWORD}\n`,
  );
  const proxy = start('tinyproxy', ['-d', '-c', settings]);
  box.onClose(() => proxy.stop());
  await until(() => proxy.output().includes('Accepting connections'), 'the proxy');
  return {
    url: (password = PASSWORD) => `http://me:${password}@127.0.0.1:${port}`,
    asked: () =>
      [...proxy.output().matchAll(/Request \(file descriptor \d+\): (\w+) /g)].map(([, method]) => method),
  };
}

/** What must hold in every kind of owner. `begin` starts one in a sandbox that `makeBox` has made. */
export function testSameNetwork(makeBox, begin) {
  test.runIf(hasProxy).each(['the environment', 'the setting'])(
    'a proxy with a password from %s carries every kind of work, with the authority of the system',
    async (source) => {
      const box = makeBox({ LULL_SECRETS: 'file', SSL_CERT_FILE: undefined });
      const proxy = await realProxy(box);
      const [secure, plain] = [
        await httpServer(reply(rss('a')), { tls: signedByAuthority(box) }),
        await httpServer(reply('plain')),
      ];
      const sockets = new WebSocketServer({ server: secure.server }).on('connection', (socket) =>
        socket.send('{"pushed":true}'),
      );
      onTestFinished(() => sockets.clients.forEach((socket) => socket.terminate()));
      if (source === 'the environment') {
        // Only the shell's profile has them, as for a Lull that cron or the desktop starts.
        box.write(
          '.profile',
          `export https_proxy=${proxy.url()} HTTP_PROXY=${proxy.url()} NO_PROXY='<-loopback>' SSL_CERT_FILE=$HOME/ca.pem\n`,
        );
      } else {
        await box.client.api.call('secrets.set', { name: 'PROXY', value: PASSWORD });
        await box.json('settings', 'set', `proxy=${proxy.url('${secret:PROXY}')}`, 'noProxy=<-loopback>');
        await run(
          'sh',
          [
            '-c',
            'mkdir -p .pki/nssdb; certutil -N --empty-password -d sql:.pki/nssdb; certutil -A -d sql:.pki/nssdb -n "My CA" -t C,, -i ca.pem',
          ],
          { cwd: box.home },
        );
      }
      box.write('file', Buffer.alloc(5_000_000));
      await box.client.enqueueAll(
        [
          { name: 'plain', http: plain.url },
          { name: 'watch', watch: secure.url },
          { name: 'download', download: { url: secure.url, to: '~/got' } },
          { name: 'upload', upload: { url: secure.url, file: '~/file', method: 'PUT' } },
          {
            name: 'push',
            on: { websocket: secure.url.replace('https', 'wss') },
            command: 'cp "$LULL_INPUT" "$LULL_OUTPUT"',
          },
        ].map((job) => ({ ...job, retry: 0, notify: 'never' })),
      );
      const listens = await begin(box);
      for (const name of ['plain', 'watch', 'download', 'upload'])
        expect((await box.client.wait(name)).reason, name).toMatch(/^Succeeded/);
      if (listens) expect((await box.job('push', ({ output }) => output)).output).toEqual({ pushed: true });
      await until(() => proxy.asked().length >= (listens ? 5 : 4));
      expect(proxy.asked().sort()).toEqual([...Array(listens ? 4 : 3).fill('CONNECT'), 'GET']);
      expect(secure.requests.find(({ method }) => method === 'PUT').headers['content-length']).toBe(
        '5000000',
      );
    },
  );

  test("an authority of the system's is trusted without a proxy, and a jar keeps its job's cookies", async () => {
    const box = makeBox({});
    const server = await httpServer(
      ({ url, headers }, response) => {
        if (url === '/login')
          return response
            .writeHead(302, { location: '/home', 'set-cookie': ['id=7; Path=/', 'far=1; Domain=other.test'] })
            .end();
        response.end(headers.cookie ?? 'none');
      },
      { tls: signedByAuthority(box) },
    );
    box.env.SSL_CERT_FILE = box.path('ca.pem');
    const get = (at, cookies) => ({ http: { url: server.url + at, cookies } });
    await box.client.enqueueAll([
      { name: 'jar', steps: { login: get('/login', true), data: { ...get('/data', true), after: 'login' } } },
      { name: 'other', ...get('/data', true), after: 'jar' },
    ]);
    await begin(box);
    expect([
      (await box.client.wait('jar')).output.body,
      (await box.client.wait('other')).output.body,
    ]).toEqual(['id=7', 'none']);
  });
}
