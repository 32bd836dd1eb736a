import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { LullError, codeOf, messageOf } from '../../../base/errors.js';
import { rawOf } from '../../../platform/files.js';
import { holdsFile } from '../../copy/worker/names.js';
import { BACKUP_TOOLS, type BackupTool } from '../places.js';

/* What a backup must know of its folders. All of it runs in a subprocess. */

export interface Source {
  path: string;
  /** With links followed, since the tools would save only the link. */
  real: string;
  device: number;
}

/** `avoided` are folders that must not be touched. */
export function inspectSources({ paths, avoided }: { paths: string[]; avoided: string[] }): Source[] {
  return paths.map((source) => {
    try {
      const real = fs.realpathSync.native(source);
      const stat = fs.statSync(real);
      if (stat.isDirectory() && !holdsFile(rawOf(real), avoided.map(rawOf)))
        throw new LullError(
          'not-found',
          `${source} holds no files, so no snapshot was made; is its disk there?`,
        );
      return { path: source, real, device: stat.dev };
    } catch (error) {
      if (error instanceof LullError) throw error;
      const cause = codeOf(error) === 'ENOENT' ? 'is missing' : `cannot be read (${messageOf(error)})`;
      throw new LullError('not-found', `${source} ${cause}, so no snapshot was made`);
    }
  });
}

/** A file that has gone since the tool saw its name is no loss. A name that could not be spelt counts as there. */
export const stillThere = (files: string[]): string[] =>
  files.filter((file) => {
    try {
      return fs.lstatSync(file, { throwIfNoEntry: false }) !== undefined || /[?\ufffd]/.test(file);
    } catch {
      return true;
    }
  });

/** Nothing where the folder cannot be read. */
export function digestOfNames(folder: string): string | undefined {
  try {
    const names = fs.readdirSync(folder).filter((name) => !name.startsWith('lock.'));
    return createHash('sha256').update(names.join()).digest('hex');
  } catch {
    return undefined;
  }
}

export interface Target {
  real: string;
  device: number;
  free: number;
  total: number;
}

/** Of the repository's folder, or else of the one that it would be made in. Nothing where that is missing too. */
export function inspectTarget(place: string): Target | undefined {
  const folder = [place, path.dirname(place)].find((one) => fs.existsSync(one));
  if (!folder) return undefined;
  const { bavail, blocks, bsize } = fs.statfsSync(folder);
  return {
    real: path.join(fs.realpathSync.native(folder), path.relative(folder, place)),
    device: fs.statSync(folder).dev,
    free: bavail * bsize,
    total: blocks * bsize,
  };
}

const PARTS: Record<BackupTool, string[]> = { restic: ['config', 'keys'], borg: ['config', 'README'] };

/** The repository that `folder` is, or that a recipe has made in it. */
export function findRepository({
  folder,
  tools = BACKUP_TOOLS,
}: {
  folder: string;
  tools?: readonly BackupTool[];
}) {
  return [folder, ...tools.map((tool) => path.join(folder, tool))]
    .flatMap((place) => tools.map((tool) => ({ place, tool })))
    .find(({ place, tool }) => PARTS[tool].every((part) => fs.existsSync(path.join(place, part))));
}

/** Beside the repository, or inside it where it is a whole disk. Both tools pass over a file that they do not know. */
export function writeNote({ place, text }: { place: string; text: string }): void {
  const isDisk = fs.statSync(place).dev !== fs.statSync(path.dirname(place)).dev;
  const file = isDisk ? path.join(place, 'HOW-TO-RESTORE.txt') : `${place}-HOW-TO-RESTORE.txt`;
  if (!fs.existsSync(file)) fs.writeFileSync(file, text);
}
