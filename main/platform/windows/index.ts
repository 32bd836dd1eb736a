import os from 'node:os';
import path from 'node:path';
import type { Platform } from '../platform.js';
import { loadScheduler } from '../schedulers.js';
import { openConsoleInput } from './console.js';

export const windows: Platform = {
  name: 'windows',
  defaultHome: () => path.join(process.env.LOCALAPPDATA ?? os.homedir(), 'Lull'),
  needsFullSync: false,
  hasMacManners: false,
  tellsOnlyWindowsOfLogoff: true,
  watchesTrees: true,
  schedulers: ['schtasks'],
  scheduler: loadScheduler,
  openConsoleInput,
  sockets: {
    fits: () => false,
    reserve: () => ({ address: `\\\\.\\pipe\\lull-${crypto.randomUUID()}`, release: () => undefined }),
    sharesOwner: () => true,
  },
  signals: async (desktop) => (await import('./signals.js')).windowsSignals(desktop),
  certificates: async () => (await import('../runtime-certificates.js')).runtimeCertificates(),
  fileCalls: async () => (await import('./files.js')).windowsFileCalls(),
  installCommand: async (program) => (await import('../packages.js')).installWith('winget', program),
  machineId: async () => (await import('./machine-id.js')).windowsMachineId(),
  sleep: async () => (await import('./sleep.js')).windowsSleep,
  probes: async () => (await import('./probes.js')).windowsProbes,
  processes: async () => (await import('./processes.js')).windowsProcesses,
  loginItem: async () => (await import('./login-item.js')).runKey,
  session: async () => (await import('./session.js')).windowsUserSession,
  keyring: async () => (await import('./dpapi.js')).dpapi(),
  screen: async () => (await import('./screen.js')).windowsScreen,
};
