import fs from 'node:fs';
import path from 'node:path';
import { setImmediate as breathe } from 'node:timers/promises';
import { codeOf } from '../base/errors.js';
import { logError, loggedUnlessMissing } from '../base/own-log.js';
import { SECOND } from '../base/units.js';
import { callSubprocess } from '../platform/subprocess.js';
import type { Mount } from '../platform/probes.js';
import { localLink, locate } from '../platform/shares.js';

/* Reads folders for a scan. Local disks are read here, in slices; whatever is on a share is read in a subprocess. */

declare module '../platform/subprocess.js' {
  interface SubprocessFunctions {
    readShare: typeof readShare;
  }
}

const SLICE_MS = 10;
const TIMEOUT = 15 * SECOND;

export type Facts = Pick<fs.Stats, 'dev' | 'ino' | 'size' | 'mtimeMs' | 'ctimeMs' | 'birthtimeMs'> & {
  isFolder: boolean;
};

/** A file that is gone is an answer, and no error. */
function factsOf(file: string): Facts | undefined {
  try {
    const stat = fs.statSync(file, { throwIfNoEntry: false });
    if (!stat) return undefined;
    const { dev, ino, size, mtimeMs, ctimeMs, birthtimeMs } = stat;
    return { dev, ino, size, mtimeMs, ctimeMs, birthtimeMs, isFolder: stat.isDirectory() };
  } catch (error) {
    if (codeOf(error) !== 'ENOTDIR') logError(`reading ${file}`, error);
    return undefined;
  }
}

const namesIn = (folder: string) =>
  fs.promises.readdir(folder).catch(loggedUnlessMissing(`reading ${folder}`));

/** The part that runs in a subprocess. */
export const readShare = async ({ folder, files }: { folder?: string; files: string[] }) => ({
  names: folder === undefined ? undefined : await namesIn(folder),
  facts: files.map(factsOf),
});

export class FolderReader {
  /** The shares that gave no answer, and are left alone for the rest of this scan. */
  readonly silent = new Set<string>();
  private readonly shares: Set<string>;
  private sliceEnds = 0;

  constructor(
    readonly mounts: Mount[],
    private readonly signal: AbortSignal,
  ) {
    this.shares = new Set(mounts.filter(({ mayHang }) => mayHang).map(({ place }) => place));
  }

  /** Null where its share is silent. */
  async facts(file: string): Promise<Facts | undefined | null> {
    const share = this.shareOf(file);
    if (!share) return factsOf(file);
    const answer = await this.ask(share, { files: [file] });
    return answer ? answer.facts[0] : null;
  }

  async names(folder: string): Promise<string[] | undefined> {
    const share = this.shareOf(folder);
    return share ? (await this.ask(share, { folder, files: [] }))?.names : namesIn(folder);
  }

  /** The facts of files that are all in `folder`, in their order. */
  async factsIn(folder: string, files: string[]): Promise<(Facts | undefined | null)[]> {
    const { real, share } = this.shares.size
      ? locate(folder, this.mounts)
      : { real: folder, share: undefined };
    if (share) return (await this.ask(share.place, { files }))?.facts ?? files.map(() => null);
    const mounted = new Set(
      [...this.shares].filter((place) => path.dirname(place) === real).map((place) => path.basename(place)),
    );
    const all: (Facts | undefined | null)[] = [];
    for (const file of files) {
      if (performance.now() > this.sliceEnds)
        this.sliceEnds = await breathe().then(() => performance.now() + SLICE_MS);
      const mayLeadAway =
        this.shares.size > 0 && (mounted.has(path.basename(file)) || localLink(file) !== undefined);
      all.push(mayLeadAway ? await this.facts(file) : factsOf(file));
    }
    return all;
  }

  /** Without waiting: null for anything that is on a share. */
  factsIfLocal(file: string): Facts | undefined | null {
    return this.shares.size && locate(file, this.mounts).share ? null : factsOf(file);
  }

  /** The path itself, or else the nearest folder above it that exists. Null where its share is silent. */
  async nearest(file: string): Promise<{ existing: string; facts: Facts | undefined } | null> {
    const facts = await this.facts(file);
    if (facts === null) return null;
    return facts || file === path.dirname(file)
      ? { existing: file, facts }
      : this.nearest(path.dirname(file));
  }

  private shareOf(file: string): string | undefined {
    return this.shares.size ? locate(file, this.mounts).share?.place : undefined;
  }

  private async ask(share: string, question: Parameters<typeof readShare>[0]) {
    if (this.silent.has(share)) return undefined;
    const options = { signal: this.signal, timeoutMs: TIMEOUT + 5 * question.files.length };
    return callSubprocess('readShare', question, options).catch((error: unknown) => {
      if (!this.signal.aborted) logError(`reading the share ${share}`, error);
      this.silent.add(share);
      return undefined;
    });
  }
}
