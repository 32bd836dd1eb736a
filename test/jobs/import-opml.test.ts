import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.js';

const OPML = `<?xml version="1.0" encoding="UTF-8"?>
<opml version="2.0"><head><title>Mine</title></head><body>
  <outline text="Garden">
    <outline type="rss" text="Beans &amp; peas" xmlUrl="https://example.org/feed?a=1&amp;b=2"/>
    <outline text="Beans &amp; peas" xmlurl="feed://example.net/rss"/>
  </outline>
  <outline xmlUrl="https://example.com/atom.xml"/>
  <outline text="Again" xmlUrl="https://example.com/atom.xml"/>
  <outline text="A note"/>
  <outline text="Local" xmlUrl="file:///etc/hostname"/>
  <outline text="Curious" xmlUrl="https://example.org/?k=\${secret:KEY}"/>
</body></opml>`;

test("a reader's subscriptions become paused watchers, once", async () => {
  const box = sandbox();
  const file = box.write('feeds.opml', OPML);
  const { jobs, warnings } = await box.json('import', 'opml', file);
  expect(jobs.map(({ name, watch, tags, every, paused }) => [name, watch.url, tags, every, paused])).toEqual([
    ['Beans & peas', 'https://example.org/feed?a=1&b=2', ['opml', 'Garden'], '1h', true],
    ['Beans & peas-2', 'http://example.net/rss', ['opml', 'Garden'], '1h', true],
    ['example.com/atom.xml', 'https://example.com/atom.xml', ['opml'], '1h', true],
  ]);
  expect(warnings.map((warning) => /"(.*?)" is skipped/.exec(warning)[1])).toEqual(['Local', 'Curious']);
  expect((await box.json('import', 'opml', file)).added).toBe(0);
});

test.each([
  ['<rss></rss>', 'not an OPML list'],
  [OPML.slice(0, 300), 'cut short'],
])('a file that is no whole list is refused', async (text, cause) => {
  const box = sandbox();
  expect(await box.lull('import', 'opml', box.write('feeds.opml', text))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(cause),
  });
});
