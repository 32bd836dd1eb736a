import type { Platform } from '../platform/platform.js';
import { type Reading, unread } from './reading.js';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { LullError, badInput, messageOf } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';
import type { LinkFault } from '../engine/index.js';
import { GlobSearch } from '../jobs/glob.js';
import { parseJobFile } from '../jobs/job-file.js';
import { jobFilesAt, sourceOf } from '../jobs/sources.js';
import { Places } from './places.js';

/* Reads one link's files. It runs in a subprocess, since they may be large, or on a share that has stopped answering. */

function faultOf(file: string, error: unknown): LinkFault {
  if (!(error instanceof LullError)) return { file, message: `cannot read ${file}: ${messageOf(error)}` };
  const line = error.problems[0]?.line ?? Number(/, line (\d+):/.exec(error.message)?.[1]);
  return { file, message: error.message, line: line || undefined };
}

const changeTimeOf = (file: string): number =>
  fs.existsSync(file) ? Math.max(fs.statSync(file).ctimeMs, fs.lstatSync(file).ctimeMs) : Date.now();

export interface LinkQuestion {
  place: string;
  /** It has had jobs, so a folder with no files is more likely away than emptied. */
  hadFiles: boolean;
  devices: Record<string, number>;
}

export async function readLink(
  { place, hadFiles, devices }: LinkQuestion,
  platform: Pick<Platform, 'name' | 'beingWritten'>,
): Promise<Reading> {
  const reading = unread(place);
  const places = new Places();
  const hash = createHash('sha256');
  const noteChange = (file: string) => (reading.changedAt = Math.max(reading.changedAt, changeTimeOf(file)));

  async function readFile(file: string, unfinished: string[]): Promise<void> {
    const search = new GlobSearch(devices);
    try {
      const text = await readTextFile(file);
      const source = sourceOf(file);
      if (!source) throw badInput(`${file} is not a plain file`);
      if (unfinished.includes(source.real ?? file)) throw badInput(`${file} is still being written`);
      hash.update(`${text}${changeTimeOf(file)}`);
      const { jobs, awayFolders, ...parsed } = parseJobFile(text, file, path.dirname(file), {
        system: platform.name,
        search,
      });
      if (parsed.isUnfinished)
        throw badInput(`${file} has nothing after "jobs:"; write "jobs: []" to retire them all`);
      reading.files.push({ source, jobs, awayFolders });
      reading.warnings = reading.warnings.concat(parsed.warnings);
      reading.leftOut = reading.leftOut.concat(parsed.leftOut);
      reading.endsAbruptly ||= !/[\n}\]]\s*$/.test(text);
      Object.assign(reading.devices, search.devices);
    } finally {
      noteChange(file);
      for (const probed of search.probed) places.wayTo(probed);
      for (const folder of search.listed) {
        places.into(folder, 'isListed');
        noteChange(folder);
      }
    }
  }

  try {
    places.into(place, 'hasJobFiles');
    noteChange(place);
    const files = jobFilesAt(place);
    if (!files.length && hadFiles) throw badInput(`the linked folder ${place} has no job files now`);
    const real = files.map((file) => places.wayTo(file) ?? file);
    const unfinished = (await platform.beingWritten?.(real)) ?? [];
    for (const file of files)
      await readFile(file, unfinished).catch((error: unknown) => reading.faults.push(faultOf(file, error)));
  } catch (error) {
    reading.faults.push(faultOf(place, error));
  }
  const digest = hash.update(JSON.stringify([reading.files, reading.faults])).digest('hex');
  return { ...reading, digest, folders: places.folders };
}
