import { MINUTE } from '../base/units.js';
import type { Mount } from '../platform/probes.js';
import { locate } from '../platform/shares.js';
import type { Facts } from './folder-reader.js';
import type { SourceParts } from './source.js';

/** A transfer may stall with its file open. A log or a database stays open for good, and must be handed over in the end. */
const OPEN_QUIET = 10 * MINUTE;
/** A timer may fire a little before the quiet time is over by the clock. */
const TIMER_SLACK = 10;

/** Tells which files are still being written. */
export class Writing {
  /** When the last event about each file came. A file's own times may be a share's, whose clock differs. */
  private readonly heard = new Map<string, number>();

  constructor(
    private readonly quietMs: number,
    private readonly platform: SourceParts['platform'],
  ) {}

  hear(file: string): void {
    this.heard.set(file, Date.now());
  }

  /** False where the file has stood still for too long to be asked about. */
  isRecent(file: string, facts: Facts): boolean {
    return this.stillFor(file, facts) < Math.max(this.quietMs, OPEN_QUIET);
  }

  async among(files: { file: string; facts: Facts }[], mounts: Mount[]): Promise<Set<string>> {
    const busy = new Set<string>();
    const quiet = new Map<string, string>();
    for (const { file, facts } of files) {
      if (this.stillFor(file, facts) < this.quietMs - TIMER_SLACK) busy.add(file);
      else if (this.platform.beingWritten) quiet.set(file, locate(file, mounts).real);
    }
    const open = new Set(quiet.size ? await this.platform.beingWritten?.([...quiet.values()]) : []);
    for (const [file, real] of quiet) if (open.has(real)) busy.add(file);
    return busy;
  }

  forgetQuiet(): void {
    for (const [file, at] of this.heard)
      if (Math.abs(Date.now() - at) >= this.quietMs) this.heard.delete(file);
  }

  private stillFor(file: string, { mtimeMs, ctimeMs }: Facts): number {
    const times = [mtimeMs, ctimeMs, this.heard.get(file) ?? 0];
    return Math.min(...times.map((time) => Math.abs(Date.now() - time)));
  }
}

/** Firefox holds a download's name with an empty file, and writes to `NAME.part` or `STEM.x1y2.EXT.part` beside it. */
export function isPlaceholder(name: string, { size }: Facts, partNames: string[]): boolean {
  const [stem] = name.split('.');
  const ending = `${name.slice(Math.max(0, name.lastIndexOf('.')))}.part`;
  return size === 0 && partNames.some((part) => part.startsWith(`${stem}.`) && part.endsWith(ending));
}
