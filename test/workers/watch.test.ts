import { brotliCompressSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { httpServer, reply, rss } from '../support/http-server.js';
import { served } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { jobsIn, sharedLull } from './network-jobs.js';

const { box, add, afterRuns, polled, poll, runNow, setSecret } = sharedLull();
const titles = (items) => items.map(({ title }) => title);

async function watching(first, watch = {}) {
  const server = await httpServer(first);
  const name = await polled({ watch: { url: server.url, ...watch } });
  await poll(name);
  return { server, name, next: (handler) => (server.answer(handler), poll(name)) };
}

test('the first poll learns; a later one announces what is new and wakes the next job with it', async () => {
  const server = await httpServer(reply(rss('a')));
  const name = await polled({ watch: server.url, notify: undefined });
  const follower = await add({ after: name, command: 'cp "$LULL_INPUT" "$LULL_OUTPUT"' });
  expect((await poll(name)).output).toMatchObject({ new: [], total: 1, items: [{ title: 'a' }] });
  expect((await box.client.get(follower)).state).toBe('blocked');

  server.answer(reply(rss('c', 'b', 'a')));
  await poll(name);
  expect((await afterRuns(follower, 1)).output.new).toEqual([
    { id: 'id-c', title: 'c', url: `${server.url}/c` },
    { id: 'id-b', title: 'b', url: `${server.url}/b` },
  ]);
  const notice = await until(async () => (await box.client.api.call('notices.list', {})).notices[0]);
  expect(notice).toMatchObject({ body: '2 new: c, b', url: `${server.url}/c` });
});

test('reordering, empty replies and errors announce nothing, forget nothing and keep the items', async () => {
  const { next } = await watching(reply(rss('a', 'b')));
  for (const [handler, result] of [
    [reply(rss('b', 'a')), 'succeeded'],
    [reply(''), 'succeeded'],
    [reply(rss()), 'succeeded'],
    [reply('<html><h1>Sign in to the Wi-Fi</h1></html>'), 'failed'],
    [reply(rss('x'), { status: 500 }), 'failed'],
    [reply(rss('x', 'y').slice(0, -60)), 'failed'],
  ]) {
    const { run, output, lastSuccessAt } = await next(handler);
    expect([run.result, output.new, titles(output.items)]).toEqual([result, [], ['b', 'a']]);
    expect(Date.parse(output.readAt)).toBeLessThanOrEqual(Date.parse(lastSuccessAt));
  }
  await next(reply(rss('b')));
  expect(titles((await next(reply(rss('a', 'b', 'c')))).output.new)).toEqual(['c']);
});

test('an empty first reply teaches nothing, but a feed without items does', async () => {
  expect((await (await watching(reply(''))).next(reply(rss('a')))).output.new).toEqual([]);
  expect(titles((await (await watching(reply(rss()))).next(reply(rss('a')))).output.new)).toEqual(['a']);
});

test('what was seen outlives a crash', async () => {
  const own = await served();
  const jobs = jobsIn(own);
  const server = await httpServer(reply(rss('a')));
  const name = await jobs.polled({ watch: server.url });
  await jobs.poll(name);
  await own.server.stop('SIGKILL');
  await own.serve();
  server.answer(reply(rss('b', 'a')));
  expect(titles((await jobs.poll(name)).output.new)).toEqual(['b']);
});

test('asks with ETag and Last-Modified, except at Run now', async () => {
  const modified = 'Mon, 01 Jan 2024 10:00:00 GMT';
  const { server, name, next } = await watching(
    reply(rss('a'), { etag: 'W/"1"', 'last-modified': modified }),
  );
  expect(titles((await next(reply('', { status: 304 }))).output.items)).toEqual(['a']);
  expect(server.requests[1].headers).toMatchObject({
    'if-none-match': 'W/"1"',
    'if-modified-since': modified,
  });
  server.answer(reply(rss('b')));
  expect(titles((await runNow(name)).output.new)).toEqual(['b']);
  expect(server.requests[2].headers).not.toHaveProperty('if-none-match');
});

test('unpacks replies, and reads the charset of the header or else of the declaration', async () => {
  const { server, next } = await watching(reply(gzipSync(rss('a')), { 'content-encoding': 'gzip' }));
  expect(server.requests[0].headers['accept-encoding']).toContain('gzip');
  const declared = (charset, title) =>
    Buffer.from(rss(title).replace('?>', ` encoding="${charset}"?>`), 'latin1');
  for (const [handler, title] of [
    [reply(brotliCompressSync(rss('ü')), { 'content-encoding': 'br' }), 'ü'],
    [reply(declared('Shift_JIS', '\x93\xfa\x96\x7b')), '日本'],
    [reply(declared('utf-8', '\xe4\xe0'), { 'content-type': 'text/xml; charset="windows-1251"' }), 'да'],
    [reply(Buffer.from(`\ufeff${rss('wide')}`, 'utf16le')), 'wide'],
  ])
    expect(titles((await next(handler)).output.new)).toEqual([title]);
});

test('watches a JSON API, whose error page is an error', async () => {
  const api = (...numbers) =>
    reply({ data: { list: numbers.map((n) => ({ ref: { n }, name: `No. ${n}` })) } });
  const { next } = await watching(api(1), { select: 'data.list', id: 'ref.n' });
  expect((await next(reply('<p>Maintenance</p>'))).run.message).toBe(
    'the reply is a page, and used to be JSON',
  );
  expect((await next(reply({ error: 'busy' }))).run.message).toBe('the reply has no "data.list"');
  expect((await next(api(2, 1))).output.new).toEqual([{ id: '2', title: 'No. 2', url: null }]);
});

test('watches a page, and learns anew when the selector is edited', async () => {
  const page = (...names) =>
    reply(`<h2>Jobs</h2><ul>${names.map((one) => `<li><a href="${one}">${one}</a>`).join('')}</ul>`);
  const { server, name, next } = await watching(page('a'), { select: 'ul li' });
  expect((await next(page('b', 'a'))).output.new).toEqual([
    { id: `${server.url}/b`, title: 'b', url: `${server.url}/b` },
  ]);
  await polled({ name, watch: { url: server.url, select: 'h2' } });
  expect((await poll(name)).output).toMatchObject({ new: [], items: [{ title: 'Jobs' }] });
});

test("a feed's text brings no control code, no foreign scheme and no secret", async () => {
  await setSecret('FEED', 'feed-token-123');
  const { next } = await watching(reply([]), { headers: { 'X-Key': '${secret:FEED}' } });
  const job = await next(
    reply([
      { id: 1, title: 'red\x1b[31m\nline', url: 'javascript:alert(1)' },
      { id: 2, title: `${'x'.repeat(290)}feed-token-123`, url: 'file:///tmp/none' },
    ]),
  );
  expect(job.output.new).toEqual([
    { id: '1', title: 'red [31m line', url: null },
    { id: '2', title: `${'x'.repeat(290)}[secret]`, url: null },
  ]);
  expect(job.log).not.toMatch(/[^\P{Cc}\n]|feed-tok/u);
});

test('more news than an output holds comes with the next poll', async () => {
  const many = Array.from({ length: 3000 }, (_, id) => ({ id, title: 'x'.repeat(290) }));
  const { next, name, server } = await watching(reply([]));
  const found = [
    ...(await next(reply(many, { etag: '"all"' }))).output.new,
    ...(await poll(name)).output.new,
  ];
  expect(found.map(({ id }) => Number(id))).toEqual(many.map(({ id }) => id));
  expect(server.requests[2].headers).not.toHaveProperty('if-none-match');
});

const posts = (pattern, ...numbers) =>
  reply(
    rss(...numbers).replace(/<guid>id-(\d+)/g, (_all, number) => `<guid>${pattern.replace('N', number)}`),
  );

test.each([
  ['http://blog.example/?p=N', 'https://blog.example/?p=N'],
  ['https://www.blog.example/N/', 'http://blog.example/N'],
  ['N at http://blog.example', 'N at https://www.blog.example'],
  ['http://old.example/posts/N', 'https://new.example/posts/N'],
])('ids that move from %s to %s announce only the new post', async (from, to) => {
  const { next } = await watching(posts(from, 2, 1));
  await next(posts(from, 3, 2));
  expect(titles((await next(posts(to, 4, 3, 2, 1))).output.new)).toEqual(['4']);
  expect(titles((await next(posts(from, 4, 3))).output.new)).toEqual([]);
});

test('another site with the same path, and a second spelling beside the first, are news', async () => {
  const links = (...urls) => reply(urls.map((url) => ({ url, title: url })));
  const { next } = await watching(links('https://a.example/1'));
  expect(titles((await next(links('https://b.example/1'))).output.new)).toEqual(['https://b.example/1']);
  expect(titles((await next(links('https://b.example/1', 'https://b.example/1/'))).output.new)).toEqual([
    'https://b.example/1/',
  ]);
});
