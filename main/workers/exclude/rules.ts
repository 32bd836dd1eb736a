import os from 'node:os';
import path from 'node:path';
import { isInside } from '../../base/paths.js';
import { excludedGlobs } from '../../catalog/exclude.js';
import { type Glob, namesOf, plainGlob, readingsOf, regexOf } from './glob.js';

/* What `exclude` leaves out. It counts only below a source, so that a folder that is named is always saved. */

const HOME_PREFIX = /^~(?=$|[\\/])/;

/** A source as the job names it, and with links followed. A pattern may be written for either. */
interface Folder {
  path: string;
  real: string;
}

/** Of the rules that match a path, the last decides. */
export interface Rule {
  /** Where the glob begins. Without it, at any depth. */
  folder?: string;
  glob: Glob;
  keeps?: boolean;
}

/** Each begins at the root. One that matches at any depth begins with `**`. */
function globsOf(exclude: string[] | undefined): Glob[] {
  return excludedGlobs(exclude).flatMap((text) => {
    // The home folder's name is no pattern.
    const start: Glob = HOME_PREFIX.test(text)
      ? plainGlob(os.homedir())
      : path.isAbsolute(text)
        ? []
        : ['**'];
    return readingsOf(text.replace(HOME_PREFIX, '')).map((glob) => {
      const whole = [...start, ...glob].filter((one, index, all) => one !== '**' || all[index + 1] !== '**');
      return whole.at(-1) === '**' ? whole.with(-1, [{ is: '*' }]) : whole;
    });
  });
}

/** What may be left of a glob once it has matched one more name. */
function restsAfter(glob: Glob, name: string): Glob[] {
  const [first, ...rest] = glob;
  if (first === '**') return [glob, ...restsAfter(rest, name)];
  return first && new RegExp(`^${regexOf([first])}$`, 'u').test(name) ? [rest] : [];
}

/** The globs that go on below a folder, and whether the glob has matched the folder or one above it. */
function follow(glob: Glob, folder: Folder): { rests: Glob[]; hasMatched: boolean } {
  const found = new Map<string, Glob>();
  let hasMatched = false;
  for (const spelling of new Set([folder.path, folder.real])) {
    let rests = [glob];
    for (const name of namesOf(spelling)) {
      rests = rests.flatMap((rest) => restsAfter(rest, name));
      hasMatched ||= rests.some((rest) => !rest.length);
    }
    for (const rest of rests) if (rest.length) found.set(regexOf(rest), rest);
  }
  return { rests: [...found.values()], hasMatched };
}

/** Tells whether a path, counted from the source and with `/` between its names, is left out. */
export function exclusionBelow(source: Folder, exclude: string[] | undefined) {
  const rests = globsOf(exclude).flatMap((glob) => follow(glob, source).rests);
  if (!rests.length) return undefined;
  // Each depth is then tried once for all of them.
  const anywhere = rests.flatMap((rest) => (rest[0] === '**' ? regexOf(rest.slice(1)) : []));
  const fromTop = rests.flatMap((rest) => (rest[0] === '**' ? [] : regexOf(rest)));
  const forms = [...fromTop, ...(anywhere.length ? [`(?:[^/]+/)*(?:${anywhere.join('|')})`] : [])];
  const pattern = new RegExp(`^(?:${forms.join('|')})$`, 'u');
  return (file: string): boolean => pattern.test(file);
}

/** The rules for a tool that saves all of `sources` at once. `leftOut` are real paths that it must skip besides. */
export function exclusionRules(
  sources: Folder[],
  exclude: string[] | undefined,
  leftOut: string[] = [],
): Rule[] {
  const globs = globsOf(exclude);
  // Most have nothing to do with where the sources are. The tools are quicker with those as they were written.
  const general = globs.filter(
    (glob) =>
      glob[0] === '**' &&
      sources
        .map((source) => follow(glob, source))
        .every(({ rests, hasMatched }) => rests.length === 1 && !hasMatched),
  );
  const particular = globs.filter((glob) => !general.includes(glob));
  const rulesOf = (source: Folder): Rule[] => {
    const folder = source.real;
    const isNested = sources.some(({ real }) => real !== folder && isInside(folder, real));
    const below = particular.flatMap((glob) => follow(glob, source).rests).map((glob) => ({ folder, glob }));
    const skipped = leftOut
      .filter((file) => file !== folder && isInside(file, folder))
      .map((file) => ({ folder: file, glob: [] }));
    const keeps = isNested && particular.length + leftOut.length > 0;
    return [...(keeps ? [{ folder, glob: [], keeps }] : []), ...below, ...skipped];
  };
  return [
    ...sources.toSorted((one, other) => one.real.length - other.real.length).flatMap(rulesOf),
    ...general.map((glob) => ({ glob: glob.slice(1) })),
  ];
}
