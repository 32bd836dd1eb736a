import { decodeHTMLStrict } from 'entities';
import { type AtomFeed, DetectError, type MediaNs, type RssFeed, parseFeed } from 'feedsmith';
import { Failure } from '../../../workers/network/failure.js';
import type { Found, Reading } from './found.js';
import { parseMarkup, wordsOf } from './markup.js';

/** A title needs only the beginning of a description. */
const MAX_MARKUP = 2900;

const plain = (html: string | undefined) => html && wordsOf(parseMarkup(html.slice(0, MAX_MARKUP)));
const atomText = (text?: { value?: string; type?: string }) =>
  text?.type?.includes('html') ? plain(text.value) : text?.value;
/** Many feeds escape a title twice. Anything in it that looks like a tag stays, as text. */
const unescaped = (title: string | undefined) => title && decodeHTMLStrict(title);
const asLink = (id: string | undefined) => (/^https?:/i.test(id ?? '') ? id : undefined);
const isImage = ({ type }: { type?: string }): boolean => type?.startsWith('image/') ?? false;

function mediaImage(media: MediaNs.ItemOrFeed | undefined): string | undefined {
  const thumbnails = media?.thumbnails ?? media?.groups?.[0]?.thumbnails ?? media?.contents?.[0]?.thumbnails;
  return thumbnails?.[0]?.url ?? media?.contents?.find((one) => isImage(one) || one.medium === 'image')?.url;
}

function fromRss(item: RssFeed.Item<string> & { rdf?: { about?: string } }): Found {
  const { guid, enclosures } = item;
  const permalink = guid?.isPermaLink === false ? undefined : asLink(guid?.value ?? item.rdf?.about);
  const words = plain(item.description)?.trim() || plain(item.content?.encoded ?? item.dc?.descriptions?.[0]);
  return {
    id: guid?.value ?? item.rdf?.about,
    title:
      unescaped(item.title ?? item.dc?.titles?.[0] ?? item.media?.title?.value ?? item.itunes?.title) ??
      words,
    rawTitle: item.title ?? plain(item.description),
    date: item.pubDate ?? item.dc?.dates?.[0],
    url: item.link ?? permalink ?? enclosures?.[0]?.url,
    image: mediaImage(item.media) ?? enclosures?.find(isImage)?.url ?? item.itunes?.image,
  };
}

function fromAtom({
  id,
  title,
  summary,
  content,
  links,
  media,
  dc,
  published,
  updated,
}: AtomFeed.Entry<string>): Found {
  return {
    id,
    title:
      (title?.type?.includes('html') ? atomText(title) : unescaped(title?.value ?? dc?.titles?.[0])) ??
      atomText(summary ?? content),
    rawTitle: atomText(title ?? summary ?? content),
    date: published ?? updated,
    url: (links?.find(({ rel }) => (rel ?? 'alternate') === 'alternate') ?? links?.[0])?.href ?? asLink(id),
    image: mediaImage(media) ?? links?.find(isImage)?.href,
  };
}

/** Reads RSS, RDF or Atom. Undefined where `xml` is none of them. */
export function readFeed(xml: string): Reading | undefined {
  // A page may quote a feed.
  if (/^\s*<(!doctype\s+html|html)/i.test(xml)) return undefined;
  let parsed: ReturnType<typeof parseFeed<string>>;
  try {
    parsed = parseFeed(xml);
  } catch (error) {
    if (error instanceof DetectError) return undefined;
    // The parser refuses a feed that holds nothing at all, which is no fault.
    if (/<\/([\w-]+:)?(rss|feed|rdf)\s*>\s*$/i.test(xml) && !/<([\w-]+:)?(item|entry)[\s>]/i.test(xml))
      return { kind: 'a feed', found: [] };
    throw new Failure('the feed is not well-formed');
  }
  if (parsed.format === 'json') return undefined;
  // The parser takes a feed that breaks off, whose last item might have half an id and so look new.
  if (!/<\/([\w-]+:)?(rss|feed|rdf)\s*>/i.test(xml))
    throw new Failure('the feed breaks off before its end', true);
  const found =
    parsed.format === 'atom' ? parsed.feed.entries?.map(fromAtom) : parsed.feed.items?.map(fromRss);
  const links = parsed.format === 'atom' ? parsed.feed.links : parsed.feed.atom?.links;
  return {
    kind: 'a feed',
    found: found ?? [],
    next: links?.find(({ rel }) => rel === 'next')?.href,
    base: parsed.feed.xml?.base,
  };
}
