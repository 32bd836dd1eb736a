import { hasUntried } from '../outbox/standing.js';
import { reachOrTake } from '../socket/reach.js';
import { LullError } from '../base/errors.js';
import type { Paths } from '../base/paths.js';
import { SECOND } from '../base/units.js';
import { linkWarnings } from '../engine/index.js';
import { currentPlatform } from '../platform/current.js';
import { mindsLogins, noteLogin } from '../wake/login-session.js';
import { outlookOf } from '../wake/next-wake.js';
import { rearm } from '../wake/rearm.js';
import { catchUpWithLinks } from './linked-files.js';
import { Owner } from './owner.js';

const TIMEOUT = 10 * SECOND;

/** Null where another scheduler has the store, and so runs what is due. A passing owner is waited for. */
async function takeUnlessScheduled(paths: Paths): Promise<Owner | null> {
  const found = await reachOrTake(paths, currentPlatform.sockets, {
    take: () => Owner.take(paths, 'run-due'),
    accepts: ({ role }, isLate) => role !== 'run-due' || isLate,
    timeoutMs: TIMEOUT,
  });
  if (found instanceof Owner) return found;
  found.close();
  return null;
}

/** Whether it is worth loading the scheduler. After a change of zone, the stored deadlines cannot tell. */
function hasWork({ clock, store, warnings }: Owner): boolean {
  const { deadline } = outlookOf(store, clock, false);
  const now = clock.now();
  const zone = store.getMeta('zone');
  return (
    (deadline ?? Infinity) <= now ||
    (zone !== undefined && zone !== clock.zone()) ||
    hasUntried(store) ||
    warnings.length > 0
  );
}

/** Runs what is due and what follows from it, and re-arms the OS. Gives the number of runs, or null if another scheduler is running. */
export async function runDue(paths: Paths, onWarning: (warning: string) => void): Promise<number | null> {
  // Jobs would freeze within seconds. The entry fires again once the machine is wide awake.
  if (await (await currentPlatform.sleep()).isDozing?.()) return 0;
  const owner = await takeUnlessScheduled(paths);
  if (!owner) return null;
  const { engine, store, platform, warnings } = owner;
  let failure: string | undefined;
  let runs = 0;
  // As the very last step: a time that came while this process was still here would be spent.
  owner.onClose(async () => void (failure = await rearm(owner, 'tried')));
  try {
    warnings.forEach(onWarning);
    await owner.caughtUp;
    await catchUpWithLinks(owner);
    linkWarnings(store).forEach(onWarning);
    const session = await platform.session();
    if (mindsLogins(store, session)) await noteLogin(engine, session);
    if (hasWork(owner)) runs = await (await import('./work-off.js')).workOff(owner);
  } finally {
    await owner.close();
  }
  if (failure) throw new LullError('failed', failure);
  return runs;
}
