import os from 'node:os';
import path from 'node:path';
import type { Platform } from '../platform.js';
import { unixSockets } from '../posix/sockets.js';
import { loadScheduler } from '../schedulers.js';
import { fullDiskAccess } from './disk-access.js';

export const darwin: Platform = {
  name: 'macos',
  defaultHome: () => path.join(os.homedir(), 'Library', 'Application Support', 'Lull'),
  needsFullSync: true,
  hasMacManners: true,
  grants: 'Local Network, and Files and Folders, under Privacy & Security in System Settings',
  diskAccess: fullDiskAccess,
  watchesTrees: true,
  schedulers: ['launchd', 'cron'],
  scheduler: loadScheduler,
  sockets: unixSockets,
  signals: async (desktop) => (await import('./signals.js')).darwinSignals(desktop),
  shellTests: async () => (await import('./shell-tests.js')).darwinShellTests,
  certificates: async () => (await import('../runtime-certificates.js')).runtimeCertificates(),
  fileCalls: async () => (await import('./files.js')).darwinFileCalls(),
  installCommand: async (program) => (await import('../packages.js')).installWith('brew', program),
  machineId: async () => (await import('./machine-id.js')).darwinMachineId(),
  sleep: async () => (await import('./sleep.js')).darwinSleep,
  probes: async () => (await import('./probes.js')).darwinProbes,
  processes: async () => (await import('./processes.js')).darwinProcesses,
  loginItem: async () => (await import('./login-item.js')).loginAgent,
  session: async () => (await import('./session.js')).darwinUserSession,
  keyring: async (home) => (await import('./keychain.js')).keychain(home),
  screen: async () => (await import('./screen.js')).darwinScreen,
};
