import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { LullError, messageOf } from './errors.js';

export interface Paths {
  home: string;
  store: string;
  lock: string;
  logs: string;
  /** Lull's own log. */
  ownLog: string;
  /** Files that live only as long as a run or a notification. */
  scratch: string;
  /** What jobs keep only to be quick. Each name in it begins with a job's id, and goes with that job. */
  cache: string;
}

/** In Lull's folder, while a self-test runs. */
export const SELF_TEST_FOLDER = 'lull-self-test';

export function pathsIn(folder: string): Paths {
  const home = path.resolve(folder);
  const inside = (name: string) => path.join(home, name);
  return {
    home,
    store: inside('lull.db'),
    lock: inside('owner.lock'),
    logs: inside('logs'),
    ownLog: inside('lull.log'),
    scratch: inside('scratch'),
    cache: inside('cache'),
  };
}

export function makeHome({ home }: Paths): void {
  try {
    fs.mkdirSync(home, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new LullError('failed', `cannot make Lull's folder ${home}: ${messageOf(error)}`);
  }
}

export const expandHome = (file: string): string => file.replace(/^~(?=$|[\\/])/, () => os.homedir());

/** A path as a person would write it. */
export const shortenHome = (file: string): string =>
  isInside(file, os.homedir()) ? path.join('~', path.relative(os.homedir(), file)) : file;

/** A job's path as the OS needs it: `~` expanded, and a relative one counted from `cwd` or the home folder. */
export const resolveUserPath = (file: string, cwd = '~'): string =>
  path.resolve(os.homedir(), expandHome(cwd), expandHome(file));

/** Whether `file` is `folder`, or somewhere in it. */
export function isInside(file: string, folder: string): boolean {
  const way = path.relative(folder, file);
  return way.split(path.sep)[0] !== '..' && !path.isAbsolute(way);
}

/** A file or folder of the package, such as `dist/cli.cjs` or `resources`. */
export function packagePath(...parts: string[]): string {
  let folder = path.dirname(fileURLToPath(import.meta.url));
  while (!fs.existsSync(path.join(folder, 'package.json')) && folder !== path.dirname(folder))
    folder = path.dirname(folder);
  return path.join(folder, ...parts);
}

/** Tells a file from a later one with the same name, for as long as the first is held open. */
export const identityOf = (stat: fs.Stats | undefined): string => `${stat?.dev} ${stat?.ino}`;

export const identityAt = (file: string): string => identityOf(fs.statSync(file, { throwIfNoEntry: false }));
