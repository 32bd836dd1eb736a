import fs from 'node:fs';
import path from 'node:path';
import { replaceFile } from '../base/replace-file.js';
import { loggedUnlessMissing } from '../base/own-log.js';
import type { Paths } from '../base/paths.js';
import type { BackendName, Cue, Launcher } from '../platform/entries.js';
import type { Platform } from '../platform/platform.js';

/** A Lull folder, on a system. */
export interface Site {
  paths: Pick<Paths, 'home'>;
  platform: Pick<Platform, 'schedulers' | 'scheduler' | 'loginItem' | 'session' | 'shellTests' | 'probes'>;
}

/** What Lull has told the OS. It spares a command from asking the OS whether anything has to change. */
export interface OsRecord {
  wake?: {
    backend: BackendName;
    launcher: Launcher;
    at: number | null;
    /** These three are absent in a record of Lull 0.1, whose entry is rewritten at the first chance. */
    isWatching?: boolean;
    alarm?: number | null;
    changedAt?: number;
    cues?: Cue[];
    /** Why the entry could not be brought up to date at the last try. */
    failure?: string;
  };
  login?: { launcher: Launcher };
  /** The variables of the desktop that Lull was last used in. */
  desktop?: Record<string, string>;
}

export type WakeRecord = NonNullable<OsRecord['wake']>;

const fileOf = (home: string): string => path.join(home, 'os.json');

export function readRecord(home: string): OsRecord {
  try {
    const { madeFor, ...record } = JSON.parse(fs.readFileSync(fileOf(home), 'utf8')) as OsRecord & {
      madeFor: string;
    };
    const isSound = [record.wake, record.login].every((part) => !part || Array.isArray(part.launcher.files));
    // A copy of the folder must not register itself.
    return madeFor === home && isSound ? record : {};
  } catch (error) {
    loggedUnlessMissing('reading what is registered with the OS')(error);
    return {};
  }
}

export function changeRecord(home: string, change: OsRecord): void {
  const record = { ...readRecord(home), ...change };
  if (!record.wake && !record.login) return fs.rmSync(fileOf(home), { force: true });
  replaceFile(fileOf(home), JSON.stringify({ madeFor: home, ...record }, null, 2), {
    mode: 0o600,
    flush: true,
  });
}

/** The name of a folder's OS entries, so that each LULL_HOME has its own. */
export function entryName(home: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(home)) hash = Math.imul(hash ^ byte, 0x01000193) >>> 0;
  return `lull-${hash.toString(16).padStart(8, '0')}`;
}

/** The back ends whose entry runs `precheckFile` first, so that firing with nothing to do costs little. */
export const hasPrecheck = (backend: BackendName): boolean => backend !== 'schtasks';

let line: Promise<unknown> = Promise.resolve();

/** Changes to the OS go one at a time. Between processes, owning the store sees to that. */
export function serially<T>(change: () => Promise<T>): Promise<T> {
  const result = line.then(change);
  line = result.catch(() => undefined);
  return result;
}
