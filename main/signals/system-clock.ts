import fs from 'node:fs';
import { loggedUnlessMissing } from '../base/own-log.js';
import { DAY } from '../base/units.js';
import type { Clock } from '../engine/index.js';
import { isZone } from '../time/zone.js';

/** Node turns a longer delay than about 24 days into 1 ms. */
const LONGEST_TIMER = 20 * DAY;

/** The name in `/etc/localtime`'s link, which is far quicker to get than by starting up `Intl`. */
function linkedZone(): string | undefined {
  try {
    return /zoneinfo\/(?:posix\/|right\/)?(.+)$/
      .exec(fs.readlinkSync('/etc/localtime'))?.[1]
      ?.replace('Etc/UTC', 'UTC');
  } catch (error) {
    loggedUnlessMissing('reading the time zone')(error);
    return undefined;
  }
}

const intlZone = (): string => Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';

export class SystemClock implements Clock {
  private knownZone: string | undefined;

  now(): number {
    return Date.now();
  }

  monotonic(): number {
    return Number(process.hrtime.bigint() / 1_000_000n);
  }

  zone(): string {
    if (this.knownZone) return this.knownZone;
    const named = process.env.TZ ? process.env.TZ.replace(/^:/, '') : linkedZone();
    const zone = named && /^(UTC|[A-Z][a-z]+\/[\w/+-]+)$/.test(named) ? named : intlZone();
    return (this.knownZone = zone === 'UTC' || zone === linkedZone() || isZone(zone) ? zone : 'UTC');
  }

  /** Node reads the zone once. Touching `TZ` makes it, and this clock, read it again. */
  refreshZone(): void {
    if (process.env.TZ) return;
    const linked = linkedZone();
    if (linked !== undefined && linked === this.knownZone) return;
    process.env.TZ = linked ?? 'UTC';
    delete process.env.TZ;
    this.knownZone = undefined;
  }

  after(ms: number, callback: () => void): () => void {
    let timer: NodeJS.Timeout;
    const wait = (left: number) => {
      timer =
        left > LONGEST_TIMER
          ? setTimeout(wait, LONGEST_TIMER, left - LONGEST_TIMER)
          : setTimeout(callback, left);
    };
    wait(ms);
    return () => clearTimeout(timer);
  }

  soon(callback: () => void): void {
    setImmediate(callback);
  }
}
