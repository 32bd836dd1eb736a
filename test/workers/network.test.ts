import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { GetCache } from '../../main/kinds/http/worker/cache.js';
import { fetchImage } from '../../main/workers/network/image.js';
import { httpServer, reply, selfSigned } from '../support/http-server.js';
import { ROOT, served } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { jobsIn, sharedLull } from './network-jobs.js';
import { testLimits } from './network-limits.js';

const lull = sharedLull();
const { box, add, afterRuns, once, setSecret } = lull;

describe('limits', () => testLimits(() => lull));

test('HTTPS works with a certificate that Node is told to trust', async () => {
  const tls = selfSigned();
  const file = box.write('authority.pem', tls.cert);
  const trusting = jobsIn(await served({ NODE_EXTRA_CA_CERTS: file }));
  const { url, requests } = await httpServer(reply('safe'), { tls });
  for (const job of [{ http: url }, { upload: { url, file, method: 'PUT' } }])
    expect((await trusting.once(job)).output.body).toBe('safe');
  expect(String(requests[1].body)).toBe(tls.cert);
});

test('a cancel closes the connection', async () => {
  const server = await httpServer(() => undefined);
  const name = await add({ http: server.url });
  const { socket } = await until(() => server.requests[0]);
  await box.client.cancel(name);
  expect((await afterRuns(name, 1)).run.result).toBe('cancelled');
  await until(() => socket.destroyed);
});

test('the cache drops what was used longest ago, by count and by size', async () => {
  const cache = new GetCache({ entries: 2, bytes: 100 });
  const line = { signal: new AbortController().signal, note: () => undefined };
  const headers = new Headers({ 'cache-control': 'max-age=600' });
  const fetched = [];
  const get = (name, size = 1) =>
    cache.get(
      { url: new URL(`http://localhost/${name}`), method: 'GET', headers: {} },
      line,
      async ({ url }) => {
        fetched.push(name);
        return { url, status: 200, headers, bytes: Buffer.alloc(size) };
      },
    );
  for (const name of 'abacab') await get(name);
  await get('d', 100);
  await get('b');
  expect(fetched.join('')).toBe('abcbdb');
});

describe('authentication', () => {
  const echo = (request, response) => reply({ got: request.headers.authorization })(request, response);

  test('basic, from the job or from the URL, is sent and not shown', async () => {
    const server = await httpServer(echo);
    await setSecret('PASSWORD', 'p@ss:wörd/1');
    const jobs = [
      await once({
        http: { url: server.url, auth: { basic: { user: 'me', password: '${secret:PASSWORD}' } } },
      }),
      await once({ http: server.url.replace('//', '//me:${secret:PASSWORD}@') }),
    ];
    const expected = `Basic ${Buffer.from('me:p@ss:wörd/1').toString('base64')}`;
    expect(server.requests.map(({ headers }) => headers.authorization)).toEqual([expected, expected]);
    expect(jobs.map(({ output }) => output.body.got)).toEqual(['Basic [secret]', 'Basic [secret]']);
  });

  test('a body that holds a secret does not go to another origin', async () => {
    const other = await httpServer(reply());
    const server = await httpServer(reply('', { status: 307, location: other.url }));
    await setSecret('KEY', 'body "key" 1');
    const { run } = await once({ http: { url: server.url, json: { key: '${secret:KEY}' } } });
    expect(JSON.parse(server.requests[0].body)).toEqual({ key: 'body "key" 1' });
    expect(run.message).toMatch(/must not get the secret/);
    expect(other.requests).toEqual([]);
  });

  /** Each refresh token is good once. */
  async function provider(first, { wantsHeader = false } = {}) {
    const state = { refresh: first, access: 'none', issued: 0 };
    const server = await httpServer((request, response) => {
      const { authorization } = request.headers;
      if (request.url !== '/token')
        return (authorization === `Bearer ${state.access}` ? echo : reply('', { status: 401 }))(
          request,
          response,
        );
      const form = new URLSearchParams(String(request.body));
      const isClient = wantsHeader
        ? authorization === `Basic ${btoa('lull:hush')}`
        : form.get('client_secret') === 'hush';
      const error = !isClient
        ? 'invalid_client'
        : form.get('refresh_token') !== state.refresh && 'invalid_grant';
      if (error) return reply({ error }, { status: 400 })(request, response);
      Object.assign(state, { access: `access-${++state.issued}`, refresh: `refresh-${state.issued}` });
      reply({ access_token: state.access, refresh_token: state.refresh, expires_in: 3600 })(
        request,
        response,
      );
    });
    const job = (refreshToken, path = '') => ({
      http: {
        url: server.url + path,
        auth: {
          oauth2: { tokenUrl: `${server.url}/token`, clientId: 'lull', clientSecret: 'hush', refreshToken },
        },
      },
    });
    return { state, job };
  }

  test('OAuth2 refreshes once for many jobs, again when refused, and stores the rotated token', async () => {
    const { state, job } = await provider('refresh-0');
    await setSecret('REFRESH', 'refresh-0');
    const jobs = await Promise.all(['/a', '/b'].map((path) => once(job('${secret:REFRESH}', path))));
    expect(jobs.map(({ output }) => output.body.got)).toEqual(['Bearer [secret]', 'Bearer [secret]']);
    expect(state.issued).toBe(1);

    state.access = 'revoked';
    expect((await once(job('${secret:REFRESH}'))).state).toBe('succeeded');
    expect(JSON.parse(box.read('state/secrets.json')).REFRESH.value).toBe('refresh-2');

    await setSecret('REFRESH', 'mistyped');
    expect((await once(job('${secret:REFRESH}'))).run).toMatchObject({
      result: 'failed',
      message: expect.stringMatching(/no OAuth2 access token.*invalid_grant/),
    });
  });

  test('OAuth2 keeps the successor of a token that the job spells out, and can send the client in a header', async () => {
    const { state, job } = await provider('spelled-out', { wantsHeader: true });
    await once(job('spelled-out'));
    state.access = 'revoked';
    expect((await once(job('spelled-out'))).state).toBe('succeeded');
    expect(state.issued).toBe(2);
  });
});

test("a notification's image is fetched only if it is a small picture on the web", async () => {
  const png = fs.readFileSync(`${ROOT}/resources/icon.png`);
  const parts = { paths: { scratch: box.home } };
  const server = await httpServer(reply(png));
  expect(fs.readFileSync(await fetchImage(server.url, parts))).toEqual(png);
  expect(await fetchImage(`file://${ROOT}/resources/icon.png`, parts)).toBeUndefined();
  for (const handler of [
    reply('<svg/>', { 'content-type': 'image/png' }),
    reply(png, { status: 404 }),
    reply(Buffer.concat([png, Buffer.alloc(2_000_000)])),
    (request) => request.socket.destroy(),
  ]) {
    server.answer(handler);
    expect(await fetchImage(server.url, parts)).toBeUndefined();
  }
});
