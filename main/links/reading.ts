import type { LinkFault, LinkReading } from '../engine/index.js';
import type { LeftOut } from '../jobs/expand.js';
import type { WatchedFolder } from './places.js';

/** What `readLink` gives. */
export interface Reading extends LinkReading {
  warnings: string[];
  leftOut: LeftOut[];
  /** When any of it last changed. */
  changedAt: number;
  /** A file ends in the middle of a line, as one does that is being written. */
  endsAbruptly: boolean;
  folders: Map<string, WatchedFolder>;
}

export const unread = (path: string, faults: LinkFault[] = []): Reading => ({
  path,
  files: [],
  faults,
  warnings: [],
  leftOut: [],
  digest: JSON.stringify(faults),
  changedAt: 0,
  endsAbruptly: false,
  folders: new Map(),
  devices: {},
});
