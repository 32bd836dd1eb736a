import { expect, test } from 'vitest';
import { httpServer, reply } from '../support/http-server.js';
import { until } from '../support/until.js';
import { sharedLull } from './network-jobs.js';

const { box, add, afterRuns, once, polled, poll, runNow } = sharedLull();

test('sends method, headers, query and JSON, and gives the response as output', async () => {
  const server = await httpServer(
    reply({ ok: true }, { status: 201, 'set-cookie': 'session=1', 'x-id': '7' }),
  );
  const query = { 'a&b': 'x=1 + ü#' };
  const http = {
    url: `${server.url}/in?sig=a~b,c`,
    method: 'put',
    headers: { 'X-Note': 'hi' },
    query,
    json: [1],
  };
  const job = await once({ http });

  const [request] = server.requests;
  expect([request.method, request.headers['x-note']]).toEqual(['PUT', 'hi']);
  expect(request.url).toMatch(/^\/in\?sig=a~b,c&/);
  expect(new URL(request.url, server.url).searchParams.get('a&b')).toBe(query['a&b']);
  expect([request.headers['content-type'], String(request.body)]).toEqual(['application/json', '[1]']);
  expect(job.output).toMatchObject({ status: 201, body: { ok: true }, headers: { 'x-id': '7' } });
  expect(job.output.headers).not.toHaveProperty('set-cookie');
  expect(job.bytes.unmetered).toBeGreaterThan(0);
});

test('a form makes a POST, and the reply is decoded by its charset', async () => {
  const server = await httpServer(
    reply(Buffer.from('caf\xe9 \x80', 'latin1'), { 'content-type': 'text/plain; charset=ISO-8859-1' }),
  );
  const job = await once({ http: { url: server.url, form: { q: 'a&b=c' } } });
  expect([server.requests[0].method, String(server.requests[0].body)]).toEqual(['POST', 'q=a%26b%3Dc']);
  expect(job.output.body).toBe('café €');
});

test('binary replies come as Base64, and JSON that is too deep as text', async () => {
  const server = await httpServer(reply(Buffer.from([0xff, 0, 1])));
  expect((await once({ http: server.url })).output).toMatchObject({ body: '/wAB', encoding: 'base64' });
  const deep = '['.repeat(50_000) + ']'.repeat(50_000);
  server.answer(reply(deep, { 'content-type': 'application/json' }));
  expect((await once({ http: server.url })).output.body).toBe(deep);
});

test.each([
  [404, undefined, 'failed', /answered 404 Not Found$/],
  [404, [404], 'succeeded', /404/],
  [200, [201, 204], 'failed', /answered 200 OK, not 201 or 204/],
  [302, [302], 'succeeded', /302/],
  [503, undefined, 'retry', /answered 503/],
  [429, undefined, 'retry', /answered 429/],
])('status %i, expecting %j: %s', async (status, expected, result, message) => {
  const server = await httpServer(reply('why', { status, location: '/elsewhere' }));
  const { run } = await once({ http: { url: server.url, expect: expected } });
  expect(run).toMatchObject({ result, message: expect.stringMatching(message) });
  expect(server.requests).toHaveLength(1);
});

test.each([
  ['seconds', { 'retry-after': '7200' }],
  [
    "a date by the server's clock",
    { date: 'Mon, 01 Jan 2001 10:00:00 GMT', 'retry-after': 'Mon, 01 Jan 2001 12:00:00 GMT' },
  ],
])('waits for Retry-After in %s', async (_form, headers) => {
  const server = await httpServer(reply('', { status: 429, ...headers }));
  const job = await once({ http: server.url });
  expect(Date.parse(job.nextRunAt) - Date.parse(job.run.end)).toBe(7_200_000);
});

test('identical GETs share one request, which outlives the job that began it', async () => {
  const waiting = [];
  const server = await httpServer((_request, response) => waiting.push(response));
  const first = await add({ http: server.url });
  await until(() => waiting.length);
  const second = await add({ http: server.url });
  await until(async () => (await box.log(second)).includes('shared with another job'));
  await box.client.cancel(first);
  expect((await afterRuns(first, 1)).run.result).toBe('cancelled');

  waiting[0].end('once');
  expect((await afterRuns(second, 1)).output.body).toBe('once');
  expect(server.requests).toHaveLength(1);
});

test('a fresh reply comes from the cache, except for Run now, other headers and after a change', async () => {
  const server = await httpServer((request, response) =>
    reply(String(server.requests.length), { 'cache-control': 'max-age=600' })(request, response),
  );
  const name = await polled({ http: server.url });
  expect((await poll(name)).output.body).toBe('1');
  expect((await poll(name)).output.body).toBe('1');
  expect((await runNow(name)).output.body).toBe('2');
  expect((await poll(name)).output.body).toBe('2');
  expect((await once({ http: { url: server.url, auth: { bearer: 'someone-else' } } })).output.body).toBe('3');
  await once({ http: { url: server.url, method: 'DELETE' } });
  expect((await poll(name)).output.body).toBe('5');
});

test('a stale reply is revalidated, and no-store is not kept', async () => {
  const server = await httpServer(reply('kept', { etag: '"a"', 'cache-control': 'no-cache' }));
  const name = await polled({ http: server.url });
  await poll(name);
  server.answer(reply('', { status: 304 }));
  expect((await poll(name)).output).toMatchObject({ status: 200, body: 'kept' });
  server.answer(reply('private', { etag: '"b"', 'cache-control': 'no-store' }));
  await poll(name);
  await poll(name);
  expect(server.requests.map(({ headers }) => headers['if-none-match'])).toEqual([
    undefined,
    '"a"',
    '"a"',
    undefined,
  ]);
});

test.each([
  [{ http: 'file:///tmp/none' }, /must be a URL that begins with http/],
  [{ http: { url: 'http://localhost/', json: {}, body: 'x' } }, /body: cannot go with "json"/],
  [{ http: { url: 'http://localhost/', method: 'GET', form: {} } }, /form: cannot go with GET/],
  [{ http: { url: 'http://localhost/', headers: { 'a b': 'x' } } }, /a b: is not a header name/],
  [{ http: { url: 'http://localhost/', headers: { a: 'x\r\nb: y' } } }, /must be one line/],
  [{ http: { url: 'http://localhost/', headers: { Host: 'x' } } }, /Host: is set by Lull/],
  [
    { http: { url: 'http://localhost/', auth: { basic: { user: 'a:b', password: '' } } } },
    /must not hold ":"/,
  ],
  [{ watch: { url: 'http://localhost/', maxSize: 'big' } }, /maxSize: "big" is not a size/],
  [{ upload: { url: 'http://localhost/', file: 'a', method: 'PUT', form: {} } }, /form: goes with POST/],
])('refuses %j', async (job, message) => {
  await expect(add({ ...job, paused: true })).rejects.toThrow(message);
});
