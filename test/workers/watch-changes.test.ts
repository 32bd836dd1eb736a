import { expect, test } from 'vitest';
import { fingerprint } from '../../main/workers/network/text.js';
import { describeChange } from '../../main/kinds/watch/worker/text-diff.js';
import { runWatch } from '../../main/kinds/watch/worker/watch.js';
import { Redactor } from '../../main/secrets/redactor.js';
import { httpServer, reply } from '../support/http-server.js';
import { sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';
import { sharedLull } from './network-jobs.js';

const { box, add, afterRuns, polled, poll } = sharedLull();
const html = (body) => reply(`<html><body>${body}</body></html>`, { 'content-type': 'text/html' });
const titles = ({ output }) => output.new.map(({ title }) => title);

/** The worker alone, with a memory that the test can begin with. */
async function watcher(keys, remembered = () => undefined) {
  const server = await httpServer(reply(''));
  const work = { watch: { url: server.url, ...keys } };
  let memory = remembered(server.url);
  async function next(handler) {
    server.answer(handler);
    const task = {
      work,
      signal: new AbortController().signal,
      recall: () => memory,
      countBytes: () => undefined,
    };
    const outcome = await runWatch(task, {
      written: work,
      redactor: new Redactor(),
      log: { write: () => undefined },
    });
    memory = outcome.memory ?? memory;
    return outcome;
  }
  return Object.assign(next, { watch: work.watch });
}

test('a value that comes back is news again, in a notification and for the next job', async () => {
  const stock = (text) => html(`<p id=stock>${text}</p><p>${Math.random()}</p>`);
  const server = await httpServer(stock('None left'));
  const name = await polled({
    watch: { url: server.url, select: '#stock', changes: true },
    notify: undefined,
  });
  const follower = await add({ after: name, command: 'cp "$LULL_INPUT" "$LULL_OUTPUT"' });
  expect((await poll(name)).output).toMatchObject({ new: [], text: 'None left', lastChange: null });
  const seen = [];
  for (const text of ['Available', 'Available', 'None left', 'Available']) {
    await box.client.api.call('notices.clear', {});
    server.answer(stock(text));
    seen.push(titles(await poll(name)));
  }
  expect(seen).toEqual([['None left → Available'], [], ['Available → None left'], ['None left → Available']]);
  expect((await afterRuns(follower, 1)).output.lastChange.diff).toBe('- None left\n+ Available');
  // That of the change before may come first, or be replaced by this one.
  const notice = await until(async () =>
    (await box.client.api.call('notices.list', {})).notices.find(({ body }) => body.endsWith('Available')),
  );
  expect(notice).toMatchObject({ body: 'None left → Available', url: `${server.url}/` });
});

test('what is ignored, and an edit of that, is no change; nor are markup, errors and empty replies', async () => {
  const page = (views, price = 5) =>
    html(`<h1>Lamp</h1><p>${price} euros, ${views} views</p><script>${views}</script>`);
  const next = await watcher({ changes: true, ignore: ['\\d+ views'] });
  expect((await next(page(1))).message).toBe('Watching 2 lines');
  expect((await next(page(2))).message).toBe('No change');
  expect((await next(reply('', { status: 503 }))).result).toBe('retry');
  expect((await next(reply(''))).output).toMatchObject({ new: [], text: 'Lamp\n5 euros,' });
  expect((await next(reply({ error: 1 }))).message).toBe('the reply is JSON, and used to be a page');
  next.watch.ignore = [', .*'];
  expect((await next(html('<h2>Lamp</h2><div><b>5</b>\n  euros, 3 views</div>'))).message).toBe('No change');
  const { output } = await next(page(4, 6));
  expect(output.lastChange.diff).toBe('  Lamp\n- 5 euros, 3 views\n+ 6 euros, 4 views');
  expect((await next(page(5, 6))).output).toMatchObject({ new: [], lastChange: output.lastChange });
  next.watch.ignore = ['.*'];
  expect((await next(page(5, 7))).warnings).toMatchObject([{ detail: '"ignore" leaves nothing to watch' }]);
});

test('a match that comes or goes is a change, and the order of JSON keys is none', async () => {
  const page = await watcher({ changes: true, select: '.buy' });
  expect((await page(html('Sold out'))).message).toBe('No text matches ".buy"');
  expect(titles(await page(html('<div class=buy><p class=buy>Buy</p></div>')))).toEqual(['Added: Buy']);
  expect(titles(await page(html('Sold out')))).toEqual(['Removed: Buy']);
  const api = await watcher({ changes: true, select: 'item' });
  await api(reply({ item: { a: 1, b: { stock: false } }, at: 1 }));
  expect(titles(await api(reply({ item: { b: { stock: false }, a: 1 }, at: 2 })))).toEqual([]);
  expect(titles(await api(reply({ item: { a: 1, b: { stock: true } } })))).toEqual([
    'b.stock: false → b.stock: true',
  ]);
});

test('a text that is too long fails, and the longest that is not fits in an output', async () => {
  const lines = (letter, count) => reply(Array.from({ length: count }, (_, n) => `${letter}${n}`).join('\n'));
  const next = await watcher({ changes: true });
  expect((await next(lines('a', 40_000))).message).toContain('"select" can pick a part');
  await next(lines('a', 28_000));
  const { output } = await next(lines('b', 28_000));
  expect(output.new).toHaveLength(1);
  expect(JSON.stringify(output).length).toBeLessThan(1024 ** 2);
});

test('the short diff begins near what differs, and the whole one has some context', () => {
  const lines = (...texts) => texts.map((text) => ({ text, key: text }));
  const long = 'word '.repeat(100);
  expect(describeChange(lines(`${long}old`, ...'abcdefg'), lines(`${long}new`, ...'abcdefgh'))).toEqual({
    summary: '…word word word old → …word word word new (and 1 more change)',
    diff: [`- ${long}old`, `+ ${long}new`, '  a', '  b', '  …', '  f', '  g', '+ h'].join('\n'),
  });
});

test.each([
  [{ ignore: 'a' }, '"ignore" needs "changes: true"'],
  [{ changes: true, ignore: '(' }, '"(" is not a regular expression'],
  [{ changes: true, pages: true }, 'cannot go with "id" or "pages"'],
])('%j is refused', async (keys, words) => {
  await expect(add({ watch: { url: 'http://127.0.0.1:1', ...keys } })).rejects.toThrow(words);
});

const LINK = 'http://club.invalid/notices';
const notices = (...items) => {
  const item = ([title, day]) =>
    `<item><title>${title}</title><link>${LINK}</link><pubDate>0${day} Mar 2020 08:00:00 GMT</pubDate></item>`;
  return reply(`<rss version="2.0"><channel><title>Club</title>${items.map(item).join('')}</channel></rss>`);
};

test("a feed's items that share a link are told apart, from the moment that they do", async () => {
  const next = await watcher({});
  await next(notices(['Opne', 1]));
  const seen = [];
  for (const items of [
    [['Open', 1]],
    [
      ['Closed', 2],
      ['Open', 1],
    ],
    [
      ['Closed', 3],
      ['Closed', 2],
      ['Open', 1],
    ],
    [['Open', 4]],
    [['Party', 5]],
    [
      ['Party', 5],
      ['Closed', 2],
    ],
  ])
    seen.push(titles(await next(notices(...items))));
  expect(seen).toEqual([[], ['Closed'], ['Closed'], [], ['Party'], []]);
});

test('the memory of a release that knew only the link announces just what came after its last poll', async () => {
  const next = await watcher({}, (url) => ({
    source: fingerprint(url, undefined, undefined),
    kind: 'a feed',
    seen: [fingerprint(LINK)],
    conditions: {},
    items: [],
    total: 1,
    readAt: '2020-03-02T12:00:00Z',
    reader: 2,
  }));
  expect(titles(await next(notices(['Three', 3], ['Two', 2], ['One', 1])))).toEqual(['Three']);
  expect(titles(await next(notices(['Three', 3], ['Two', 2], ['One', 1])))).toEqual([]);
});

test('with Lull closed, the recipe shows what its selector picks, or why it picks nothing', async () => {
  const closed = sandbox();
  const server = await httpServer(html('<p id=stock>3 left, 9 views</p><p>Other</p>'));
  const tried = (...answers) => closed.start(['new', 'page', `address=${server.url}`, ...answers]).done;
  expect((await tried('select=#stock', 'ignore=, \\d+ views', '--dry-run')).stderr).toBe(
    'It picks:\n  3 left\n',
  );
  expect((await closed.json('ls')).jobs).toEqual([]);
  server.answer(reply('', { status: 404 }));
  const { stderr, stdout } = await tried();
  expect([stderr, stdout]).toEqual([
    expect.stringMatching(/it picks nothing now: .* 404/),
    expect.stringContaining('Added'),
  ]);
});

test.each([[{ changes: true }], [{}]])(
  'a selector that matches nothing is a problem until it matches, with %j',
  async (keys) => {
    const next = await watcher({ select: '.price', ...keys });
    const codes = async (handler) => ((await next(handler)).warnings ?? []).map(({ code }) => code);
    const tagged = reply('<html><body>Moved</body></html>', { 'content-type': 'text/html', etag: '"1"' });
    expect(await codes(tagged)).toEqual(['nothing-selected']);
    expect(await codes(reply('', { status: 304 }))).toEqual(['nothing-selected']);
    expect(await codes(html('<a class="price" href="/a">3</a>'))).toEqual([]);
    await next(html('<p>Moved</p>'));
    expect(await codes(html('<p>Moved again</p>'))).toEqual(['nothing-selected']);
  },
);

test('an empty list in JSON is an answer, and no problem', async () => {
  const next = await watcher({ select: 'items' });
  expect((await next(reply({ items: [] }))).warnings).toEqual([]);
});
