import { plural } from '../../../base/units.js';
import { type Problem, warningOf } from '../../../catalog/problems.js';
import type { NewsItem } from '../../../engine/index.js';
import { Failure } from '../../../workers/network/failure.js';
import { addressIn, webUrl } from '../../../workers/network/send.js';
import type { Paging } from '../definition.js';
import type { Reading } from './found.js';
import { follow } from './json-path.js';
import { pathOf } from './json.js';
import { MAX_ITEMS } from './read.js';

/** One reply, read. */
export interface FetchedPage {
  url: URL;
  headers: Headers;
  reading: Reading;
  items: NewsItem[];
}

const DEFAULT_MAX = 100;

/** The target of `rel="next"` in a `Link` header. */
export function nextInLinks(header: string): string | undefined {
  const links = [...header.matchAll(/<([^>]*)>((?:[^,"]|"[^"]*")*)/g)];
  const relationsOf = (parameters = '') =>
    /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;]+))/i.exec(parameters)?.slice(1).join('') ?? '';
  return links.find(([, , parameters]) =>
    relationsOf(parameters).toLowerCase().split(/\s+/).includes('next'),
  )?.[1];
}

function valueAt({ json }: Reading, where: string): string | undefined {
  const value = json === undefined ? undefined : follow(json, pathOf(where))?.[0];
  return (typeof value === 'string' && value) || typeof value === 'number' ? String(value) : undefined;
}

/** `first` is the job's own address, whose other parameters every page keeps as they are spelled. */
function nextOf(
  { next, cursor, param }: Paging,
  page: FetchedPage,
  first: URL,
  pagesRead: number,
): URL | undefined {
  const { reading, headers, url } = page;
  if (param === undefined) {
    const inDocument = reading.next && webUrl(reading.next, webUrl(reading.base ?? '', url) ?? url)?.href;
    return addressIn(
      next ? valueAt(reading, next) : (nextInLinks(headers.get('link') ?? '') ?? inDocument),
      url,
    );
  }
  const value = cursor
    ? valueAt(reading, cursor)
    : String(Number(first.searchParams.get(param) ?? 1) + pagesRead);
  if (value === undefined) return undefined;
  const others = first.search
    .slice(1)
    .split('&')
    .filter((pair) => pair && !new URLSearchParams(pair).has(param));
  return new URL(
    `?${[...others, `${encodeURIComponent(param)}=${encodeURIComponent(value)}`].join('&')}`,
    first,
  );
}

/** The index at which known ground begins; -1 if not on this page. A few known items at the top may be pinned. */
function groundIn(items: NewsItem[], isKnown: (item: NewsItem) => boolean): number {
  const leading = items.findIndex((item) => !isKnown(item));
  if (leading < 0 || leading * 2 >= items.length) return 0;
  return items.findIndex((item, index) => index > leading && isKnown(item));
}

export interface Walk {
  /** Those of all pages read, each once. */
  items: NewsItem[];
  /** Those among them that are older than a known one, and were merely never looked at. */
  older: NewsItem[];
  warning?: Problem;
  /** A page failed, so more news may lie behind it. */
  isCutShort?: boolean;
}

/** Reads on from the first page until known ground, the end, or the limit. `fetchPage` gives undefined past the end. */
export async function walkPages(
  paging: Paging,
  first: { address: URL; page: FetchedPage },
  isKnown: (item: NewsItem) => boolean,
  fetchPage: (url: URL) => Promise<FetchedPage | undefined>,
): Promise<Walk> {
  const all = new Map(first.page.items.map((item) => [item.id, item]));
  const walk = (rest: Partial<Walk> = {}): Walk => ({ items: [...all.values()], older: [], ...rest });
  const visited = new Set([first.address.href]);
  const max = paging.max ?? DEFAULT_MAX;
  if (groundIn(first.page.items, isKnown) >= 0) return walk();
  for (let page = first.page, count = 1; ; count += 1) {
    const url = nextOf(paging, page, first.address, count);
    if (!url || visited.has(url.href)) return walk();
    if (count >= max || all.size > MAX_ITEMS)
      return walk({
        warning: warningOf(
          'page-limit',
          'older news may be missing',
          `it met no known item in ${plural(count, 'page')}, so older news may be missing; "pages.max" sets this limit`,
        ),
      });
    visited.add(url.href);
    const next = await fetchPage(url).catch((error: unknown) => {
      if (error instanceof Failure) return error;
      throw error;
    });
    if (next instanceof Failure)
      return walk({
        isCutShort: true,
        warning: warningOf(
          'page-unread',
          'a later page could not be read',
          `page ${count + 1} could not be read, and is tried again at the next poll: ${next.message}`,
        ),
      });
    // A server that ignores the parameter gives the same page for ever.
    const fresh = next?.items.filter(({ id }) => !all.has(id)) ?? [];
    if (!next || !fresh.length) return walk();
    for (const item of fresh) all.set(item.id, item);
    const ground = fresh.findIndex(isKnown);
    if (ground >= 0) return walk({ older: fresh.slice(ground) });
    page = next;
  }
}
