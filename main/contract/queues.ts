import type { JobFilter } from '../engine/index.js';

export const DEFAULT_QUEUE = 'default';

/** More would hold up the scheduler, so a longer list takes several calls. */
export const MAX_ITEMS_AT_ONCE = 1000;

export const FINISHED_ITEMS: JobFilter = { queued: true, states: ['succeeded', 'failed', 'cancelled'] };
