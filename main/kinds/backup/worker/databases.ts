import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type * as Sqlite from '@photostructure/sqlite';
import { codeOf, messageOf } from '../../../base/errors.js';
import { HOUR, SECOND } from '../../../base/units.js';
import { type RawPath, lstatOf, nativeOf, rawOf, textOf } from '../../../platform/files.js';
import { COMPANION_ENDINGS, LOG_ENDINGS, archivePath } from './trees/paths.js';

/*
 * Copies SQLite databases that are in use, without taking a lock. A database and its log as they were at one moment are
 * what a power cut would leave, from which SQLite always recovers. It runs in a subprocess, also because closing a file
 * drops the locks that the same process holds on it.
 */

const { DatabaseSync, backup } = createRequire(import.meta.url)('@photostructure/sqlite') as typeof Sqlite;

/** One that has not changed for this long is saved as it is, and looked at again afterwards. */
const IDLE_MS = HOUR;
const TIMEOUT_MS = 20 * SECOND;
/** After this many tries, a database in WAL mode is read as SQLite reads it, which holds up no writer. */
const TRIES_BEFORE_READING = 5;
const SPARE_BYTES = 200_000_000;
const CHUNK = 256 * 1024;
/** The salts of a WAL and the nonce of a journal are in these. */
const LOG_HEADER_BYTES = 28;
const chunks = { original: Buffer.allocUnsafe(CHUNK), copy: Buffer.allocUnsafe(CHUNK) };

function withFile<T>(file: RawPath, flags: string | number, use: (handle: number) => T): T {
  const handle = fs.openSync(nativeOf(file), flags, 0o600);
  try {
    return use(handle);
  } finally {
    fs.closeSync(handle);
  }
}

function startOf(file: RawPath, length: number): string {
  const start = Buffer.alloc(length);
  return withFile(file, 'r', (handle) =>
    start.toString('latin1', 0, fs.readSync(handle, start, 0, length, 0)),
  );
}

/** Makes `copy` the same as `file`. Gives whether it was already. */
function update(file: RawPath, copy: RawPath): boolean {
  return withFile(file, 'r', (input) =>
    withFile(copy, fs.constants.O_RDWR | fs.constants.O_CREAT, (output) => {
      let position = 0;
      let wasSame = true;
      for (
        let length;
        (length = fs.readSync(input, chunks.original, 0, CHUNK, position));
        position += length
      ) {
        const had = fs.readSync(output, chunks.copy, 0, length, position);
        if (chunks.original.compare(chunks.copy, 0, had, 0, length) === 0) continue;
        wasSame = false;
        for (let done = 0; done < length;)
          done += fs.writeSync(output, chunks.original, done, length - done, position + done);
      }
      wasSame &&= fs.fstatSync(output).size === position;
      fs.ftruncateSync(output, position);
      return wasSame;
    }),
  );
}

/** The headers of the logs that hold something. They change whenever a log is begun anew. */
function logsOf(file: RawPath): { ending: string; header: string }[] {
  return LOG_ENDINGS.flatMap((ending) => {
    const header = lstatOf(file + ending)?.isFile() ? startOf(file + ending, LOG_HEADER_BYTES) : '';
    return header && header.charCodeAt(0) !== 0 ? { ending, header } : [];
  });
}

const markOf = (file: RawPath): string => JSON.stringify(logsOf(file));

/** Gives whether the copy and its log are now of one moment. */
function tryToCopy(file: RawPath, copy: RawPath): boolean {
  for (const ending of LOG_ENDINGS) fs.rmSync(nativeOf(copy + ending), { force: true });
  const before = markOf(file);
  update(file, copy);
  const logs = logsOf(file);
  for (const { ending } of logs) update(file + ending, copy + ending);
  const mark = markOf(file);
  if (mark !== JSON.stringify(logs)) return false;
  // While one log lasts, it holds each page that is written to the database. Else the database must have stood still.
  return (logs.length > 0 && mark === before) || update(file, copy);
}

/** Lets SQLite fold the log into the copy. An encrypted one keeps its log beside it. */
function recover(copy: RawPath): void {
  if (!logsOf(copy).length || startOf(copy, 15) !== 'SQLite format 3' || rawOf(textOf(copy)) !== copy) return;
  const database = new DatabaseSync(textOf(copy));
  try {
    database.exec('PRAGMA synchronous = OFF; PRAGMA schema_version');
  } finally {
    database.close();
  }
  for (const ending of COMPANION_ENDINGS) fs.rmSync(nativeOf(copy + ending), { force: true });
}

/** Only where its program shares the WAL, which one that holds an exclusive lock does not. */
async function tryToRead(file: RawPath, copy: RawPath): Promise<boolean> {
  if (!lstatOf(`${file}-wal`) || !lstatOf(`${file}-shm`)) return false;
  for (const ending of ['', ...COMPANION_ENDINGS]) fs.rmSync(nativeOf(copy + ending), { force: true });
  let database: Sqlite.DatabaseSyncInstance | undefined;
  try {
    database = new DatabaseSync(textOf(file), { readOnly: true });
    // One transaction keeps the view, however the writer goes on.
    database.exec('BEGIN; SELECT count(*) FROM sqlite_schema');
    await backup(database, textOf(copy), { rate: 10_000 });
    return true;
  } catch {
    // It is encrypted or locked, and the plain copy is tried again.
    return false;
  } finally {
    database?.close();
  }
}

async function copyDatabase(file: RawPath, copy: RawPath): Promise<void> {
  const { size, mode, atime } = fs.statSync(nativeOf(file));
  fs.mkdirSync(nativeOf(path.dirname(copy)), { recursive: true });
  const { bavail, bsize } = fs.statfsSync(nativeOf(path.dirname(copy)));
  if (bavail * bsize < size + Math.min(size, SPARE_BYTES)) throw new Error('there is no room for its copy');
  const end = performance.now() + TIMEOUT_MS;
  for (let tries = 1; !unlessLogGoes(() => tryToCopy(file, copy), file); tries++) {
    if (tries === TRIES_BEFORE_READING && (await tryToRead(file, copy))) break;
    if (tries > TRIES_BEFORE_READING && performance.now() > end) throw new Error('it never stood still');
    await delay(0);
  }
  recover(copy);
  fs.chmodSync(nativeOf(copy), (mode & 0o777) | 0o400);
  // Its last change may be only in its log.
  const modified = Math.max(...statsOf(file).map((stat) => (stat?.size ? stat.mtimeMs : 0)));
  fs.utimesSync(nativeOf(copy), atime, modified / SECOND);
}

/** A journal goes at each commit. */
function unlessLogGoes(attempt: () => boolean, file: RawPath): boolean {
  try {
    return attempt();
  } catch (error) {
    if (codeOf(error) === 'ENOENT' && lstatOf(file)) return false;
    throw error;
  }
}

const statsOf = (file: RawPath) => ['', ...LOG_ENDINGS].map((ending) => lstatOf(file + ending));

const stateOf = (file: RawPath): string =>
  statsOf(file)
    .map((stat) => (stat?.size ? `${stat.size} ${stat.ctimeMs}` : ''))
    .join();

export interface DatabaseCopies {
  copied: string[];
  failed: { path: string; why: string }[];
  /** The state of each that was idle, and has no copy. */
  idle: Map<RawPath, string>;
  /** What the tool counts twice: the copies, and the logs that are folded into them. */
  extra: { copies: number; files: number; bytes: number };
}

/** Puts a sound copy of each database that is in use, and of each of `busy`, under its whole path in `into`. */
export async function copyDatabases(order: { databases: RawPath[]; busy: RawPath[]; into: string }) {
  const extra = { copies: 0, files: 0, bytes: 0 };
  const result: DatabaseCopies = { copied: [], failed: [], idle: new Map(), extra };
  for (const file of order.databases) {
    const copy = path.join(rawOf(order.into), archivePath(file));
    try {
      if (!lstatOf(file)?.isFile()) continue;
      const state = stateOf(file);
      const isIdle = statsOf(file).every((stat) => !stat?.size || Date.now() - stat.ctimeMs > IDLE_MS);
      if (isIdle && !order.busy.includes(file)) {
        result.idle.set(file, state);
        continue;
      }
      await copyDatabase(file, copy);
      result.copied.push(textOf(file));
      for (const ending of ['', ...COMPANION_ENDINGS]) {
        const original = lstatOf(file + ending);
        extra.copies += Number(lstatOf(copy + ending) !== undefined);
        extra.files += Number(original !== undefined);
        extra.bytes += original?.size ?? 0;
      }
    } catch (error) {
      for (const ending of ['', ...COMPANION_ENDINGS]) fs.rmSync(nativeOf(copy + ending), { force: true });
      // The tool tells of one that cannot be read.
      if (!['ENOENT', 'EACCES'].includes(codeOf(error) ?? ''))
        result.failed.push({ path: textOf(file), why: messageOf(error) });
    }
  }
  return result;
}

/** Those of the idle ones that have been written to since. */
export const writtenSince = (idle: Map<RawPath, string>): RawPath[] =>
  [...idle].flatMap(([file, state]) => (lstatOf(file) && stateOf(file) !== state ? file : []));
