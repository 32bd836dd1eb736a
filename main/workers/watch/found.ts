/** An item as its source gives it: any part may be missing, untidy or relative. */
export interface Found {
  id?: string;
  title?: string;
  url?: string;
  image?: string;
}

export interface Reading {
  kind: 'a feed' | 'JSON' | 'a page';
  found: Found[];
  /** What the document says that its relative links count from. */
  base?: string;
}
