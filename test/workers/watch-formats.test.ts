import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson } from '../../main/base/data.js';
import { Failure } from '../../main/workers/network/failure.js';
import { decode } from '../../main/workers/network/text.js';
import { follow, parsePath } from '../../main/kinds/watch/worker/json-path.js';
import { itemsOf, readDocument } from '../../main/kinds/watch/worker/read.js';
import { MAX_GONE, compare } from '../../main/kinds/watch/worker/seen.js';
import { rss } from '../support/http-server.js';

const SITE = 'https://site.test';
const read = async (text, spec = {}) =>
  itemsOf(await readDocument(text, '', spec), new URL(`${SITE}/news/feed`), (part) => part);

test.each([
  [
    'RSS without ids',
    `<rss xmlns:media="http://search.yahoo.com/mrss/"><channel>
      <item><title><![CDATA[A & B]]></title><link>one</link><media:thumbnail url="/1.png"/></item>
      <item><description>&lt;p&gt;Only &lt;b&gt;words&lt;/b&gt;&lt;/p&gt;</description><enclosure url="/2.mp3"/></item>
      <item><title>007</title><media:thumbnail url="http://localhost/1.png"/></item></channel></rss>`,
    {},
    [
      { id: `${SITE}/news/one`, title: 'A & B', url: `${SITE}/news/one`, image: `${SITE}/1.png` },
      { id: `${SITE}/2.mp3`, title: 'Only words', url: `${SITE}/2.mp3` },
      { id: '007', title: '007', url: null },
    ],
  ],
  [
    'Atom',
    `<feed xmlns="http://www.w3.org/2005/Atom" xml:base="/base/"><entry><id>tag:1</id>
      <title type="html">&lt;i&gt;x&lt;/i&gt; &amp;amp; y</title><link rel="edit" href="e"/><link href="p"/></entry></feed>`,
    {},
    [{ id: 'tag:1', title: 'x & y', url: `${SITE}/base/p` }],
  ],
  [
    'RDF',
    `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/">
      <channel><title>t</title></channel><item rdf:about="r1"><title>R</title><link>/r</link></item></rdf:RDF>`,
    {},
    [{ id: 'r1', title: 'R', url: `${SITE}/r` }],
  ],
  ['a bare RSS channel', '<rss version="2.0"><channel></channel></rss>', {}, []],
  [
    'JSON Feed',
    '{"version": "https://jsonfeed.org/version/1.1", "items": [{"id": "1", "content_text": "Hi", "url": "/1", "image": "/i.png"}]}',
    {},
    [{ id: '1', title: 'Hi', url: `${SITE}/1`, image: `${SITE}/i.png` }],
  ],
  [
    '64-bit ids',
    '[{"id": 9007199254740993}, {"id": 9007199254740992}]',
    {},
    ['9007199254740993', '9007199254740992'].map((id) => ({ id, title: id, url: null })),
  ],
  [
    'one JSON value',
    '{"latest": {"version": "1.2"}}',
    { select: '$.latest.version' },
    [{ id: '1.2', title: '1.2', url: null }],
  ],
  [
    'cards on a page',
    `<base href="/shop/"><div class=c><a href="#top">^</a><h3>Lamp</h3><a href="lamp">More</a><img src="l.jpg"></div>
      <a href="desk"><div class=c><p>Desk</p><p>5&euro;</p><script>now()</script></div></a>`,
    { select: '.c' },
    [
      { id: `${SITE}/shop/lamp`, title: 'Lamp', url: `${SITE}/shop/lamp`, image: `${SITE}/shop/l.jpg` },
      { id: 'Desk 5€', title: 'Desk 5€', url: `${SITE}/shop/desk` },
    ],
  ],
  [
    'an attribute as the id',
    '<p data-id=1>a<p data-id=1>b<p>c',
    { select: 'p', id: 'data-id' },
    [{ id: '1', title: 'a', url: null }],
  ],
])('reads %s', async (_what, text, spec, items) => {
  expect(await read(text, spec)).toEqual(items);
});

test.each([
  ['<p>hello</p>', {}, /not a feed; to watch a page/],
  ['{"a": 1}', {}, /"select" gives the path/],
  ['{"a": [', { select: 'a' }, /not valid JSON/],
  ['{"a": [{}]}', { select: 'a', id: 'n' }, /no item of the reply has "n"/],
  ['{}', { select: 'a[' }, /is not a path/],
  ['<p>', { select: 'a[' }, /is not a CSS selector/],
  ['<div>'.repeat(500_000), { select: 'p' }, /nested more than 1000 deep/],
])('explains what is wrong with document %#', async (text, spec, message) => {
  await expect(read(text, spec)).rejects.toThrow(message);
});

test('entities that a feed declares are not expanded', async () => {
  const entities = Array.from({ length: 9 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join(
    '',
  );
  const [item] = await read(rss('&e9;').replace('?>', `?><!DOCTYPE rss [<!ENTITY e0 "ha">${entities}]>`));
  expect(item.title).toBe('&e9;');
});

test('a damaged document gives tidy items or an explanation', () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(
        rss('a', 'b'),
        '{"items": [{"id": 1, "url": "/a"}]}',
        '<ul><li><a href="/a">a</a></ul>',
      ),
      fc.nat(150),
      fc.nat(20),
      fc.oneof(fc.string({ unit: 'binary' }), fc.string()),
      fc.option(fc.oneof(fc.constantFrom('li', 'items'), fc.string()), { nil: undefined, freq: 2 }),
      async (text, at, cut, insert, select) => {
        const items = await read(text.slice(0, at) + insert + text.slice(at + cut), { select }).catch(
          (error) => {
            expect(error).toBeInstanceOf(Failure);
            return [];
          },
        );
        for (const { title, url } of items) expect(`${url ?? 'http:'} ${title}`).toMatch(/^https?:\P{Cc}*$/u);
      },
    ),
    { numRuns: 1000 },
  ));

test('a path leads to the value that was put there', () => {
  const step = fc.oneof(fc.nat(2), fc.stringMatching(/^[^"]*$/), fc.constant('__proto__'));
  const spell = (key) =>
    typeof key === 'number' ? `[${key}]` : /^\w+$/.test(key) ? `.${key}` : `["${key}"]`;
  fc.assert(
    fc.property(fc.array(step), (keys) => {
      const nest = (inner, key) =>
        typeof key === 'number' ? [...Array(key).fill(0), inner] : { [key]: inner };
      expect(follow(keys.reduceRight(nest, 'here'), parsePath(`$${keys.map(spell).join('')}`))).toEqual([
        'here',
      ]);
    }),
  );
  expect(follow({ a: [{ b: 1 }, {}, { b: 2 }] }, parsePath('a[*].b'))).toEqual([1, 2]);
  expect(follow({ a: [] }, parsePath('a[].b'))).toEqual([]);
  expect(['a.length', 'constructor'].map((path) => follow({ a: [] }, parsePath(path)))).toEqual([
    undefined,
    undefined,
  ]);
});

test('guarding long integers changes nothing else in JSON', () =>
  fc.assert(
    fc.property(
      fc.array(
        fc.oneof(
          fc.string({ unit: fc.constantFrom('"', '\\', '12345678901234567') }),
          fc.double({ min: -1e9, max: 1e9, noNaN: true }),
        ),
      ),
      (values) => {
        const text = JSON.stringify(values);
        expect(parseJson(text)).toEqual(JSON.parse(text));
      },
    ),
  ));

test('markup in a JSON string does not name its charset', async () => {
  const json = `{"html": "<meta charset='koi8-r'>Grün"}`;
  expect(await decode(Buffer.from(json), new Headers({ 'content-type': 'application/json' }))).toBe(json);
});

test('any bytes under any charset decode to text', () =>
  fc.assert(
    fc.asyncProperty(
      fc.uint8Array(),
      fc.oneof(
        fc.stringMatching(/^[\w-]*$/),
        fc.constantFrom('utf-16', 'iso-2022-jp', 'constructor', '__proto__'),
      ),
      async (bytes, charset) => {
        expect(
          await decode(Buffer.from(bytes), new Headers({ 'content-type': `text/xml; charset=${charset}` })),
        ).toBeTypeOf('string');
      },
    ),
  ));

test('over any polls, each item after the first poll is announced exactly once', () =>
  fc.assert(
    fc.property(fc.array(fc.uniqueArray(fc.nat(20)), { minLength: 1 }), (polls) => {
      let seen;
      const announced = polls.flatMap((ids) => {
        const result = compare(
          ids.map((id) => ({ id: String(id), title: '', url: null })),
          seen,
        );
        seen = result.seen;
        return result.news.map(({ id }) => Number(id));
      });
      expect(announced).toEqual([...new Set(polls.flat())].slice(polls[0].length));
    }),
  ));

test('the ids that are remembered are bounded, and never lose a current one', () => {
  const items = [{ id: 'pinned', title: '', url: null }];
  const old = [
    ...compare(items, undefined).seen,
    ...Array.from({ length: MAX_GONE + 5 }, (_, n) => String(n)),
  ];
  const { seen } = compare(items, old);
  expect([seen.length, compare(items, seen).news]).toEqual([MAX_GONE + 1, []]);
});
