import fs from 'node:fs';
import path from 'node:path';
import { replaceFile } from '../base/replace-file.js';
import { MINUTE } from '../base/units.js';

/** How another program starts this copy of Lull. */
export interface Launcher {
  version: string;
  /** The command line that stands for `lull`, and the variables that it needs. */
  cli: string[];
  env: Record<string, string>;
  /** The command line of the desktop app; null on plain Node, which has none. */
  app: string[] | null;
  /** If one of these is gone, Lull has moved. */
  files: string[];
}

export const BACKEND_NAMES = ['systemd', 'cron', 'launchd', 'schtasks'] as const;
export type BackendName = (typeof BACKEND_NAMES)[number];

/** How often an entry that is watching fires. It does so on the clock's own marks. */
export const RECHECK = 5 * MINUTE;
/** A wake-up can be lost: it falls while `run-due` is leaving, or amid an update. So it is repeated this much later. */
export const REPEATS = [1, 5, 10, 15].map((minutes) => minutes * MINUTE);

/** An event that may end a job's wait. `name` is the path, the place or the disk's label. */
export interface Cue {
  kind: 'path' | 'mount' | 'label' | 'power' | 'network';
  name: string;
}

/** When an entry fires, besides at login or boot. */
export interface Times {
  /** Null while no job has a deadline. */
  at: number | null;
  /** Also at each `RECHECK`. */
  isWatching: boolean;
  /** When to wake a sleeping machine. */
  alarm: number | null;
  /** Also at these. One can be missed, so the entry goes on watching. */
  cues?: Cue[];
}

/** Why the OS will not do something, and what the user can do about that. */
export interface Refusal {
  detail: string;
  fix: string;
}

/** One wake-up, as every OS scheduler is told of it. */
export interface Entry extends Times {
  name: string;
  /** Lull's folder. */
  home: string;
  launcher: Launcher;
}

export interface Plan {
  files: { path: string; content: string; mode?: number }[];
  commands: string[][];
}

/** What the OS says of the entry. */
export interface Found {
  installed: boolean;
  at: number | null;
  detail: string;
}

export interface Backend {
  /** All of the user's jobs in it, in its own format, where they are not simply files. */
  readJobs?(): Promise<Buffer | string>;
  /** Its entry holds no times: it always watches, and `precheckFile` alone has the deadline. */
  isTimeless?: boolean;
  /** Whether the entry can be made to fire at this. */
  hears?: (cue: Cue) => boolean;
  /** False where the OS could have this scheduler, and has not. */
  isThere?(): Promise<boolean>;
  /** Why an entry that is in place would not fire, and what to do about it. */
  obstacle?(): Refusal | undefined;
  /** Why it would not wake a sleeping machine. */
  alarmObstacle(): Promise<Refusal | undefined>;
  /** What `apply` would write and run. It changes nothing, and works on any OS. */
  plan(entry: Entry): Plan;
  apply(entry: Entry): Promise<void>;
  /** Does nothing where the entry is not there. */
  remove(name: string): Promise<void>;
  find(name: string): Promise<Found>;
}

/**
 * "Start at login". Electron's own login items would leave out Linux, could not be set by a command, and on macOS
 * pass no arguments and fail silently for an unsigned app.
 */
export interface LoginItem {
  plan(name: string, argv: string[]): Plan;
  /** Takes back a "disable" made in the system's settings, where that is kept apart from the item. */
  switchOn?(name: string): Promise<unknown>;
  remove(name: string): Promise<void>;
  /** Where the item is, if it is there. */
  find(name: string): Promise<{ place: string; isOff: boolean } | undefined>;
}

/** A login item that is one file. `off` finds the system's "disable" in it. */
export const loginFile = (
  fileOf: (name: string) => string,
  contentOf: (name: string, argv: string[]) => string,
  off?: RegExp,
): LoginItem => ({
  plan: (name, argv) => ({ files: [{ path: fileOf(name), content: contentOf(name, argv) }], commands: [] }),
  remove: (name) => fs.promises.rm(fileOf(name), { force: true }),
  find: (name) =>
    fs.promises.readFile(fileOf(name), 'utf8').then(
      (text) => ({ place: fileOf(name), isOff: off?.test(text) ?? false }),
      () => undefined,
    ),
});

export const absent = (detail: string): Found => ({ installed: false, at: null, detail });

/** A shell script that succeeds if `run-due` would find nothing to do. Where it is missing or fails, Lull starts. */
export const precheckFile = (home: string): string => path.join(home, 'nothing-due.sh');

export const runDueArguments = (home: string): string[] => ['run-due', '--home', home];

/** For a system without variables in its entries, or one that is choosy about the program's path. */
export const throughEnv = ({ launcher: { cli, env }, home }: Entry): string[] => [
  // `env` would take a path with "=" in it for one more variable; `nice -n 0` only passes it on.
  ...['/usr/bin/env', ...Object.entries(env).map((pair) => pair.join('='))],
  ...(cli[0]?.includes('=') ? ['nice', '-n', '0'] : []),
  ...cli,
  ...runDueArguments(home),
];

export const roundUp = (time: number, unit: number): number => Math.ceil(time / unit) * unit;

export const nextRecheck = (now: number): number => roundUp(now + 1, RECHECK);

/** The first time at which an entry fires. */
export const firstOf = ({ at, isWatching }: Omit<Times, 'alarm'>, now: number): number | null =>
  isWatching ? Math.min(at ?? Infinity, nextRecheck(now)) : at;

/** The OS never sees half a file, not even after a power cut. */
export function writeFiles({ files }: Pick<Plan, 'files'>): void {
  for (const { path: file, content, mode = 0o644 } of files) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    replaceFile(file, content, { mode, flush: true });
  }
}

export interface WallTime {
  minute: number;
  hour: number;
  day: number;
  month: number;
}

/** cron goes by the machine's zone, whatever `TZ` this process was given. */
function inMachineZone<T>(read: () => T): T {
  const own = process.env.TZ;
  if (own !== undefined) delete process.env.TZ;
  try {
    return read();
  } finally {
    if (own !== undefined) process.env.TZ = own;
  }
}

/** The first whole minute that is not before `time`. */
export const wallTimeOf = (time: number): WallTime =>
  inMachineZone(() => {
    const date = new Date(roundUp(time, MINUTE));
    return {
      minute: date.getMinutes(),
      hour: date.getHours(),
      day: date.getDate(),
      month: date.getMonth() + 1,
    };
  });

/** Such a time has no year: this is its next occurrence, counting one of the last day. */
export const instantOfWallTime = ({ minute, hour, day, month }: WallTime, now: number): number | null =>
  inMachineZone(() => {
    const year = new Date(now).getFullYear();
    const dates = [-1, 0, 1, 2, 3, 4].map((ahead) => new Date(year + ahead, month - 1, day, hour, minute));
    return dates.find((date) => date.getDate() === day && +date > now - 24 * 60 * MINUTE)?.getTime() ?? null;
  });
