import type { Json } from '../base/data.js';
import type { LinkFault, Source } from '../engine/index.js';

/** One of the files of an apply. Its jobs are the next `count` of the list. Standard input has no `source`. */
export interface FilePart {
  source?: Source;
  count: number;
  awayFolders: string[];
}

/** A key that an apply changes. Null stands for a key that is not there. */
export interface Difference {
  key: string;
  from: Json;
  to: Json;
}

/** A file or folder that Lull keeps to. */
export interface LinkView {
  path: string;
  files: string[];
  /** How many jobs follow it. */
  jobs: number;
  detached: string[];
  faults: LinkFault[];
}

export const SYSTEM_NAMES = ['linux', 'macos', 'windows'] as const;
export type SystemName = (typeof SYSTEM_NAMES)[number];
