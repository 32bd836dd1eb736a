import type { Json } from '../../base/data.js';
import type { AlertChannel } from '../../catalog/alerts.js';
import type { SettingsPatch } from '../../contract/settings.js';
import type { FileLink, JobSpec, Source } from '../../engine/index.js';
import type { Notes } from '../../secrets/ledger.js';

/** All that a person has set up in Lull, without its history. Backups hold it, so later releases must read it. */
export interface Setup {
  format: 1;
  /** The home folder, as it was named and as it really was, and the user's name. */
  homes: string[];
  user: string;
  /** The job and the place that it was saved for. */
  savedBy: { job: string; place: string };
  jobs: SavedJob[];
  links: FileLink[];
  settings: SettingsPatch;
  channels: AlertChannel[];
  secrets: SavedSecret[];
  /** Whether the OS was to wake Lull, and to start it at login. */
  os: { wake: boolean; login: boolean };
}

export interface SavedJob {
  definition: JobSpec;
  wasPaused: boolean;
  fromFile: boolean;
  source?: Source;
  /** By step: what its kind takes along to another computer. */
  state: Record<string, Json>;
}

export type SavedSecret = { name: string; value: string } & Notes;
