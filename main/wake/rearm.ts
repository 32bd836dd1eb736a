import { messageOf } from '../base/errors.js';
import { MINUTE, SECOND } from '../base/units.js';
import type { Role } from '../contract/views.js';
import type { Engine } from '../engine/engine.js';
import { launcherToKeep } from './launcher.js';
import { SHORTEST_LEAD, outlookOf, wakeTime } from './next-wake.js';
import { type Site, changeRecord, inTurn, readRecord } from './record.js';

/* Keeps the OS entry at the next deadline. Every command comes through here, so it loads nothing until it must. */

/** A running scheduler pushes the entry ahead of itself: it then fires only if the scheduler has died. */
const RUNNING_LEAD = 2 * MINUTE;
const GATHER = SECOND;
/** An entry that is this far behind has been missed by the OS. */
const LONG_PAST = 20 * MINUTE;

export type Armed = Site & { engine: Engine; role: Role };

/** The time for the entry, as things stand. */
export function timeToArm(engine: Engine, tried: boolean, armed: number | null): number | null {
  const now = Date.now();
  return wakeTime(
    outlookOf(engine.store, now, tried),
    now,
    engine.isRunning ? RUNNING_LEAD : SHORTEST_LEAD,
    armed,
  );
}

/**
 * Brings the entry up to date, if there is one. Gives the cause where that fails, which `doctor` also finds.
 * `jobs` is what has become of the jobs in this process: nothing, an edit, or a scheduler's look at them.
 */
export function rearm(owner: Armed, jobs: 'untouched' | 'edited' | 'tried'): Promise<string | undefined> {
  const { home } = owner.paths;
  return inTurn(async () => {
    const { wake } = readRecord(home);
    if (!wake) return undefined;
    try {
      const launcher = launcherToKeep(wake.launcher, owner.role === 'app');
      const isSound = launcher === wake.launcher && !wake.failure;
      if (jobs === 'untouched' && isSound && (wake.at ?? Infinity) > Date.now() - LONG_PAST) return undefined;
      const at = timeToArm(owner.engine, jobs === 'tried', wake.at);
      if (at !== wake.at || !isSound)
        await (await import('./entry.js')).arm(owner, { backend: wake.backend, launcher, at });
      return undefined;
    } catch (error) {
      const failure = `cannot set the next wake-up: ${messageOf(error)}`;
      try {
        changeRecord(home, { wake: { ...wake, failure } });
      } catch {
        // The disk is full, say. The caller is still told.
      }
      return failure;
    }
  });
}

/** Re-arms as a running scheduler's deadlines change. Returns a function that stops it. */
export function keepArmed(owner: Armed): () => void {
  let timer: NodeJS.Timeout | undefined;
  let pause = GATHER;
  const update = async () => {
    timer = undefined;
    // An OS that refuses is not asked again each second.
    pause = (await rearm(owner, 'tried')) ? MINUTE : GATHER;
  };
  // While there is an entry, the heartbeat makes turns, so an entry that draws near is seen in time.
  const unlisten = owner.engine.listen(({ type }) => {
    if (type === 'turn') timer ??= setTimeout(() => void update(), pause).unref();
  });
  return () => {
    unlisten();
    clearTimeout(timer);
  };
}
