import type { NewsItem } from '../../../engine/index.js';
import { fingerprint } from '../../../workers/network/text.js';
import type { Found } from './found.js';
import { spellingsOf } from './moved-ids.js';

/*
 * A feed's item without an id is known by its link, so that a corrected title is no news. Where several have one
 * link, each is known by its title and date as well, and that link stays shared from then on.
 */

const MAX_SHARED = 1000;

export type LinkMemory = {
  sharedLinks?: string[];
  /** The titles, with and without their dates, of the last reply's items that had no id. */
  looks?: string[];
};

interface Entry {
  found: Found;
  link: string;
  /** Fingerprints of the link with the title, and with the date too. */
  titled: string;
  dated: string;
}

export class SharedLinks {
  private readonly shared: Set<string>;
  private readonly entries: Entry[] = [];
  /** The entries that were given an id, by that id. */
  private readonly named = new Map<string, Entry>();

  constructor(private readonly before: LinkMemory | undefined) {
    this.shared = new Set(before?.sharedLinks);
  }

  get memory(): LinkMemory {
    if (!this.entries.length && !this.shared.size) return {};
    const looks = new Set(this.entries.flatMap(({ titled, dated }) => [titled, dated]));
    return { sharedLinks: [...this.shared].slice(-MAX_SHARED), looks: [...looks] };
  }

  /** Gives an id to each of a page's items whose link does not tell it from the others. */
  tellApart(page: Found[], itemOf: (found: Found) => NewsItem | undefined): void {
    const entries = page.flatMap((found): Entry[] => {
      const link = found.id?.trim() ? undefined : itemOf(found)?.url;
      if (!link) return [];
      return [
        {
          found,
          link,
          titled: fingerprint(link, found.title),
          dated: fingerprint(link, found.title, found.date),
        },
      ];
    });
    const firsts = new Map<string, string>();
    for (const { link, dated } of entries) {
      if ((firsts.get(link) ?? dated) !== dated) this.shared.add(fingerprint(link));
      else firsts.set(link, dated);
    }
    for (const entry of entries) {
      const { found, link } = entry;
      this.entries.push(entry);
      if (!this.shared.size || !spellingsOf(link).some((one) => this.shared.has(fingerprint(one)))) continue;
      found.id = [link, found.title, found.date].filter(Boolean).join(' ');
      this.named.set(itemOf(found)?.id ?? '', entry);
    }
  }

  /** The ids that are new, though their items are not: the link has only now become shared, or the date has moved. */
  renamed(): string[] {
    const looks = new Set(this.before?.looks);
    const counts = new Map<string, number>();
    for (const { titled } of this.named.values()) counts.set(titled, (counts.get(titled) ?? 0) + 1);
    return this.idsWhere(
      ({ titled, dated }) => looks.has(dated) || (looks.has(titled) && counts.get(titled) === 1),
    );
  }

  /** The same for a memory that knows only the links. An item counts as old unless it is dated after `readAt`. */
  hiddenBehind(seen: Set<string>, readAt: string): string[] {
    return this.idsWhere(({ link, found }) => {
      const date = Date.parse(found.date ?? '');
      return seen.has(fingerprint(link)) && !(date > Date.parse(readAt) && date <= Date.now());
    });
  }

  private idsWhere(test: (entry: Entry) => boolean): string[] {
    return [...this.named].flatMap(([id, entry]) => (test(entry) ? id : []));
  }
}
