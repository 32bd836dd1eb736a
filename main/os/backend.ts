import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { MINUTE } from '../base/units.js';
import type { Launcher } from './launcher.js';

/** One wake-up, as every OS scheduler is told of it. */
export interface Entry {
  name: string;
  /** Lull's folder. */
  home: string;
  launcher: Launcher;
  /** Null while no job has a deadline: the entry then only starts Lull at login or boot. */
  at: number | null;
}

export interface Plan {
  files: { path: string; content: string }[];
  commands: string[][];
}

/** What the OS says of the entry. */
export interface Found {
  installed: boolean;
  at: number | null;
  detail: string;
}

export interface Backend {
  /** What `apply` would write and run. It changes nothing, and works on any OS. */
  plan(entry: Entry): Plan;
  apply(entry: Entry): Promise<void>;
  /** Does nothing where the entry is not there. */
  remove(name: string): Promise<void>;
  find(name: string): Promise<Found>;
}

export const absent = (detail: string): Found => ({ installed: false, at: null, detail });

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

export const configFolder = (): string => process.env.XDG_CONFIG_HOME || path.join(os.homedir(), '.config');

/** The OS never sees half a file, not even after a power cut. */
export function writeFiles({ files }: Pick<Plan, 'files'>): void {
  for (const { path: file, content } of files) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(`${file}.new`, content, { mode: 0o644, flush: true });
    fs.renameSync(`${file}.new`, file);
  }
}

export interface WallTime {
  minute: number;
  hour: number;
  day: number;
  month: number;
}

/** cron and launchd go by the machine's zone, whatever `TZ` this process was given. */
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
