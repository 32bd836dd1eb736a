import fs from 'node:fs';
import path from 'node:path';
import { badInput } from '../base/errors.js';
import type { SystemName } from '../contract/job-files.js';
import type { Params } from '../contract/methods.js';
import { type JobSpec, type Source, isSameFile, namedTwice } from '../engine/index.js';
import type { LeftOut } from './expand.js';
import { isJobFileName } from './file-names.js';
import { type JobFile, readJobFile } from './job-file.js';

/* From the files and folders that a person names to the request that applies them. It waits for the disk. */

/** A file itself, or the job files that are directly in a folder. */
export function jobFilesAt(place: string): string[] {
  if (!fs.existsSync(place) || !fs.statSync(place).isDirectory()) return [place];
  const names = fs.readdirSync(place).filter(isJobFileName);
  return names.sort().map((name) => path.join(place, name));
}

/** Undefined for what is no file to come back to, such as a pipe. */
export function sourceOf(typed: string): Source | undefined {
  const file = path.resolve(typed);
  if (typed === '-' || /^\/(dev\/(stdin|fd)|proc)\b/.test(file) || !fs.statSync(file).isFile())
    return undefined;
  const real = fs.realpathSync(file);
  return real === file ? { file } : { file, real };
}

export interface Applicable {
  request: Required<Pick<Params<'jobs.add'>, 'files' | 'ifExists' | 'fromFile'>> & { jobs: JobSpec[] };
  warnings: string[];
  leftOut: LeftOut[];
}

export async function readToApply({
  places,
  system,
}: {
  places: string[];
  system: SystemName;
}): Promise<Applicable> {
  const read: (JobFile & { source: Source | undefined })[] = [];
  const homes = new Map<string, string>();
  for (const place of places) {
    const files = place === '-' ? [place] : jobFilesAt(place);
    if (!files.length) throw badInput(`${place} is a folder without a .yaml, .yml or .json file`);
    for (const file of files) {
      const content = await readJobFile(file, system);
      const source = sourceOf(file);
      if (read.some((other) => source && other.source && isSameFile(source, other.source))) continue;
      for (const { name } of content.jobs) {
        const other = homes.get(name);
        if (other !== undefined) throw badInput(namedTwice(name, other, file));
        homes.set(name, file);
      }
      read.push({ ...content, source });
    }
  }
  return {
    request: {
      jobs: read.flatMap(({ jobs }) => jobs),
      files: read.map(({ source, jobs, awayFolders }) => ({ source, count: jobs.length, awayFolders })),
      ifExists: 'update',
      fromFile: true,
    },
    warnings: read.flatMap(({ warnings }) => warnings),
    leftOut: read.flatMap(({ leftOut }) => leftOut),
  };
}
