import type { Paths } from '../base/paths.js';
import type { Platform } from '../platform/platform.js';
import type { Mount } from '../platform/probes.js';
import { SecretStore } from '../secrets/store.js';
import { Logs } from '../store/logs.js';
import { SettingsFile } from '../store/settings-file.js';
import type { Router } from '../workers/network/route.js';
import type { Desktop } from './desktop.js';
import type { Store, WorkSpec } from '../engine/index.js';
import type { Setup } from '../api/setup/setup.js';

interface OutsideParts {
  settings: Pick<SettingsFile, 'current' | 'chosen'>;
  store: Store;
  secrets: SecretStore;
  platform: Platform;
  desktop: Desktop | undefined;
  paths: Paths;
  logs: Logs;
  mounts(): Promise<Mount[]>;
}

export type Outside = Awaited<ReturnType<typeof outsideOf>>;

/** All that work needs to reach the world. The router loads with the first request. */
export async function outsideOf(owner: OutsideParts) {
  const { settings, secrets, platform, desktop, paths, logs } = owner;
  const processes = await platform.processes();
  const environment = () => processes.environment();
  const certificates = async () => platform.certificates(await environment());
  let loading: Promise<Router> | undefined;
  const router = () =>
    (loading ??= import('../workers/network/route.js').then(
      ({ Router }) => new Router({ settings, secrets, environment, certificates, app: desktop?.network }),
    ));
  return {
    paths,
    processes,
    secrets,
    logs,
    certificates,
    mounts: (): Promise<Mount[]> => owner.mounts(),
    awayAmong: async (folders: string[]) =>
      (await import('../signals/folder-disks.js')).awayAmong(folders, await platform.probes(), paths.home),
    sealSetup: async (password: string, savedBy: Setup['savedBy']) =>
      (await import('../api/setup/gather.js')).sealSetup(owner, password, savedBy),
    followDrives: async (work: WorkSpec) =>
      (await import('../signals/drives.js')).withDrivesFollowed(work, await platform.probes(), paths.home),
    diskAccess: platform.diskAccess,
    system: platform.name,
    machineId: () => platform.machineId(),
    fetch: async (url: string, init: RequestInit) => (await router()).send(url, init),
    reach: async (url: URL) => (await router()).reach(url),
  };
}
