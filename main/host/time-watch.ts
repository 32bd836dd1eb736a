import { SECOND } from '../base/units.js';
import { SHARED_POLL } from '../signals/pace.js';
import { readRecord } from '../wake/record.js';
import type { Owner } from './owner.js';

const BEAT = SHARED_POLL / 2;
/** Electron tells of each sleep twice, and after a short one the second telling may follow the first resume. */
const ECHO = 2 * SECOND;

/**
 * Timers miss what happens to the wall clock: a sleep, a clock that is set, a new zone. Events tell of most sleeps
 * at once; a slow heartbeat, which looks at no job, catches the rest. Returns a function that stops it.
 */
export function watchTime({ clock, engine, signals, paths, platform }: Owner): () => void {
  let lastBeat = { wall: clock.now(), monotonic: clock.monotonic() };
  let beatsAsleep: number | null = null;
  let beats = 0;
  let resumedAt = -Infinity;

  const resume = (since?: number) => {
    beatsAsleep = null;
    lastBeat = { wall: clock.now(), monotonic: clock.monotonic() };
    clock.refreshZone();
    signals.reread();
    engine.resume(since);
  };
  signals.onSleep((asleep) => {
    if (!asleep) {
      resumedAt = clock.monotonic();
      return resume();
    }
    if (clock.monotonic() - resumedAt < ECHO) return;
    beatsAsleep ??= 0;
    engine.suspend();
  });

  /** Nothing has announced this waking, so it may be one of those that last only seconds. */
  const resumeUnlessDozing = async (since?: number) => {
    if (!(await (await platform.sleep()).isDozing?.())) return resume(since);
    beatsAsleep ??= 0;
    engine.suspend();
  };

  const heartbeat = setInterval(() => {
    // On macOS and Windows monotonic time runs on during sleep, so there a late beat is the sign.
    const late = Math.max(clock.monotonic() - lastBeat.monotonic, clock.now() - lastBeat.wall) > 2 * BEAT;
    if (late) return void resumeUnlessDozing(lastBeat.wall);
    // Still beating long after "going to sleep": the sleep was called off, or its end was not announced.
    if (beatsAsleep !== null && ++beatsAsleep >= 2) return void resumeUnlessDozing();
    if (++beats % 2 === 0) signals.pollResting();
    const [before, zone] = [lastBeat, clock.zone()];
    lastBeat = { wall: clock.now(), monotonic: clock.monotonic() };
    clock.refreshZone();
    const drift = lastBeat.wall - before.wall - (lastBeat.monotonic - before.monotonic);
    // An OS entry is kept ahead of the running scheduler by its turns.
    if (Math.abs(drift) > SECOND || zone !== clock.zone() || readRecord(paths.home).wake) engine.wake();
  }, BEAT);
  return () => clearInterval(heartbeat);
}
