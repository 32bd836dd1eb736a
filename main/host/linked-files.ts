import { setTimeout as delay } from 'node:timers/promises';
import { logged } from '../base/own-log.js';
import { SECOND } from '../base/units.js';
import { linksOf } from '../engine/index.js';
import type { Owner } from './owner.js';

/** A share that does not answer must not keep all jobs from starting. */
const TIMEOUT = 15 * SECOND;

/** For before the first run, which must not be that of a job that has left its file meanwhile. */
export async function catchUpWithLinks(owner: Owner): Promise<void> {
  if (!linksOf(owner.store).length) return;
  const caughtUp = (await owner.links()).catchUp().catch(logged('following the linked files'));
  await Promise.race([caughtUp, delay(TIMEOUT, undefined, { ref: false })]);
}
