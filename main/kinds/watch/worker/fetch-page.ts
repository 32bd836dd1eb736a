import { parseSize } from '../../../base/units.js';
import { DEFAULT_MAX_SIZE, type WatchSpec } from '../definition.js';
import type { Client } from '../../../workers/network/client.js';
import { Failure } from '../../../workers/network/failure.js';
import {
  type WholeReply,
  isSuccess,
  statusFailure,
  readUpTo,
  tooLarge,
} from '../../../workers/network/reply.js';
import { addressIn, webUrl } from '../../../workers/network/send.js';
import { decode } from '../../../workers/network/text.js';
import type { Reading, Found } from './found.js';
import type { FetchedPage } from './pages.js';
import { readDocument, itemsOf, NotAFeed } from './read.js';
import type { SharedLinks } from './shared-links.js';

const FEED_TYPES =
  'application/rss+xml, application/atom+xml, application/feed+json, application/json, */*;q=0.8';

export async function fetchDocument(
  spec: WatchSpec,
  client: Client,
  url: URL,
  asks: Record<string, string> = {},
): Promise<(WholeReply & { text: string }) | 'unchanged' | 'empty'> {
  const accept = spec.select === undefined && !spec.changes ? FEED_TYPES : '*/*';
  const reply = await client.open({ url, headers: { accept, ...asks } });
  if (!isSuccess(reply.status)) {
    reply.close();
    if (reply.status === 304 && Object.keys(asks).some((name) => name.startsWith('if-'))) return 'unchanged';
    throw Object.assign(statusFailure(reply), { status: reply.status });
  }
  const limit = parseSize(spec.maxSize ?? DEFAULT_MAX_SIZE);
  const whole = await readUpTo(reply, limit);
  if (whole.bytes.length > limit) throw tooLarge(reply, limit, '; "maxSize" sets this limit');
  const text = await decode(whole.bytes, whole.headers);
  return text.trim() ? { ...whole, text } : 'empty';
}

/** Fetches and reads the pages of one watcher. */
export class PageFetcher {
  constructor(
    private readonly spec: WatchSpec,
    private readonly client: Client,
    private readonly links: SharedLinks,
  ) {}

  /** `formerly` is what a reader before version 2 made of the same bytes: the ids of the same items, in order. */
  async fetch(
    address: URL,
    asks: Record<string, string> = {},
  ): Promise<
    (FetchedPage & { formerly(): [id: string, former: string | undefined][] }) | 'unchanged' | 'empty'
  > {
    const { spec, client } = this;
    const document = await fetchDocument(spec, client, address, asks);
    if (typeof document === 'string') return document;
    const { text, headers, url } = document;

    const type = headers.get('content-type') ?? '';
    const itemsIn = (reading: Reading) => itemsOf(reading, url, (part) => client.context.redactor.text(part));
    const reading = await readDocument(text, type, spec).catch((error: unknown) => {
      if (error instanceof NotAFeed && error.signpost)
        error.feed = addressIn(
          webUrl(error.signpost.feed, webUrl(error.signpost.base ?? '', url) ?? url)?.href,
          url,
        );
      throw error;
    });
    const itemOf = (found: Found) => itemsIn({ ...reading, found: [found] })[0];
    const idOf = (found: Found) => itemOf(found)?.id;
    if (reading.kind === 'a feed') this.links.tellApart(reading.found, itemOf);
    function formerly(): [string, string | undefined][] {
      // It took no title from anywhere else, and dropped an item that had nothing to be known by.
      const asBefore = (found: Found) => ('rawTitle' in found ? { ...found, title: undefined } : found);
      return reading.found.map((found) => [idOf(found) ?? '', idOf(asBefore(found))]);
    }
    return { url, headers, reading, items: itemsIn(reading), formerly };
  }

  /** A page after the first. Undefined where there is none. */
  async fetchLater(url: URL): Promise<FetchedPage | undefined> {
    try {
      const page = await this.fetch(url);
      return typeof page === 'string' ? undefined : page;
    } catch (error) {
      // Many servers end their numbered pages this way.
      const isNumbered = this.spec.pages?.param && !this.spec.pages.cursor;
      if (isNumbered && error instanceof Failure && 'status' in error && error.status === 404)
        return undefined;
      throw error;
    }
  }
}
