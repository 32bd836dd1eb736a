import { describe, expect, test } from 'vitest';
import { pathsIn } from '../../main/base/paths.js';
import { Owner } from '../../main/host/owner.js';
import { fingerprint } from '../../main/workers/network/text.js';
import { httpServer, reply, rss } from '../support/http-server.js';
import { sandbox } from '../support/sandbox.js';
import { jobsIn, sharedLull } from './network-jobs.js';

const { polled, poll } = sharedLull();
const titles = ({ output }) => output.new.map(({ title }) => title);
const down = (from, to) => Array.from({ length: from - to + 1 }, (_, index) => String(from - index));

/** An API whose items are `newest` down to 1, three to a page. `style` makes a page's reply. */
async function api(style) {
  const state = { newest: 9, broken: undefined };
  const server = await httpServer((request, response) => {
    const query = new URL(request.url, 'http://x').searchParams;
    const page = Number(query.get('page') ?? query.get('after')?.slice(1) ?? 1);
    if (page === state.broken) return reply('', { status: 500 })(request, response);
    const all = down(state.newest, 1);
    const ids = all.slice(page * 3 - 3, page * 3);
    style(
      ids.map((id) => ({ id })),
      page * 3 < all.length ? page + 1 : null,
    )(request, response);
  });
  return Object.assign(state, server);
}

const byLink = (items, next) =>
  reply(items, next ? { link: `</?page=1>; rel="first", </?page=${next}>; rel="next"` } : {});

describe('pages', () => {
  test.each([
    ['a Link header', { pages: true }, byLink],
    [
      'a path to the next URL',
      { pages: { next: 'links.next' } },
      (items, next) => reply({ items, links: { next: next && `?page=${next}` } }),
    ],
    [
      'a cursor',
      { pages: { cursor: 'more', param: 'after' } },
      (items, next) => reply({ items, more: next && `c${next}` }),
    ],
    ['a page number', { pages: { param: 'page' } }, (items) => reply(items)],
    [
      "a feed's rel=next",
      { pages: true },
      (items, next) =>
        reply(
          `<feed xmlns="http://www.w3.org/2005/Atom">${next ? `<link rel="next" href="?page=${next}"/>` : ''}${items.map(({ id }) => `<entry><id>${id}</id><title>${id}</title></entry>`).join('')}</feed>`,
        ),
    ],
  ])('by %s, back to the first known item and no further', async (_what, keys, style) => {
    const server = await api(style);
    const name = await polled({ watch: { url: server.url, ...keys } });
    await poll(name);
    server.newest = 19;
    expect(titles(await poll(name))).toEqual(down(19, 10));
    expect(titles(await poll(name))).toEqual([]);
    expect(server.requests).toHaveLength(1 + 4 + 1);
  });

  test('a page that fails loses no news, and repeats none', async () => {
    const server = await api(byLink);
    const name = await polled({ watch: { url: server.url, pages: true } });
    await poll(name);
    Object.assign(server, { newest: 19, broken: 3 });
    const first = await poll(name);
    expect([titles(first), first.run.warning]).toEqual([
      down(19, 14),
      expect.stringMatching(/^page 3 could not be read.*500/),
    ]);
    Object.assign(server, { newest: 20, broken: undefined });
    expect(titles(await poll(name))).toEqual(['20', ...down(13, 10)]);
  });

  test('the limit is kept and named, and a loop ends', async () => {
    const server = await api(byLink);
    const name = await polled({ watch: { url: server.url, pages: { max: 2 } } });
    await poll(name);
    server.newest = 99;
    const limited = await poll(name);
    expect([titles(limited), limited.run.warning]).toEqual([
      down(99, 94),
      expect.stringContaining('no known item in 2 pages'),
    ]);
    let count = 0;
    server.answer((request, response) =>
      reply([{ id: `loop ${++count}` }], { link: '</again>; rel=next' })(request, response),
    );
    expect((await poll(name)).run).toMatchObject({ message: '2 new', warning: null });
  });

  test('a pinned item does not end the walk, and credentials stay on their origin', async () => {
    const other = await httpServer(reply([{ id: 'c' }, { id: 'old' }]));
    const home = await httpServer(reply([{ id: 'pinned' }, { id: 'old' }]));
    const name = await polled({
      watch: { url: home.url, pages: true, auth: { bearer: 'token-1' }, headers: { 'X-Key': 'k' } },
    });
    await poll(name);
    home.answer(reply([{ id: 'pinned' }, { id: 'a' }, { id: 'b' }], { link: `<${other.url}>; rel=next` }));
    expect(titles(await poll(name))).toEqual(['a', 'b', 'c']);
    const credentials = ({ headers }) => [headers.authorization, headers['x-key']];
    expect([credentials(home.requests[1]), credentials(other.requests[0])]).toEqual([
      ['Bearer token-1', 'k'],
      [undefined, undefined],
    ]);
  });
});

describe('feeds as they are found', () => {
  const NAMESPACES =
    'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:content="http://purl.org/rss/1.0/modules/content/"';
  const feed = (...items) =>
    `<?xml version="1.0"?><rss version="2.0" ${NAMESPACES}><channel><title>T</title>${items.map((item) => `<item>${item}</item>`).join('')}</channel></rss>`;

  test.each([
    [
      'an id that is the link',
      '<feed xmlns="http://www.w3.org/2005/Atom"><entry><id>https://site.test/k</id><title>Kale</title></entry></feed>',
      { title: 'Kale', url: 'https://site.test/k' },
    ],
    ['a Dublin Core title', feed('<dc:title>Kale</dc:title><guid>1</guid>'), { title: 'Kale' }],
    [
      'only content',
      feed('<content:encoded><![CDATA[<h1>Kale</h1>is up]]></content:encoded>'),
      { title: 'Kale is up', url: null },
    ],
    [
      'entities escaped twice',
      feed('<title><![CDATA[R&D&#8217;s <b> &amp; co]]></title>'),
      { title: 'R&D’s <b> & co' },
    ],
    ['UTF-16 with a mark', Buffer.from(`\ufeff${feed('<title>Grün</title>')}`, 'utf16le'), { title: 'Grün' }],
    [
      'Latin-1 that is not declared',
      Buffer.from(feed('<title>Grün</title>'), 'latin1'),
      { title: 'Gr\ufffdn' },
    ],
  ])('%s', async (_what, body, first) => {
    const server = await httpServer(reply(body));
    expect((await poll(await polled({ watch: server.url }))).output.items).toMatchObject([first]);
  });

  test('UTF-16 that nothing declares fails with its cause', async () => {
    const server = await httpServer(reply(Buffer.from('<rss><channel></channel></rss>', 'utf16le')));
    expect((await poll(await polled({ watch: server.url }))).run.message).toContain('seems to be UTF-16');
  });

  test('an item that is only read better than by the first release is no news', async () => {
    const items = [
      '<title><![CDATA[A &#038; B]]></title>',
      '<title>Grün</title>',
      '<dc:title>Was dropped</dc:title>',
    ];
    const server = await httpServer(reply(Buffer.from(feed('<title>Fresh</title>', ...items), 'latin1')));
    const box = sandbox();
    const { id } = await box.client.enqueue({ name: 'w', watch: server.url, on: { event: 'w' } });
    const owner = Owner.take(pathsIn(box.lullHome), 'command');
    const seen = ['A &#038; B', 'Gr\ufffdn'].map((title) => fingerprint(title));
    owner.store.workState.set(id, '', {
      source: fingerprint(server.url, undefined, undefined),
      kind: 'a feed',
      seen,
      conditions: {},
      items: [],
      total: 2,
    });
    await owner.close();
    await box.serve();
    const jobs = jobsIn(box);
    expect([titles(await jobs.poll('w')), titles(await jobs.poll('w'))]).toEqual([['Fresh'], []]);
  });

  test("a site's address finds its feed, and finds it again when it has moved", async () => {
    const site = { path: '/one.xml', items: ['a'] };
    const server = await httpServer((request, response) => {
      const page = `<!doctype html><link rel="stylesheet" href="x"><link rel="Alternate" type="application/rss+xml" href="${site.path}">`;
      (request.url === '/'
        ? reply(page)
        : reply(rss(...site.items), { status: request.url === site.path ? 200 : 404 }))(request, response);
    });
    const name = await polled({ watch: server.url });
    expect((await poll(name)).run.message).toBe('Watching 1 item');
    Object.assign(site, { path: '/two.xml', items: ['b', 'a'] });
    expect(titles(await poll(name))).toEqual(['b']);
    expect(server.requests.map(({ url }) => url)).toEqual(['/', '/one.xml', '/one.xml', '/', '/two.xml']);
  });
});
