import { type Json, parseJson } from '../../../base/data.js';
import { isLoopback } from '../../../base/loopback.js';
import type { WatchSpec } from '../definition.js';
import type { NewsItem } from '../../../engine/index.js';
import { Failure } from '../../../workers/network/failure.js';
import { webUrl } from '../../../workers/network/send.js';
import { oneLine } from '../../../workers/network/text.js';
import type { Reading, Signpost } from './found.js';
import { readJson } from './json.js';

const MAX_TITLE = 300;
const MAX_URL = 2000;
export const MAX_ITEMS = 50_000;

export class NotAFeed extends Failure {
  /** Where its signpost leads. */
  feed: URL | undefined;

  constructor(readonly signpost: Signpost | undefined) {
    super('the reply is not a feed; to watch a page, give a CSS selector as "select", or say "changes"');
  }
}

export const isXml = (type: string): boolean => /xml/i.test(type) && !/html/i.test(type);

/** Undefined where the text does not set out to be JSON. */
export function jsonIn(text: string): Json | undefined {
  if (/^\s*</.test(text)) return undefined;
  const json = parseJson(text);
  if (json === undefined && /^\s*[[{]/.test(text))
    throw new Failure('the reply is not valid JSON, or is nested too deeply');
  return json;
}

/** Tells a document's kind by its content, since servers label feeds as anything. */
export async function readDocument(
  text: string,
  type: string,
  { select, id }: Pick<WatchSpec, 'select' | 'id'>,
): Promise<Reading> {
  if (text.startsWith('<\0') || text.startsWith('\0<'))
    throw new Failure('the reply seems to be UTF-16, but neither a byte-order mark nor its header says so');
  const json = jsonIn(text);
  if (json !== undefined) return readJson(json, select, id);
  if (select !== undefined) return (await import('./page.js')).readPage(text, select, id, isXml(type));
  const feed = (await import('./feed.js')).readFeed(text);
  if (!feed) throw new NotAFeed((await import('./page.js')).findFeed(text));
  return feed;
}

/** Items that are fit to show and to click, each once. Secrets go before a text is cut, or half of one could stay. */
export function itemsOf({ found, base }: Reading, from: URL, redact: (text: string) => string): NewsItem[] {
  if (found.length > MAX_ITEMS) throw new Failure(`the reply has more than ${MAX_ITEMS} items`);
  const root = (base && webUrl(base, from)) || from;
  function link(text: string | undefined): string | undefined {
    const href = text?.trim() && webUrl(text, root)?.href;
    return href && href.length <= MAX_URL ? redact(href) : undefined;
  }
  const items = new Map<string, NewsItem>();
  for (const one of found) {
    const url = link(one.url);
    const id = redact(one.id?.trim() || url || one.rawTitle?.trim() || one.title?.trim() || '');
    if (!id || items.has(id)) continue;
    const title = oneLine(redact(one.title ?? ''), MAX_TITLE) || oneLine(id, MAX_TITLE);
    const image = link(one.image);
    // An image is fetched without a click, so a stranger's feed must not point it at this computer.
    const mayFetch = image && (!isLoopback(image) || isLoopback(from.href));
    items.set(id, { id, title, url: url ?? null, ...(mayFetch && { image }) });
  }
  return [...items.values()];
}
