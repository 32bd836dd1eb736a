import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { appIsUp, startApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { file, httpServer, reply, rss } from '../support/http-server.js';
import { ROOT, createSandbox, sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { testLabelledDownloads } from '../workers/labelled-downloads.js';
import { jobsIn } from '../workers/network-jobs.js';
import { testLimits } from '../workers/network-limits.js';
import { testSameNetwork } from '../workers/same-network.js';

const content = randomBytes(6_000_000);

describeOnDesktop('network jobs in the app', (desktop) => {
  describe('without a proxy', () => {
    let box, jobs;
    beforeAll(async () => {
      box = createSandbox(desktop.env);
      jobs = jobsIn(box);
      await startApp(box);
      await appIsUp(box);
    });
    afterAll(() => box.close());

    testLimits(() => jobs);
    testLabelledDownloads(() => jobs);

    test("a watcher's news is shown with its image, and a 304 is quiet", async () => {
      const png = fs.readFileSync(`${ROOT}/resources/icon.png`);
      const server = await httpServer(reply(rss('a'), { etag: '"1"', 'cache-control': 'max-age=600' }));
      const name = await jobs.polled({ name: 'blog', watch: server.url, notify: undefined });
      await jobs.poll(name);
      server.answer(reply('', { status: 304 }));
      expect((await jobs.poll(name)).output).toMatchObject({ new: [], total: 1 });
      expect(server.requests[1].headers['if-none-match']).toBe('"1"');

      const feed = rss('b', 'a').replace('</item>', '<enclosure url="/b.png" type="image/png"/></item>');
      server.answer((request, response) => reply(request.url === '/b.png' ? png : feed)(request, response));
      await jobs.poll(name);
      const { body, icon_path: icon } = await desktop.notification(/blog/);
      expect(body).toBe('1 new: b');
      expect(fs.readFileSync(icon.replace('file://', '')).equals(png)).toBe(true);
    });

    test('a download resumes, and uploads of any size carry their length', async () => {
      const server = await httpServer((request, response) =>
        file(content, server.requests.length === 1 ? { upTo: 3_000_000 } : {})(request, response),
      );
      expect((await jobs.once({ download: { url: server.url, to: '~/big' } })).run.result).toBe('succeeded');
      expect(server.requests[1].headers.range).toMatch(/^bytes=[1-9]/);

      server.answer(reply());
      box.write('small', content.subarray(0, 300_000));
      for (const [name, size] of [
        ['big', content.length],
        ['small', 300_000],
      ]) {
        await jobs.once({ upload: { url: server.url, file: `~/${name}`, method: 'PUT' } });
        const { headers, body } = server.requests.at(-1);
        expect([Number(headers['content-length']), body.equals(content.subarray(0, size))]).toEqual([
          size,
          true,
        ]);
      }
    });
  });

  testSameNetwork(
    (env) => sandbox({ ...desktop.env, ...env }),
    async (box) =>
      startApp(box)
        .then(() => appIsUp(box))
        .then(() => true),
  );

  test("every kind of request goes through the system's proxy", async () => {
    const proxy = await httpServer((request, response) =>
      (request.url.endsWith('/feed')
        ? reply(rss('a'))
        : request.url.endsWith('/file')
          ? file(content)
          : reply('proxied'))(request, response),
    );
    const tunnels = [];
    proxy.server.on('connect', ({ url }, socket) => tunnels.push(url) && socket.destroy());
    // Chromium keeps loopback away from a proxy unless it is told otherwise.
    const box = sandbox({
      ...desktop.env,
      http_proxy: proxy.url,
      https_proxy: proxy.url,
      no_proxy: '<-loopback>',
    });
    const direct = await httpServer(reply('direct'));
    const { url } = direct;
    const app = await startApp(box);
    await appIsUp(box);
    const { once, add, afterRuns } = jobsIn(box);

    expect((await once({ http: url })).output.body).toBe('proxied');
    expect((await once({ watch: `${url}/feed` })).output.total).toBe(1);
    await once({ download: { url: `${url}/file`, to: '~/big' } });
    expect((await once({ upload: { url: `${url}/in`, file: '~/big', method: 'PUT' } })).state).toBe(
      'succeeded',
    );
    expect(proxy.requests.find((request) => request.url === `${url}/in`).body.equals(content)).toBe(true);
    expect(direct.requests).toEqual([]);

    proxy.answer(() => undefined);
    const name = await add({ upload: { url: `${url}/never`, file: '~/big' } });
    await until(() => proxy.requests.some((request) => request.url.endsWith('/never')));
    await box.client.cancel(name);
    expect((await afterRuns(name, 1)).run.result).toBe('cancelled');
    expect(tunnels, 'requests that Chromium made for itself').toEqual([]);
    expect(app.output(), 'an uncaught error').not.toMatch(/^\s+at /m);
  });
});
