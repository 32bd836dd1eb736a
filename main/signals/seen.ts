import fs from 'node:fs';
import { type Json, isObject } from '../base/data.js';
import { codeOf } from '../base/errors.js';
import { logError } from '../base/own-log.js';
import { replaceFile } from '../base/replace-file.js';

/* A file that says, for each folder, what was last seen of its disk. */

export function readSeen(file: string): Record<string, Json | undefined> {
  try {
    const seen = JSON.parse(fs.readFileSync(file, 'utf8')) as Json;
    return isObject(seen) ? seen : {};
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') logError(`reading ${file}`, error);
    return {};
  }
}

export function noteSeen(file: string, folder: string, seen: Json | undefined): void {
  try {
    replaceFile(file, JSON.stringify({ ...readSeen(file), [folder]: seen }));
  } catch (error) {
    logError(`writing ${file}`, error);
  }
}
