import { launchd } from './darwin/launchd.js';
import type { Backend, BackendName } from './entries.js';
import { systemd } from './linux/systemd.js';
import { cron } from './posix/cron.js';
import { taskScheduler } from './windows/schtasks.js';

/** Those of every system, since a plan for any of them can be made anywhere. */
export const SCHEDULERS: Record<BackendName, Backend> = { systemd, cron, launchd, schtasks: taskScheduler };
