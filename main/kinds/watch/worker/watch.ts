import { isObject } from '../../../base/data.js';
import { plural } from '../../../base/units.js';
import { type NewsItem, type Outcome, withWarnings } from '../../../engine/index.js';
import { networkWorker } from '../../../workers/network/client.js';
import { Failure } from '../../../workers/network/failure.js';
import { validatorsOf } from '../../../workers/network/reply.js';
import { fingerprint } from '../../../workers/network/text.js';
import { nothingSelected } from '../definition.js';
import { PageFetcher } from './fetch-page.js';
import type { Reading } from './found.js';
import { formerHostsOf, spellingsOf } from './moved-ids.js';
import { type Walk, walkPages } from './pages.js';
import { NotAFeed } from './read.js';
import { compare, shown } from './seen.js';
import { type LinkMemory, SharedLinks } from './shared-links.js';

const SHOWN_ITEMS = 50;
/** Counts the changes to how an item gets its id. */
const READER = 3;

type Item = Pick<NewsItem, 'id' | 'title' | 'url'>;

/** What the last good poll found. */
type Memory = LinkMemory & {
  /** What was watched. A job that now watches something else learns anew. */
  source: string;
  kind: Reading['kind'];
  seen: string[];
  conditions: Record<string, string>;
  items: Item[];
  total: number;
  readAt: string;
  reader?: number;
  /** The feed that the job's address has led to. */
  feed?: string;
  /** Those of `seen` behind which unread news may lie, so that they do not end a walk through the pages. */
  unsettled?: string[];
};

const bare = ({ id, title, url }: NewsItem): Item => ({ id, title, url });

function outcomeOf(known: Memory | undefined, message: string, news: NewsItem[] = []): Outcome {
  const { items = [], total = 0, readAt = null } = known ?? {};
  return { result: 'succeeded', message, news, output: { new: news.map(bare), items, total, readAt } };
}

/** The job's address, or the feed that it leads to. A feed that has gone is looked for again. */
async function firstPage(
  fetcher: PageFetcher,
  own: URL,
  feed: string | undefined,
  asks: Record<string, string> | undefined,
): Promise<{ address: URL; page: Awaited<ReturnType<PageFetcher['fetch']>> }> {
  const at = async (address: URL, headers?: Record<string, string>) => ({
    address,
    page: await fetcher.fetch(address, headers),
  });
  try {
    return await at(feed ? new URL(feed) : own, asks);
  } catch (error) {
    if (feed && error instanceof Failure && !error.passing)
      return firstPage(fetcher, own, undefined, undefined);
    if (error instanceof NotAFeed && error.feed) return at(error.feed);
    throw error;
  }
}

export const runWatch = networkWorker('watch', async (spec, task, client) => {
  if (spec.changes) return (await import('./changes.js')).watchChanges(spec, task, client);
  const { written, redactor } = client.context;
  // By the URL as it is written, so that changing a secret in it loses nothing.
  const source = fingerprint(written.watch?.url, spec.select, spec.id);
  const recalled = task.recall();
  const known = isObject(recalled) && recalled.source === source ? (recalled as Memory) : undefined;
  const asksAnew = task.cause === 'manual' ? { 'cache-control': 'no-cache' } : undefined;

  const reader = known?.reader ?? 1;
  // What an earlier reader has seen is read again now, while it is still old.
  const conditions = reader === READER ? known?.conditions : undefined;
  const links = new SharedLinks(known);
  const fetcher = new PageFetcher(spec, client, links);
  const { address, page } = await firstPage(fetcher, client.url, known?.feed, asksAnew ?? conditions);
  const readAt = new Date().toISOString();
  // An empty list in JSON is an answer, and a path that is not there has failed already.
  const unmatched = (kind: Reading['kind'] | undefined, total: number | undefined) =>
    kind === 'a page' && total === 0 ? [nothingSelected(spec.select)] : [];
  if (page === 'unchanged') {
    const outcome = outcomeOf(known && { ...known, readAt }, 'Nothing new');
    return withWarnings(outcome, unmatched(known?.kind, known?.total));
  }
  if (page === 'empty') return outcomeOf(known, 'The reply was empty');

  const { reading, items, headers } = page;
  // A selector means nothing in another kind of document, such as the error page of an API.
  const kindChanged = known && spec.select !== undefined && known.kind !== reading.kind;
  if (kindChanged && known.seen.length)
    throw new Failure(`the reply is ${reading.kind}, and used to be ${known.kind}`);
  const before = kindChanged ? undefined : known;
  const nothing = spec.select === undefined ? 'The reply has no items' : `Nothing matches "${spec.select}"`;
  if (!items.length && before?.seen.length)
    return withWarnings(outcomeOf(before, nothing), unmatched(reading.kind, 0));

  const marks = new Set(before?.seen);
  // An item that is only read better now is no news.
  for (const [id, former] of before && reader === 1 ? page.formerly() : [])
    if (former === undefined || marks.has(fingerprint(former))) marks.add(fingerprint(id));
  const markRenamed = () => {
    const hidden = before && reader < READER ? links.hiddenBehind(marks, before.readAt) : [];
    for (const id of [...hidden, ...links.renamed()]) marks.add(fingerprint(id));
  };
  markRenamed();
  const unsettled = new Set(before?.unsettled);
  const formerHosts = formerHostsOf(items, before?.items ?? []);
  function markMoved(page: NewsItem[]): void {
    const listed = new Set(page.map(({ id }) => id));
    for (const id of before ? listed : []) {
      const mark = fingerprint(id);
      if (marks.has(mark)) continue;
      // Two spellings side by side are two items.
      const spellings = spellingsOf(id, formerHosts).filter((spelling) => !listed.has(spelling));
      const former = spellings.map((spelling) => fingerprint(spelling)).find((one) => marks.has(one));
      if (former) marks.add(mark);
      if (former && unsettled.has(former)) unsettled.add(mark);
    }
  }
  markMoved(items);
  async function fetchLater(url: URL) {
    const later = await fetcher.fetchLater(url);
    markMoved(later?.items ?? []);
    return later;
  }
  const isKnown = ({ id }: NewsItem) => marks.has(fingerprint(id)) && !unsettled.has(fingerprint(id));
  const walk: Walk =
    spec.pages && before
      ? await walkPages(spec.pages, { address, page }, isKnown, fetchLater)
      : { items, older: [] };
  task.signal.throwIfAborted();
  // Later pages may have had such items too.
  markRenamed();
  for (const { id } of walk.older) marks.add(fingerprint(id));

  const { news, seen, postponed } = compare(walk.items, before && [...marks]);
  const isUnfinished = postponed > 0 || walk.isCutShort === true;
  for (const { title, url } of news) client.line.note(`New: ${title}${url ? ` <${url}>` : ''}`);
  const memory: Memory = {
    source,
    kind: reading.kind,
    seen,
    // A 304 would hide the items that are still to be announced.
    conditions: isUnfinished ? {} : validatorsOf(headers),
    items: items.slice(0, SHOWN_ITEMS).map(shown).map(bare),
    total: items.length,
    readAt,
    reader: READER,
    ...links.memory,
    ...(address !== client.url && !redactor.finds(address.href) && { feed: address.href }),
    ...(isUnfinished &&
      spec.pages && { unsettled: seen.filter((mark) => unsettled.has(mark) || !marks.has(mark)) }),
  };
  const watching = before ? 'Nothing new' : `Watching ${plural(items.length, 'item')}`;
  const quiet = items.length ? watching : nothing;
  return {
    ...outcomeOf(memory, news.length ? `${news.length} new` : quiet, news),
    memory,
    warnings: [...unmatched(reading.kind, items.length), ...(walk.warning ? [walk.warning] : [])],
  };
});
