import os from 'node:os';
import { logError } from '../../base/own-log.js';

/** Its children inherit that. For the disk Windows has only an undocumented call, in which Wine 10 never returns. */
export function lowerPriority(pid: number): void {
  try {
    os.setPriority(pid, os.constants.priority.PRIORITY_LOW);
  } catch (error) {
    // It may have ended already.
    logError('lowering the priority of a run', error);
  }
}
