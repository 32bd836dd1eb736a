import type { Json } from '../../../base/data.js';

/** An item as its source gives it: any part may be missing, untidy or relative. */
export interface Found {
  id?: string;
  title?: string;
  /** Its title as the source spells it, by which an item with no id and no link is known. */
  rawTitle?: string;
  /** As a feed spells it. */
  date?: string;
  url?: string;
  image?: string;
}

/** A page that is no feed, and names one. */
export interface Signpost {
  feed: string;
  base?: string;
}

export interface Reading {
  kind: 'a feed' | 'JSON' | 'a page';
  found: Found[];
  /** What the document says that its relative links count from. */
  base?: string;
  /** Its own link to the next page. */
  next?: string;
  json?: Json;
}
