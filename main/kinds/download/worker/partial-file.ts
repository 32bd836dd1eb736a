import { createHash } from 'node:crypto';
import { constants } from 'node:fs';
import fs, { type FileHandle } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { type JsonObject, isObject } from '../../../base/data.js';
import { logged } from '../../../base/own-log.js';
import { SECOND } from '../../../base/units.js';
import { partFileIn } from '../definition.js';
import type { Task } from '../../../engine/index.js';

const CHECKPOINT_MS = 10 * SECOND;
const READ_BYTES = 1024 * 1024;

/** Which version of the server's file the bytes are of. */
export type Version = {
  validator: string | null;
  total: number | null;
  modified?: string | null;
  /** The Content-Encoding that only described the file, and that each further piece must have too. */
  label?: string;
};

type Memory = Version & {
  source: string;
  /** So that it can go when the job does. */
  partFile: string;
  /** The bytes that are sure to have reached the disk. */
  synced: number;
  bootedAt: number;
};

const bootTime = (): number => Date.now() - os.uptime() * SECOND;

/** The unfinished file of a download, beside its target. What it holds is kept in the job's memory. */
export class PartialFile {
  size = 0;
  version: Version | undefined;
  private checkedAt = performance.now();

  private constructor(
    private readonly file: string,
    private readonly handle: FileHandle,
    private readonly source: string,
    private readonly task: Task,
    private readonly lasting: JsonObject,
  ) {}

  /** Keeps what an earlier run fetched from the same `source`. `lasting` stays in the job's memory beside the progress. */
  static async open(
    file: string,
    source: string,
    task: Task,
    lasting: JsonObject = {},
  ): Promise<PartialFile> {
    await fs.mkdir(path.dirname(file), { recursive: true });
    const handle = await fs.open(file, constants.O_RDWR | constants.O_CREAT | constants.O_NOFOLLOW);
    const partial = new PartialFile(file, handle, source, task, lasting);
    const recalled = task.recall();
    // The job may have had another target until now.
    const earlier = partFileIn(recalled);
    if (earlier && earlier !== file)
      await fs.rm(earlier, { force: true }).catch(logged('removing an earlier part of a download'));
    if (isObject(recalled) && recalled.source === source && 'synced' in recalled) {
      const { validator, total, modified, label, synced, bootedAt } = recalled as Memory;
      const { size } = await handle.stat();
      // After a power cut, a file may be longer than what was really written to it.
      const rebooted = Math.abs(bootTime() - bootedAt) > 5 * SECOND;
      // One byte is left to ask for, so that the server still confirms the version.
      const trusted = Math.min(size, rebooted ? synced : size, total ? total - 1 : size);
      // More than the whole cannot be the file.
      partial.size = size > (total ?? size) ? 0 : trusted;
      partial.version = { validator, total, modified, label };
    }
    return partial;
  }

  /** Empties the file before the new version is noted, so a crash in between cannot mix two. */
  async restart(version?: Version): Promise<void> {
    this.size = 0;
    this.version = version;
    await this.handle.truncate(0);
    await this.checkpoint();
  }

  async append(chunk: Uint8Array): Promise<void> {
    for (let done = 0; done < chunk.length;) {
      const { bytesWritten } = await this.handle.write(chunk, done, chunk.length - done, this.size);
      done += bytesWritten;
      this.size += bytesWritten;
    }
    if (performance.now() - this.checkedAt > CHECKPOINT_MS) await this.checkpoint();
  }

  async checkpoint(): Promise<void> {
    const { source, version, size: synced } = this;
    await this.handle.truncate(synced);
    await this.handle.datasync();
    if (version)
      await this.task.remember({
        ...this.lasting,
        source,
        partFile: this.file,
        ...version,
        synced,
        bootedAt: bootTime(),
      } satisfies Memory);
    this.checkedAt = performance.now();
  }

  async sha256(): Promise<string> {
    const hash = createHash('sha256');
    const buffer = Buffer.allocUnsafe(READ_BYTES);
    for (let done = 0, bytesRead = 1; done < this.size && bytesRead; done += bytesRead) {
      this.task.signal.throwIfAborted();
      ({ bytesRead } = await this.handle.read(buffer, 0, Math.min(READ_BYTES, this.size - done), done));
      hash.update(buffer.subarray(0, bytesRead));
    }
    return hash.digest('hex');
  }

  /** Puts the whole file in place in one step, with the permissions of the one that it replaces. */
  async publish(target: string, mode: number | undefined): Promise<void> {
    await this.handle.truncate(this.size);
    // Some file systems, such as FAT, have no permissions to set.
    if (mode !== undefined)
      await this.handle.chmod(mode & 0o777).catch(logged('setting the permissions of a download'));
    await this.handle.sync();
    await this.handle.close();
    await fs.rename(this.file, target);
  }

  async close({ keep }: { keep: boolean }): Promise<void> {
    // Without this checkpoint the one before it holds.
    if (keep) await this.checkpoint().catch(logged("saving a download's progress"));
    await this.handle.close();
    if (!keep) await fs.rm(this.file, { force: true });
  }
}
