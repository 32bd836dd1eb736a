import type { Backend, BackendName } from './entries.js';

const LOADERS: Record<BackendName, () => Promise<Backend>> = {
  systemd: async () => (await import('./linux/systemd.js')).systemd,
  cron: async () => (await import('./posix/cron.js')).cron,
  launchd: async () => (await import('./darwin/launchd.js')).launchd,
  schtasks: async () => (await import('./windows/schtasks.js')).taskScheduler,
};

/** Every system has all of them as `Platform.scheduler`, since a plan for any of them can be made anywhere. */
export const loadScheduler = (name: BackendName): Promise<Backend> => LOADERS[name]();
