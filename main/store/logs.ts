import fs from 'node:fs';
import path from 'node:path';
import { codeOf } from '../base/errors.js';
import { logError } from '../base/own-log.js';
import { describeSize } from '../base/units.js';
import type { LogChunk } from '../contract/views.js';
import { type LogLimit, LogSpace } from './log-space.js';

/*
 * A run's output is cut into segments. The first and the last two are kept, so a log takes 30 MB at most and
 * still shows how the run began and how it ended. Offsets count all the bytes ever written.
 */
export const SEGMENT_BYTES = 10_000_000;

const DROPPED = '[This log was dropped to save space. See the setting logSpace.]\n';
const LEFT_OUT = Buffer.from('\n[Output is left out here to save space. See the setting logSpace.]\n');

export interface LogWriter {
  /** `stream` says which of a process's outputs the chunk continues. */
  write(chunk: Uint8Array | string, stream?: 'stdout' | 'stderr'): void;
}

interface OpenLog {
  size: number;
  segment: number;
  file: number | null;
  /** Output is being left out for want of space. */
  isCut?: boolean;
}

export class Logs {
  private readonly open = new Map<number, OpenLog>();
  private space: LogSpace | undefined;

  constructor(
    private readonly folder: string,
    private readonly onGrowth: (runId: number) => void = () => undefined,
    private readonly segmentBytes = SEGMENT_BYTES,
  ) {}

  keepWithin(limit: LogLimit): void {
    this.space = new LogSpace(this.folder, limit, (runId) => this.open.has(runId));
  }

  makeRoom(): void {
    try {
      this.space?.makeRoom();
    } catch (error) {
      logError('dropping old logs', error);
    }
  }

  /** The file is made at the first write, so a silent run costs none. */
  writer(runId: number): LogWriter {
    return { write: (chunk) => this.append(runId, typeof chunk === 'string' ? Buffer.from(chunk) : chunk) };
  }

  close(runId: number): void {
    const file = this.open.get(runId)?.file;
    if (file != null) fs.closeSync(file);
    this.open.delete(runId);
  }

  remove(runIds: number[]): void {
    for (const id of runIds) {
      if (!fs.existsSync(this.pathOf(id, 0))) continue;
      try {
        fs.rmSync(this.pathOf(id, 0), { force: true });
        fs.rmSync(this.moreFolder(id), { force: true, recursive: true });
      } catch (error) {
        logError('removing a log', error);
      }
    }
  }

  /** Moves the logs of the runs that `isLost` picks out of the way, into a folder for the user to read. */
  setAside(isLost: (runId: number) => boolean): void {
    const aside = path.join(this.folder, `lost-${Date.now()}`);
    for (const id of this.list().filter(isLost)) {
      fs.mkdirSync(aside, { recursive: true, mode: 0o700 });
      for (const file of [this.pathOf(id, 0), this.moreFolder(id)]) {
        if (fs.existsSync(file)) fs.renameSync(file, path.join(aside, path.basename(file)));
      }
    }
  }

  /** The ids of the runs that have a log. */
  list(): number[] {
    const names = fs.existsSync(this.folder) ? fs.readdirSync(this.folder) : [];
    return names.filter((name) => /^\d+\.log$/.test(name)).map((name) => parseInt(name, 10));
  }

  /** Reads up to `limit` bytes of whole characters. A negative `from` counts back from the end. */
  read(runId: number, from: number, limit: number): LogChunk {
    const more = fs.existsSync(this.moreFolder(runId)) ? fs.readdirSync(this.moreFolder(runId)) : [];
    const segments = [0, ...more.map((name) => parseInt(name, 10)).filter((n) => n > 0)].sort(
      (a, b) => a - b,
    );
    const last = segments.at(-1) ?? 0;
    const size =
      last * this.segmentBytes +
      (fs.statSync(this.pathOf(runId, last), { throwIfNoEntry: false })?.size ?? 0);
    if (!size && !this.open.has(runId) && fs.existsSync(this.pathOf(runId, 0)))
      return { text: from > 0 ? '' : DROPPED, offset: 0, next: DROPPED.length, size: DROPPED.length };
    let offset = from < 0 ? Math.max(0, size + from) : Math.min(from, size);
    const kept = segments.find((segment) => (segment + 1) * this.segmentBytes > offset) ?? last;
    if (kept * this.segmentBytes > offset) {
      const next = kept * this.segmentBytes;
      return { text: `\n[${describeSize(next - offset)} of output left out]\n`, offset, next, size };
    }
    const wanted = Math.min(limit, size - offset);
    const bytes = Buffer.concat(
      [kept, kept + 1].map((segment) => this.readPart(runId, segment, offset, wanted)),
    );
    let begin = 0;
    let end = bytes.length;
    while (from < 0 && offset > 0 && begin < 3 && isContinuation(bytes[begin])) begin += 1;
    if (offset + end < size || this.open.has(runId)) end -= unfinishedTail(bytes);
    if (end <= begin && bytes.length >= 4) end = bytes.length;
    offset += begin;
    return {
      text: bytes.toString('utf8', begin, end),
      offset,
      next: offset + Math.max(0, end - begin),
      size,
    };
  }

  /** The part of [offset, offset + length) that lies in one segment. */
  private readPart(runId: number, segment: number, offset: number, length: number): Buffer {
    const begin = Math.max(0, offset - segment * this.segmentBytes);
    const end = Math.min(this.segmentBytes, offset + length - segment * this.segmentBytes);
    if (end <= begin) return Buffer.alloc(0);
    let file: number | undefined;
    try {
      file = fs.openSync(this.pathOf(runId, segment), 'r');
      const bytes = Buffer.alloc(end - begin);
      return bytes.subarray(0, fs.readSync(file, bytes, 0, bytes.length, begin));
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return Buffer.alloc(0);
      throw error;
    } finally {
      if (file !== undefined) fs.closeSync(file);
    }
  }

  private append(runId: number, output: Uint8Array): void {
    const log: OpenLog = this.open.get(runId) ?? { size: 0, segment: -1, file: null };
    this.open.set(runId, log);
    try {
      const hasRoom = this.space?.take(output.length) ?? true;
      if (!hasRoom && log.isCut) return;
      log.isCut = !hasRoom;
      const chunk = hasRoom ? output : LEFT_OUT;
      for (let done = 0; done < chunk.length;) {
        const segment = Math.floor(log.size / this.segmentBytes);
        if (segment !== log.segment || log.file === null) {
          if (log.file !== null) fs.closeSync(log.file);
          log.file = null;
          log.file = this.openSegment(runId, segment);
          log.segment = segment;
        }
        const room = (segment + 1) * this.segmentBytes - log.size;
        const written = fs.writeSync(log.file, chunk, done, Math.min(room, chunk.length - done));
        done += written;
        log.size += written;
      }
    } catch (error) {
      // A full disk loses this output. It must not fail the job, or hold it up.
      logError(`writing the log of run ${runId}`, error);
    }
    this.onGrowth(runId);
  }

  private openSegment(runId: number, segment: number): number {
    const file = this.pathOf(runId, segment);
    fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    if (segment > 2) fs.rmSync(this.pathOf(runId, segment - 2), { force: true });
    return fs.openSync(file, 'w', 0o600);
  }

  private moreFolder(runId: number): string {
    return path.join(this.folder, `${runId}.more`);
  }

  private pathOf(runId: number, segment: number): string {
    return segment === 0
      ? path.join(this.folder, `${runId}.log`)
      : path.join(this.moreFolder(runId), `${segment}.log`);
  }
}

const isContinuation = (byte: number | undefined): boolean => ((byte ?? 0) & 0xc0) === 0x80;

/** How many bytes at the end belong to a UTF-8 character that is not complete. */
function unfinishedTail(bytes: Buffer): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back] ?? 0;
    if (isContinuation(byte)) continue;
    const length = byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : byte >= 0xc0 ? 2 : 1;
    return length > back ? back : 0;
  }
  return 0;
}
