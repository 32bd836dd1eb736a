import fs from 'node:fs';
import path from 'node:path';
import { type FSWatcher, watch } from 'chokidar';
import picomatch from 'picomatch';
import { messageOf } from '../base/errors.js';
import { resolveUserPath } from '../base/paths.js';
import { SECOND, millis } from '../base/units.js';
import type { FilesTrigger } from '../catalog/triggers/files.js';
import { debounce } from './debounce.js';
import type { TriggerSource } from './source.js';

const DEFAULT_QUIET = 10 * SECOND;
const DEFAULT_LONGEST = 120 * SECOND;
/** Keeps the list well inside the limit on a job's input. */
const MAX_PATHS = 2000;
const FOLDER_CHECK_MS = 2000;

const slashed = (file: string): string => (path.sep === '/' ? file : file.replaceAll(path.sep, '/'));

interface Pattern {
  /** The folder to watch, and how deep. */
  root: string;
  depth: number | undefined;
  matches(file: string): boolean;
}

/** The part of a path that exists is taken literally, so that a folder may be called "Photos (2026)". */
function patternOf(typed: string): Pattern {
  const full = resolveUserPath(typed);
  let existing = full;
  while (!fs.existsSync(existing) && existing !== path.dirname(existing)) existing = path.dirname(existing);
  const { base, glob } = picomatch.scan(slashed(path.relative(existing, full)));
  const under = (folder: string) => (file: string) => file === folder || file.startsWith(folder + path.sep);
  if (!glob) {
    const isFolder = fs.statSync(full, { throwIfNoEntry: false })?.isDirectory();
    return {
      root: isFolder ? full : path.dirname(full),
      depth: isFolder ? undefined : 0,
      matches: under(full),
    };
  }
  const root = path.join(existing, base);
  const isMatch = picomatch(glob, { dot: true });
  return {
    root,
    depth: glob.includes('**') ? undefined : glob.split('/').length - 1,
    matches: (file) => under(root)(file) && file !== root && isMatch(slashed(path.relative(root, file))),
  };
}

/** Fires with `{paths}` once changes to the matching files have gone quiet. A glob after `!` excludes. */
export const watchFiles: TriggerSource<FilesTrigger> = ({ files, quiet, maxDelay }, { parts, fire }) => {
  const changedPaths = new Set<string>();
  const quietMs = quiet === undefined ? DEFAULT_QUIET : millis(quiet);
  const longestMs = maxDelay === undefined ? Math.max(DEFAULT_LONGEST, quietMs) : millis(maxDelay);
  let truncated = false;
  const burst = debounce(parts.clock, quietMs, longestMs, () => {
    fire({ paths: [...changedPaths], ...(truncated ? { truncated } : {}) });
    changedPaths.clear();
    truncated = false;
  });
  const excluded = files.filter((glob) => glob.startsWith('!')).map((glob) => patternOf(glob.slice(1)));
  // Lull's own files change with every run, which would trigger the next.
  const ignored = (file: string) =>
    excluded.some((pattern) => pattern.matches(file)) || file === parts.paths.home;

  function report(root: string, error: unknown): void {
    parts.warn(`Changes in ${root} may go unnoticed: ${messageOf(error).replace(/, watch '.*/, '')}`);
  }

  /** Follows one glob, also while its folder is not there yet, is unmounted, or is deleted and made again. */
  function follow(glob: string): () => Promise<void> {
    let current: { watcher: FSWatcher; identity: string } | undefined;
    let isFirstLook = true;
    const look = () => {
      const pattern = patternOf(glob);
      const stat = fs.statSync(pattern.root, { throwIfNoEntry: false });
      const identity = stat && `${pattern.root} ${stat.dev} ${stat.ino} ${stat.birthtimeMs}`;
      if (identity !== current?.identity) {
        void current?.watcher.close();
        current = undefined;
      }
      if (identity && !current) {
        const watcher = watch(pattern.root, {
          ignoreInitial: isFirstLook,
          depth: pattern.depth,
          ignored,
          ignorePermissionErrors: true,
          followSymlinks: true,
        });
        watcher.on('error', (error) => report(pattern.root, error));
        watcher.on('all', (event, file) => {
          if (event === 'addDir' || event === 'unlinkDir' || !pattern.matches(file)) return;
          if (changedPaths.size < MAX_PATHS) changedPaths.add(file);
          else truncated ||= !changedPaths.has(file);
          burst.changed();
        });
        current = { watcher, identity };
      }
      isFirstLook = false;
    };
    const lookSafely = () => {
      try {
        look();
      } catch (error) {
        report(glob, error);
      }
    };
    lookSafely();
    const timer = setInterval(lookSafely, FOLDER_CHECK_MS);
    return async () => {
      clearInterval(timer);
      await current?.watcher.close();
    };
  }

  const stops = files.filter((glob) => !glob.startsWith('!')).map(follow);
  return async () => {
    await Promise.all(stops.map((stop) => stop()));
    // Changes seen before Lull quits still get their run.
    burst.flush();
  };
};
