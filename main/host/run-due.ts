import { setTimeout as delay } from 'node:timers/promises';
import { socketAddress } from '../api/address.js';
import { LullError } from '../base/errors.js';
import type { Paths } from '../base/paths.js';
import { SECOND } from '../base/units.js';
import { currentPlatform } from '../platform/current.js';
import { mindsLogins, noteLogin } from '../wake/login-session.js';
import { outlookOf } from '../wake/next-wake.js';
import { rearm } from '../wake/rearm.js';
import { Owner } from './owner.js';

const PATIENCE = 10 * SECOND;

/** Null where another scheduler has the store, and so runs what is due. A passing owner is waited for. */
async function takeUnlessScheduled(paths: Paths): Promise<Owner | null> {
  for (const giveUpAt = performance.now() + PATIENCE; ;) {
    const owner = Owner.take(paths, 'run-due');
    if (owner) return owner;
    const address = socketAddress(paths, currentPlatform.sockets);
    const other =
      address === null ? null : await (await import('../api/connection.js')).Connection.open(address);
    other?.close();
    const isLate = performance.now() > giveUpAt;
    if (other && (other.role !== 'run-due' || isLate)) return null;
    if (isLate)
      throw new LullError(
        'failed',
        `another Lull process holds the store in ${paths.home} and does not answer`,
      );
    await delay(other ? 100 : 20);
  }
}

/** Whether it is worth loading the scheduler. After a change of zone or clock, the stored deadlines cannot tell. */
function hasWork({ clock, store, warnings }: Owner): boolean {
  const { deadline } = outlookOf(store, clock, false);
  const now = clock.now();
  const zone = store.getMeta('zone');
  return (
    (deadline ?? Infinity) <= now ||
    (zone !== undefined && zone !== clock.zone()) ||
    (store.getMeta('lastSeen') ?? 0) > now ||
    warnings.length > 0
  );
}

/** Runs what is due and what follows from it, and re-arms the OS. Gives the number of runs, or null if not its turn. */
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
    const session = await platform.session();
    if (mindsLogins(store, session)) await noteLogin(engine, session);
    if (hasWork(owner)) runs = await (await import('./work-off.js')).workOff(owner);
  } finally {
    await owner.close();
  }
  if (failure) throw new LullError('failed', failure);
  return runs;
}
