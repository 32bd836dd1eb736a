import { isObject } from '../base/data.js';
import { parseSize, plural } from '../base/units.js';
import type { NewsItem, Outcome } from '../engine/ports.js';
import { networkWorker } from './network/client.js';
import { Failure } from './network/failure.js';
import { isSuccess, readUpTo, statusFailure, tooLarge, validatorsOf } from './network/reply.js';
import { decode, fingerprint } from './network/text.js';
import type { Reading } from './watch/found.js';
import { itemsOf, readDocument } from './watch/read.js';
import { compare, shown } from './watch/seen.js';

const DEFAULT_MAX_SIZE = '10MB';
const SHOWN_ITEMS = 50;
const FEED_TYPES =
  'application/rss+xml, application/atom+xml, application/feed+json, application/json, */*;q=0.8';

type Item = Pick<NewsItem, 'id' | 'title' | 'url'>;

/** What the last good poll found. */
type Memory = {
  /** What was watched. A job that now watches something else learns anew. */
  source: string;
  kind: Reading['kind'];
  seen: string[];
  conditions: Record<string, string>;
  items: Item[];
  total: number;
  readAt: string;
};

const bare = ({ id, title, url }: NewsItem): Item => ({ id, title, url });

function outcomeOf(known: Memory | undefined, message: string, news: NewsItem[] = []): Outcome {
  const { items = [], total = 0, readAt = null } = known ?? {};
  return { result: 'succeeded', message, news, output: { new: news.map(bare), items, total, readAt } };
}

export const runWatch = networkWorker('watch', async (spec, task, client) => {
  const { written, redactor } = client.context;
  // By the URL as it is written, so that changing a secret in it loses nothing.
  const source = fingerprint(written.watch?.url, spec.select, spec.id);
  const recalled = task.recall();
  const known = isObject(recalled) && recalled.source === source ? (recalled as Memory) : undefined;
  const asksAnew = task.cause === 'manual' ? { 'cache-control': 'no-cache' } : undefined;
  const accept = spec.select === undefined ? FEED_TYPES : '*/*';

  const reply = await client.open({ headers: { accept, ...(asksAnew ?? known?.conditions) } });
  const readAt = new Date().toISOString();
  if (!isSuccess(reply.status)) {
    reply.close();
    if (reply.status === 304 && known) return outcomeOf({ ...known, readAt }, 'Nothing new');
    throw statusFailure(reply);
  }
  const limit = parseSize(spec.maxSize ?? DEFAULT_MAX_SIZE);
  const { bytes, headers, url } = await readUpTo(reply, limit);
  if (bytes.length > limit) throw tooLarge(reply, limit, '; "maxSize" sets this limit');
  const text = await decode(bytes, headers);
  if (!text.trim()) return outcomeOf(known, 'The reply was empty');

  const reading = await readDocument(text, headers.get('content-type') ?? '', spec);
  const items = itemsOf(reading, url, (part) => redactor.text(part));
  // A selector means nothing in another kind of document, such as the error page of an API.
  const kindChanged = known && spec.select !== undefined && known.kind !== reading.kind;
  if (kindChanged && known.seen.length)
    throw new Failure(`the reply is ${reading.kind}, and used to be ${known.kind}`);
  const before = kindChanged ? undefined : known;
  const nothing = spec.select === undefined ? 'The reply has no items' : `Nothing matches "${spec.select}"`;
  if (!items.length && before?.seen.length) return outcomeOf(before, nothing);

  const { news, seen, postponed } = compare(items, before?.seen);
  for (const { title, url } of news) client.line.note(`New: ${title}${url ? ` <${url}>` : ''}`);
  const memory: Memory = {
    source,
    kind: reading.kind,
    seen,
    // A 304 would hide the items that are still to be announced.
    conditions: postponed ? {} : validatorsOf(headers),
    items: items.slice(0, SHOWN_ITEMS).map(shown).map(bare),
    total: items.length,
    readAt,
  };
  const quiet = !items.length ? nothing : before ? 'Nothing new' : `Watching ${plural(items.length, 'item')}`;
  return { ...outcomeOf(memory, news.length ? `${news.length} new` : quiet, news), memory };
});
