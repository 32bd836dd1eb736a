import type { NewsItem } from '../../../engine/index.js';
import { fingerprint, oneLine } from '../../../workers/network/text.js';

/** How many ids are remembered besides those of the latest reply. */
export const MAX_GONE = 20_000;
/** Leaves room in an output of 1 MiB for the current items. */
const MAX_NEWS_BYTES = 600_000;
const MAX_ID = 500;

export interface Comparison {
  news: NewsItem[];
  /** Fingerprints of ids, the longest unseen first. */
  seen: string[];
  /** New items that did not fit. They stay unseen, for the next poll. */
  postponed: number;
}

/** An id may be a whole paragraph. A long one is shown by its fingerprint. */
export const shown = (item: NewsItem): NewsItem => ({
  ...item,
  id: oneLine(item.id, MAX_ID) === item.id ? item.id : fingerprint(item.id),
});

/** With no `before`, this is the first poll, which only learns. */
export function compare(items: NewsItem[], before: string[] | undefined): Comparison {
  const gone = new Set(before);
  const news: NewsItem[] = [];
  const present: string[] = [];
  let bytes = 0;
  let postponed = 0;
  for (const item of items) {
    const mark = fingerprint(item.id);
    if (before && !gone.delete(mark)) {
      bytes += Buffer.byteLength(JSON.stringify(shown(item)));
      if (bytes > MAX_NEWS_BYTES) {
        postponed += 1;
        continue;
      }
      news.push(shown(item));
    }
    present.push(mark);
  }
  return { news, seen: [...[...gone].slice(-MAX_GONE), ...present], postponed };
}
