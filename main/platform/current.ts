import { darwin } from './darwin/index.js';
import { linux } from './linux/index.js';
import type { Platform } from './platform.js';
import { windows } from './windows/index.js';

const SYSTEMS: Partial<Record<NodeJS.Platform, Platform>> = { darwin, win32: windows };

/** The system that this process runs on. Only `host/` and the ways in ask; all other parts are handed it. */
export const currentPlatform: Platform = SYSTEMS[process.platform] ?? linux;
