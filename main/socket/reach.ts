import { setTimeout as delay } from 'node:timers/promises';
import { LullError } from '../base/errors.js';
import type { Paths } from '../base/paths.js';
import type { Sockets } from '../platform/platform.js';
import { socketAddress } from './address.js';
import type { Connection } from './connection.js';

const RETRY_MS = 15;
/** An owner that is asked to give way needs time to stop its runs. */
const GIVE_WAY_MS = 100;

interface Approach<T> {
  /** Tries to take the store; null while another process has it. */
  take(): T | null | Promise<T | null>;
  /** Whether to settle for the owner that answers. If not, it is waited out. */
  accepts(owner: Connection, isLate: boolean): boolean | Promise<boolean>;
  timeoutMs: number;
}

/** Connects to the store's owner, or becomes it. An owner that only passes, such as a command, is waited for. */
export async function reachOrTake<T>(
  paths: Paths,
  sockets: Sockets,
  approach: Approach<T>,
): Promise<Connection | T> {
  const giveUpAt = performance.now() + approach.timeoutMs;
  for (;;) {
    const isLate = performance.now() > giveUpAt;
    const address = socketAddress(paths, sockets);
    const owner = address === null ? null : await (await import('./connection.js')).Connection.open(address);
    if (owner && (await approach.accepts(owner, isLate))) return owner;
    owner?.close();
    const taken = await approach.take();
    if (taken) return taken;
    if (isLate)
      throw new LullError(
        'failed',
        `another Lull process holds the store in ${paths.home} and does not answer`,
      );
    await delay(owner ? GIVE_WAY_MS : RETRY_MS);
  }
}
