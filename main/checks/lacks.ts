import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { codeOf } from '../base/errors.js';
import { logError } from '../base/own-log.js';
import { type Problem, missingSecret } from '../catalog/problems.js';
import { searchPathOf } from '../platform/environment.js';
import type { Platform } from '../platform/platform.js';
import type { Mount } from '../platform/probes.js';
import { findFile } from '../platform/programs.js';
import { mayHang } from '../platform/shares.js';
import type { SecretStore } from '../secrets/store.js';
import type { Requirement } from './requirements.js';

export interface LackParts {
  platform: Pick<Platform, 'processes' | 'installCommand'>;
  secrets: Pick<SecretStore, 'names'>;
  mounts(): Promise<Mount[]>;
}

const NOUNS = { folder: 'folder', source: 'source', script: 'script', envFile: 'environment file' };

const missingProgram = (name: string, command: string | undefined): Problem => ({
  code: 'missing-program',
  summary: 'a program was not found',
  detail: `the program "${name}" was not found; ${command ? `install it with: ${command}` : 'install it, or give its full path'}`,
  remedy: 'edit',
  subject: name,
});

const missingFile = (kind: keyof typeof NOUNS, file: string): Problem => ({
  code: kind === 'source' ? 'missing-source' : 'missing-file',
  summary: `its ${NOUNS[kind]} does not exist`,
  detail: `the ${NOUNS[kind]} ${file} does not exist; make it, or edit the job`,
  remedy: 'edit',
  subject: file,
});

/** Only what is certainly not there. What is on a share is never touched, since that may hang. */
export function isMissing(file: string, mounts: Mount[]): boolean {
  if (mayHang(file, mounts)) return false;
  try {
    return !fs.statSync(file, { throwIfNoEntry: false });
  } catch (error) {
    if (codeOf(error) !== 'ENOTDIR') logError(`looking for ${file}`, error);
    return codeOf(error) === 'ENOTDIR';
  }
}

/** A disk that is away leaves its folders missing too, but not in the home folder with other files around them. */
function cannotBeOnDisk(missing: string): boolean {
  if (!missing.startsWith(os.homedir() + path.sep)) return false;
  try {
    const folder = fs.opendirSync(path.dirname(missing));
    const first = folder.readSync();
    folder.closeSync();
    return first !== null;
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') logError(`looking around ${missing}`, error);
    return false;
  }
}

/** Gives a function that says how a requirement is not met, if it is not. It remembers its answers. */
export function lackFinder(parts: LackParts): (requirement: Requirement) => Promise<Problem | undefined> {
  const answers = new Map<string, Promise<Problem | undefined>>();
  let secrets: string[] | undefined;
  let mounts: Promise<Mount[]> | undefined;

  function mountTable(): Promise<Mount[]> {
    mounts ??= parts.mounts();
    return mounts;
  }

  async function hasProgram({ name, cwd, search, ahead }: Extract<Requirement, { kind: 'program' }>) {
    const table = await mountTable();
    const foldersOf = (list = '') =>
      name === path.basename(name) ? [...ahead, ...list.split(path.delimiter)] : ['.'];
    const isShared = (folder: string) => mayHang(path.resolve(cwd, folder, name), table);
    const isIn = (list?: string) =>
      foldersOf(list).some((folder) => isShared(folder) || findFile(name, [folder], cwd));
    // Asking the login shell takes a while, so Lull's own PATH is tried first.
    if (isIn(search ?? process.env.PATH)) return true;
    const processes = await parts.platform.processes();
    const full = search ?? searchPathOf(await processes.environment());
    return isIn(full) || processes.findProgram(name, foldersOf(full).join(path.delimiter), cwd) !== undefined;
  }

  async function find(requirement: Requirement): Promise<Problem | undefined> {
    if (requirement.kind === 'secret') {
      secrets ??= parts.secrets.names();
      return secrets.includes(requirement.name) ? undefined : missingSecret(requirement.name);
    }
    if (requirement.kind === 'program') {
      if (await hasProgram(requirement)) return undefined;
      return missingProgram(requirement.name, await parts.platform.installCommand(requirement.name));
    }
    const isGone = isMissing(requirement.path, await mountTable());
    const isCertain = isGone && (requirement.kind !== 'source' || cannotBeOnDisk(requirement.path));
    return isCertain ? missingFile(requirement.kind, requirement.path) : undefined;
  }

  return (requirement) => {
    const key = JSON.stringify(requirement);
    if (!answers.has(key)) answers.set(key, find(requirement));
    return answers.get(key) ?? find(requirement);
  };
}
