import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { httpServer, reply, selfSigned } from '../support/http-server.js';

/** What must hold on either transport. `lull` gives the helpers of `jobsIn`. */
export function testLimits(lull) {
  const once = (job) => lull().once(job);
  const ends = (result, message) => ({ result, message: expect.stringMatching(message) });

  test('endless redirects, and those that leave the web, fail', async () => {
    const server = await httpServer(reply('', { status: 302, location: '/again' }));
    expect((await once({ http: server.url })).run).toMatchObject(
      ends('failed', /redirects more than 10 times/),
    );
    expect(server.requests).toHaveLength(11);
    server.answer(reply('', { status: 302, location: `file://${import.meta.filename}` }));
    expect((await once({ http: server.url })).run).toMatchObject(ends('failed', /not http\(s\)/));
  });

  test('a reply without an end, and a compression bomb, fail', async () => {
    const server = await httpServer((_request, response) => {
      const more = () => response.write(Buffer.alloc(65_536, 'a'), (error) => error || setImmediate(more));
      more();
    });
    expect((await once({ http: server.url })).run).toMatchObject(ends('failed', /larger than the 1 MiB/));
    server.answer(reply(gzipSync(gzipSync(Buffer.alloc(50_000_000))), { 'content-encoding': 'gzip, gzip' }));
    expect((await once({ watch: server.url })).run).toMatchObject(
      ends('failed', /larger than 10 MB once unpacked/),
    );
    server.answer(reply('not packed at all', { 'content-encoding': 'gzip' }));
    expect((await once({ http: server.url })).run).toMatchObject(
      ends('failed', /compressed data that is damaged/),
    );
  });

  test('a server that is silent, stalls, hangs up or is away asks for a retry', async () => {
    const server = await httpServer(() => undefined);
    const { url } = server;
    expect((await once({ http: { url, responseTimeout: '200ms' } })).run).toMatchObject(
      ends('retry', /did not answer within 200 ms/),
    );
    server.answer((_request, response) =>
      response.writeHead(200, { 'content-type': 'application/json' }).write('['),
    );
    expect((await once({ http: { url, stallTimeout: '200ms' } })).run).toMatchObject(
      ends('retry', /sent nothing for 200 ms/),
    );
    server.answer((request) => request.socket.destroy());
    expect((await once({ http: url })).run).toMatchObject(ends('retry', /dropped the connection/));
    await server.close();
    expect((await once({ http: url })).run).toMatchObject(ends('retry', /refused the connection/));
  });

  test('a server with an untrusted certificate gets no request and no file', async () => {
    const { url, requests } = await httpServer(reply(), { tls: selfSigned() });
    const file = lull().box.write('five-megabytes', Buffer.alloc(5_000_000));
    for (const job of [{ http: url }, { upload: { url, file } }])
      expect((await once(job)).run).toMatchObject(ends('failed', /certificate that is not trusted/));
    expect(requests).toEqual([]);
  });

  test('credentials follow a redirect within their origin, and never once it has been left', async () => {
    const other = await httpServer((request, response) =>
      reply('', { status: 302, location: `${home.url}/back` })(request, response),
    );
    const home = await httpServer((request, response) => {
      const location = { '/': '/moved', '/moved': other.url }[request.url];
      reply(
        '',
        location ? { status: 307, location } : { status: 401, 'www-authenticate': 'Basic realm="x"' },
      )(request, response);
    });
    const headers = { 'X-Api-Key': 'key', Cookie: 'a=b', 'Accept-Language': 'de' };
    const { run } = await once({ http: { url: home.url, headers, auth: { bearer: 'token-1' } } });

    const credentials = ({ headers: sent }) =>
      [sent.authorization, sent['x-api-key'], sent.cookie].filter(Boolean);
    const all = ['Bearer token-1', 'key', 'a=b'];
    expect(home.requests.map(credentials)).toEqual([all, all, []]);
    expect(other.requests.map(credentials)).toEqual([[]]);
    expect(other.requests[0].headers['accept-language']).toBe('de');
    expect(run).toMatchObject(ends('failed', /401.*credentials do not follow/));
  });

  test('text in headers and redirects stays text, and no cookie is kept', async () => {
    const bytes = (text) => Buffer.from(text).toString('latin1');
    const server = await httpServer((request, response) => {
      response
        .writeHead(request.url === '/' ? 303 : 204, { location: bytes('/日本'), 'set-cookie': 'a=b' })
        .end();
    });
    const headers = { 'X-Note': 'Grüße 日本', Referer: `${server.url}/from` };
    const { output } = await once({ http: { url: server.url, headers, body: 'é' } });
    const [first, second] = server.requests;
    expect([first.method, String(first.body), first.headers['x-note']]).toEqual([
      'POST',
      'é',
      bytes('Grüße 日本'),
    ]);
    expect([second.method, decodeURI(second.url), second.headers.cookie]).toEqual([
      'GET',
      '/日本',
      undefined,
    ]);
    expect(output).toMatchObject({ status: 204, body: '' });
  });
}
