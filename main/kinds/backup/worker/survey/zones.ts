import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { CACHE_TAG } from '../../../../catalog/exclude.js';
import type { Platform } from '../../../../platform/platform.js';
import { archivePath, below } from '../trees/paths.js';

/*
 * What a folder is for decides which changes in it are ordinary:
 * - `own`: a person's files, which seldom go or change in bulk;
 * - `checkout`: a working tree, where another branch rewrites everything;
 * - `programs`: settings and profiles, which their programs rewrite at will;
 * - `passing`: downloads, dependencies and builds, which come and go.
 */
export type Zone = 'own' | 'checkout' | 'programs' | 'passing';

const PASSING_NAME =
  /^(node_modules|bower_components|site-packages|vendor|venv|build|dist|out|obj|target|[Tt]e?mp)$|[Cc]ache(s|\d|__)?$/;
export const TRASH_NAME = /^(\.?Trash(es|-\d+)?|\$RECYCLE\.BIN)$/;
const PASSING_MARKS = [CACHE_TAG.name, 'pyvenv.cfg', 'conda-meta', 'CMakeCache.txt'];
const CHECKOUT_MARKS = ['.git', '.hg', '.svn', '.jj'];
/** What Lull restores is a copy to pick from, and is mostly deleted soon. */
const RESTORED_NAME = /^Restored from \d{4}-/;
/** A browser's profile, wherever it lies. */
const PROFILE_MARKS = ['prefs.js', 'Local State'];

const PERSONAL = ['Documents', 'Pictures', 'Music', 'Videos', 'Movies'];
const OF_PROGRAMS = ['Library', 'AppData', 'Applications', 'snap', 'go/pkg'];

/** The folders of a home that have a meaning, as a snapshot writes them. */
export interface HomeLayout {
  home: string;
  personal: string[];
  downloads: string[];
  programs: string[];
}

export async function homeLayout(platform: Pick<Platform, 'userFolders'>): Promise<HomeLayout> {
  const renamed = (await platform.userFolders?.()) ?? {};
  const home = archivePath(fs.realpathSync.native(os.homedir()));
  const places = (names: string[]) =>
    names.flatMap((name) => [below(home, name), ...(renamed[name] ? [renamed[name]] : [])]);
  return {
    home,
    personal: places(PERSONAL),
    downloads: places(['Downloads']),
    programs: places(OF_PROGRAMS),
  };
}

/** Of a folder that holds `names`, inside one of the zone `outer`. */
export function zoneOf(layout: HomeLayout, folder: string, names: string[], outer: Zone): Zone {
  if (folder === layout.home) return 'own';
  if (outer === 'passing') return outer;
  const name = path.posix.basename(folder);
  const holds = (marks: string[]) => marks.some((mark) => names.includes(mark));
  const isHidden = name.startsWith('.');
  const isPassing = PASSING_NAME.test(name) || TRASH_NAME.test(name) || layout.downloads.includes(folder);
  if (isPassing || holds(PASSING_MARKS) || (isHidden && outer === 'checkout')) return 'passing';
  if (outer !== 'own') return outer;
  if (RESTORED_NAME.test(name)) return 'programs';
  if (isHidden || layout.programs.includes(folder) || holds(PROFILE_MARKS)) return 'programs';
  return holds(CHECKOUT_MARKS) && !layout.personal.includes(folder) ? 'checkout' : 'own';
}

/** A source is never `passing`, since somebody wants it saved. */
export function zoneOfSource(layout: HomeLayout, folder: string, names: string[]): Zone {
  const inHome = folder.startsWith(`${layout.home}/`) ? folder.slice(layout.home.length) : '';
  const isOfPrograms = inHome.includes('/.') || layout.programs.some((one) => folder.startsWith(`${one}/`));
  const zone = zoneOf(layout, folder, names, isOfPrograms ? 'programs' : 'own');
  return zone === 'passing' ? 'programs' : zone;
}

export const isWatched = (zone: Zone): boolean => zone === 'own' || zone === 'checkout';
