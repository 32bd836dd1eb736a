import path from 'node:path';
import { plural } from '../../../base/units.js';
import { DISK_FULL } from '../../../catalog/tools/tool.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import { plainForRestic } from '../../../workers/exclude/glob.js';
import type { Archive, Snapshot } from './repository.js';
import { type RunTool, type ToolContext, ToolFailure, failedWith } from './tool-runner.js';
import { asResticHasIt, isAtOrUnder, isOnShare } from './trees/paths.js';

/** A pattern for exactly this path. U+FFFD stands for a byte that is not UTF-8, and in a class it matches one. */
export const literal = (file: string): string => plainForRestic(file).replace(/\ufffd/g, '[$&]');

const LINK_REFUSED = /^ignoring error for .*: symlink /;

/** One call of `restic restore`. It makes nothing above `start`, and nothing of `start` itself but an empty folder. */
interface Part {
  start: string;
  /** Without any, all below `start`. */
  paths: string[];
  except: string[];
}

/**
 * A part for each folder that was backed up. On Windows, restic gives each folder on its way the access list that it had,
 * and is then shut out of its own copy of `C:\Users` (restic#5499). It cannot make a share's name at all (restic#2807).
 */
export function partsOf({ roots, databases }: Snapshot, { paths, except }: Part): Part[] {
  const all = [...roots, ...(databases ? [databases] : [])];
  return all
    .filter((root) => !all.some((other) => other !== root && isAtOrUnder(root, other)))
    .filter((root) => !except.some((one) => isAtOrUnder(root, one)))
    .flatMap((start) => {
      const inside = (some: string[]) => some.filter((one) => isAtOrUnder(one, start));
      const isWhole = !paths.length || paths.some((one) => isAtOrUnder(start, one));
      if (!isWhole && !inside(paths).length) return [];
      return { start, paths: isWhole ? [] : inside(paths), except: inside(except) };
    });
}

const said = (error: unknown, words: RegExp): boolean =>
  error instanceof ToolFailure && words.test(error.output);

export function resticExtractor(
  run: RunTool,
  hasOption: (command: string, option: string) => Promise<boolean>,
  { system, log }: ToolContext,
  signal: AbortSignal,
): Archive['extract'] {
  /** Windows lets few users make a link, and FAT has none. Gives how many were left out for that. */
  async function restore(id: string, { start, paths, except }: Part, into: string, options: string[]) {
    const pattern = (file: string) => literal(start === '/' ? file : file.slice(start.length));
    const words = [
      ...['restore', start === '/' ? id : `${id}:${asResticHasIt(start)}`],
      ...[`--target=${path.join(into, start === '/' ? '' : start)}`, ...options],
      ...paths.map((file) => `--include=${pattern(file)}`),
      ...except.map((file) => `--exclude=${pattern(file)}`),
    ];
    let links = 0;
    await run(words, { onComplaint: (line) => (links += Number(LINK_REFUSED.test(line))) }).catch(
      (error: unknown) => {
        if (failedWith(error, DISK_FULL) || !said(error, new RegExp(`There were ${links} errors`)))
          throw error;
      },
    );
    return links;
  }

  return async (snapshot, paths, into, { except = [], isQuick, onLinksLeftOut } = {}) => {
    const keepsHoles = await hasOption('restore', '--sparse');
    // Without its cache, what comes back is what the repository holds. Without a lock, the disk may be read-only.
    const options = [
      '--no-lock',
      ...(isQuick ? [] : ['--no-cache', '--verify']),
      ...(keepsHoles ? ['--sparse'] : []),
    ];
    const whole = { start: '/', paths, except };
    const isInParts =
      (system === 'windows' || snapshot.roots.some(isOnShare)) && (await hasOption('restore', 'subfolder'));
    const take = (part: Part) => restore(snapshot.id, part, into, options);
    let links = 0;
    try {
      for (const part of isInParts ? partsOf(snapshot, whole) : [whole])
        links += await take(part).catch((error: unknown) => {
          if (!isInParts || !said(error, /path .*: not a directory/)) throw error;
          return take({ start: path.posix.dirname(part.start), paths: [part.start], except: [] });
        });
    } catch (error) {
      // A snapshot that was made by hand of a relative path does not have the folders that it names.
      if (!isInParts || !said(error, /path .*: not found/)) throw error;
      links = await take(whole);
    }
    if (links) {
      log.write(`Left out ${plural(links, 'link')}, which cannot be made here\n`);
      onLinksLeftOut?.(links);
    }
    if (!keepsHoles) await callSubprocess('backup.punchHoles', into, untilStopped(signal));
  };
}
