import { createHash } from 'node:crypto';
import type { Stats } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { codeOf, messageOf } from '../../base/errors.js';
import { isInside, resolveUserPath } from '../../base/paths.js';
import { SECOND, describeSize, plural } from '../../base/units.js';
import type { Outcome } from '../../engine/life/run.js';
import type { Task } from '../../engine/ports.js';
import type { Worker } from '../worker.js';

const CHUNK = 1024 * 1024;
const PROGRESS_MS = 200;
/** Nothing more can be written after one of these. */
const FINAL: Partial<Record<string, string>> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk is full',
  EROFS: 'the disk is read-only',
};

const statIfThere = (file: string) =>
  fs.lstat(file).catch((error: unknown) => {
    if (codeOf(error) !== 'ENOENT') throw error;
    return undefined;
  });

/** A disk that keeps coarse times has rounded the copy's: FAT to 2 s, and exFAT to 10 ms. */
function isCurrent(source: Stats, copy: Stats | undefined): boolean {
  if (!copy?.isFile() || copy.size !== source.size) return false;
  const time = Math.round(copy.mtimeMs);
  const grain = [2 * SECOND, SECOND, 10].find((step) => time % step === 0) ?? 1;
  return Math.abs(copy.mtimeMs - source.mtimeMs) < grain;
}

/** One pass over a folder. A file that cannot be copied is noted, and the rest go on. */
class Copy {
  readonly faults: string[] = [];
  readonly tally = { copied: 0, unchanged: 0, bytes: 0 };
  private readonly due: { name: string; size: number }[] = [];
  private readonly buffer = Buffer.allocUnsafe(CHUNK);
  private total = 0;
  private toldAt = 0;

  constructor(
    private readonly from: string,
    private readonly to: string,
    private readonly task: Task,
    private readonly log: (line: string) => void,
  ) {}

  async perform(): Promise<void> {
    await this.compare('');
    for (const { name } of this.due) await this.attempt(name, () => this.copyFile(name));
  }

  private tell(fraction: number | null, text: string): void {
    if (performance.now() - this.toldAt < PROGRESS_MS) return;
    this.toldAt = performance.now();
    this.task.setProgress({ fraction, text });
  }

  private async attempt(name: string, work: () => Promise<void>): Promise<void> {
    this.task.signal.throwIfAborted();
    try {
      await work();
    } catch (error) {
      if (this.task.signal.aborted || FINAL[codeOf(error) ?? '']) throw error;
      // A disk that is pulled out must not be filled in again underneath its mount point.
      await Promise.all([fs.access(this.from), fs.access(this.to)]);
      const fault = `${name}: ${messageOf(error).replace(/^E[A-Z]+: ([^,]+),.*/s, '$1')}`;
      this.faults.push(fault);
      this.log(`not copied: ${fault}`);
    }
  }

  private async compare(folder: string): Promise<void> {
    for (const entry of (await fs.readdir(path.join(this.from, folder))).sort()) {
      const name = path.join(folder, entry);
      await this.attempt(name, () => this.compareOne(name));
      this.tell(null, `Looked at ${plural(this.due.length + this.tally.unchanged, 'file')}`);
    }
  }

  private async compareOne(name: string): Promise<void> {
    const [source, target] = [path.join(this.from, name), path.join(this.to, name)];
    // The copy may be inside the folder that is copied.
    if (source === this.to) return;
    const [stat, copy] = await Promise.all([fs.lstat(source), statIfThere(target)]);
    if (copy && copy.isDirectory() !== stat.isDirectory())
      throw new Error(`${copy.isDirectory() ? 'a folder' : 'a file or a link'} of that name is in the way`);
    if (stat.isDirectory()) {
      if (!copy) await fs.mkdir(target, { mode: (stat.mode & 0o777) | 0o700 });
      return this.compare(name);
    }
    if (stat.isSymbolicLink()) {
      const link = await fs.readlink(source);
      if (copy?.isSymbolicLink() && (await fs.readlink(target)) === link) this.tally.unchanged += 1;
      else await this.replace(name, (part) => fs.symlink(link, part));
    } else if (!stat.isFile()) this.log(`left out, being no file: ${name}`);
    else if (isCurrent(stat, copy)) this.tally.unchanged += 1;
    else {
      this.due.push({ name, size: stat.size });
      this.total += stat.size;
    }
  }

  /** The old copy stays until the new one is whole. What a crash leaves is cleared by the next run. */
  private async replace(name: string, make: (part: string) => Promise<void>): Promise<void> {
    const target = path.join(this.to, name);
    const mark = createHash('sha256').update(`${this.task.jobId}/${name}`).digest('hex').slice(0, 16);
    const part = path.join(path.dirname(target), `.lull-${mark}.part`);
    try {
      await fs.rm(part, { force: true });
      await make(part);
      await fs.rename(part, target);
    } catch (error) {
      await fs.rm(part, { force: true }).catch(() => undefined);
      throw error;
    }
    this.tally.copied += 1;
    this.log(name);
  }

  private async copyFile(name: string): Promise<void> {
    const source = await fs.open(path.join(this.from, name));
    const write = async (part: string) => {
      const { mode, atimeMs, mtimeMs } = await source.stat();
      const copy = await fs.open(part, 'wx', 0o600);
      try {
        for (;;) {
          this.task.signal.throwIfAborted();
          const { bytesRead } = await source.read(this.buffer);
          if (!bytesRead) break;
          await copy.writeFile(this.buffer.subarray(0, bytesRead));
          this.tally.bytes += bytesRead;
          const { bytes } = this.tally;
          this.tell(Math.min(1, bytes / this.total), `${describeSize(bytes)} of ${describeSize(this.total)}`);
        }
        // Some file systems, such as FAT, have no permissions to set.
        await copy.chmod(mode & 0o777).catch(() => undefined);
        await copy.sync();
      } finally {
        await copy.close();
      }
      await fs.utimes(part, atimeMs / SECOND, mtimeMs / SECOND);
    };
    await this.replace(name, write).finally(() => source.close());
  }
}

async function realFolder(folder: string): Promise<string> {
  const stat = await fs.stat(folder).catch((error: unknown) => {
    throw codeOf(error) === 'ENOENT' ? new Error(`there is no folder ${folder}`) : error;
  });
  if (!stat.isDirectory()) throw new Error(`${folder} is not a folder`);
  return fs.realpath(folder);
}

async function copyFolder(task: Task, log: (line: string) => void): Promise<Outcome> {
  const [source, target] = [task.work.copy?.from, task.work.copy?.to].map((one = '') =>
    resolveUserPath(one, task.work.cwd),
  ) as [string, string];
  const from = await realFolder(source);
  // Only the last folder is made: where more is missing, so is probably the disk.
  await realFolder(path.dirname(target));
  if (!(await statIfThere(target)))
    await fs.mkdir(target, { mode: ((await fs.stat(from)).mode & 0o777) | 0o700 });
  const to = await realFolder(target);
  if (isInside(from, to))
    return {
      result: 'failed',
      fatal: true,
      message: `${target} holds ${source}, so the copy could overwrite the original`,
    };
  const copy = new Copy(from, to, task, log);
  await copy.perform();
  const { tally, faults } = copy;
  const trouble = faults[0] && `${plural(faults.length, 'file')} could not be copied; ${faults[0]}`;
  const output = { ...tally, failed: faults.length };
  if (trouble && !tally.copied && !tally.unchanged) return { result: 'failed', message: trouble, output };
  const message = tally.copied
    ? `Copied ${plural(tally.copied, 'file')} (${describeSize(tally.bytes)})`
    : 'Nothing new to copy';
  return { result: 'succeeded', message, warning: trouble, output };
}

export const runCopy: Worker = (task, { log }) =>
  copyFolder(task, (line) => log.write(`${line}\n`)).catch((error: unknown) => {
    if (task.signal.aborted) throw error;
    return { result: 'failed', message: FINAL[codeOf(error) ?? ''] ?? messageOf(error) };
  });
