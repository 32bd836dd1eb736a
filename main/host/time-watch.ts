import { MINUTE, SECOND } from '../base/units.js';
import { DiskWatch } from '../signals/disk-watch.js';
import { atSharedMark } from '../signals/shared-wake-up.js';
import { readRecord } from '../wake/record.js';
import type { Owner } from './owner.js';

const BEAT = { quickest: 30 * SECOND, slowest: 5 * MINUTE };
/** Electron tells of each sleep twice, and after a short one the second telling may follow the first resume. */
const ECHO = 2 * SECOND;
const ZONE_LINK = '/etc/localtime';

/**
 * Timers miss what happens to the wall clock: a sleep, a clock that is set, a new zone. Events tell of most; a
 * heartbeat, which reads no job, catches the rest. Where the kernel tells of all three, the beat slows down for as
 * long as it finds nothing that went untold. Returns a function that stops it.
 */
export async function watchTime({
  clock,
  engine,
  signals,
  paths,
  platform,
  role,
}: Owner): Promise<() => void> {
  const sleep = await platform.sleep();
  const readClocks = () => ({ wall: clock.now(), monotonic: clock.monotonic() });
  let lastReading = readClocks();
  let pause = BEAT.quickest;
  let cancelBeat: (() => void) | undefined;
  let beatsAsleep: number | null = null;
  let resumedAt = -Infinity;
  let isStopped = false;

  const beatIn = (ms: number) => {
    cancelBeat?.();
    if (!isStopped) cancelBeat = atSharedMark((pause = ms), 0, beat);
  };
  const suspend = () => {
    beatsAsleep ??= 0;
    engine.suspend();
    // Measured from a slow beat, the next would seem late.
    if (pause > BEAT.quickest) lastReading = readClocks();
    beatIn(BEAT.quickest);
  };
  const resume = (since?: number) => {
    beatsAsleep = null;
    lastReading = readClocks();
    resumedAt = lastReading.monotonic;
    clock.refreshZone();
    signals.reread();
    engine.resume(since);
  };
  /** Nothing has announced this waking, so it may be one of those that last only seconds. */
  const resumeUnlessDozing = async (since?: number) =>
    (await sleep.isDozing?.()) ? suspend() : resume(since);

  /** Says whether the clock or the zone has jumped since the last check. */
  function checkClock(): boolean {
    const before = lastReading;
    const zone = clock.zone();
    lastReading = readClocks();
    const passed = lastReading.monotonic - before.monotonic;
    const gained = lastReading.wall - before.wall - passed;
    // On macOS and Windows monotonic time runs on during sleep, so there a late beat is the sign.
    const isLate = passed > pause + BEAT.quickest;
    if (isLate || gained > BEAT.quickest) {
      void resumeUnlessDozing(isLate ? before.wall : lastReading.wall - gained);
      return true;
    }
    clock.refreshZone();
    const hasJumped = Math.abs(gained) > SECOND || zone !== clock.zone();
    // An OS entry is kept ahead of the running scheduler by its turns.
    if (hasJumped || readRecord(paths.home).wake) engine.wake();
    return hasJumped;
  }

  function beat(): void {
    if (checkClock()) isTold = false;
    // Still beating long after "going to sleep": the sleep was called off, or its end was not announced.
    else if (beatsAsleep !== null && ++beatsAsleep >= 2) void resumeUnlessDozing();
    beatIn(isTold && beatsAsleep === null ? Math.min(BEAT.slowest, 2 * pause) : BEAT.quickest);
  }

  signals.onSleep((asleep) => {
    if (!asleep) resume();
    else if (clock.monotonic() - resumedAt >= ECHO) suspend();
  });

  const stopHearing = role === 'run-due' ? undefined : sleep.watchClock?.(checkClock);
  const zoneWatch = new DiskWatch({});
  zoneWatch.listen(checkClock);
  let isTold = stopHearing !== undefined && zoneWatch.follow(ZONE_LINK);
  beatIn(pause);
  return () => {
    isStopped = true;
    cancelBeat?.();
    stopHearing?.();
    zoneWatch.close();
  };
}
