import type { NewsItem } from '../../../engine/index.js';

/*
 * Many ids hold their site's address, and all change when that does. Only the fingerprints of seen ids are stored, so
 * an id is looked up under each spelling that it may have had.
 */

type Item = Pick<NewsItem, 'id' | 'title'>;

const ADDRESS = /^(.*?)https?:\/\/(?:www\.)?([^\s/?#]+)([^\s?#]*?)\/?((?:[?#\s].*)?)$/is;
const MAX_ID = 3000;

function partsOf(id: string) {
  const [, before = '', host, path = '', after = ''] = (id.length <= MAX_ID && ADDRESS.exec(id)) || [];
  return host ? { before, host, path, after } : undefined;
}

/** With either scheme, with and without `www.` and a final slash, and on each host that `formerHosts` gives. */
export function spellingsOf(id: string, formerHosts?: Map<string, Set<string>>): string[] {
  const parts = partsOf(id);
  if (!parts) return [id];
  const { before, host, path, after } = parts;
  return [host, ...(formerHosts?.get(host) ?? [])].flatMap((one) =>
    ['http://', 'https://', 'http://www.', 'https://www.'].flatMap((start) =>
      ['', '/'].map((slash) => `${before}${start}${one}${path}${slash}${after}`),
    ),
  );
}

/** By host, those that it has moved from: an item has come back there with the same title and path. */
export function formerHostsOf(items: Item[], earlier: Item[]): Map<string, Set<string>> {
  const located = (list: Item[]) =>
    list.flatMap(({ id, title }) => {
      const parts = partsOf(id);
      return parts
        ? { host: parts.host, rest: [title, parts.before, parts.path, parts.after].join('\n') }
        : [];
    });
  const current = located(items);
  const inUse = new Set(current.map(({ host }) => host));
  const left = new Map(located(earlier).flatMap(({ host, rest }) => (inUse.has(host) ? [] : [[rest, host]])));
  const moves = new Map<string, Set<string>>();
  for (const { host, rest } of current) {
    const former = left.get(rest);
    if (former) moves.set(host, (moves.get(host) ?? new Set<string>()).add(former));
  }
  return moves;
}
