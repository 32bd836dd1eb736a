import os from 'node:os';
import path from 'node:path';
import type { Platform } from '../platform.js';
import { unixSockets } from '../posix/sockets.js';
import { loadScheduler } from '../schedulers.js';

export const linux: Platform = {
  name: 'linux',
  defaultHome: () =>
    path.join(process.env.XDG_DATA_HOME || path.join(os.homedir(), '.local', 'share'), 'lull'),
  needsFullSync: false,
  hasMacManners: false,
  networkService: 'NetworkManager',
  signalsMayLack: true,
  schedulers: ['systemd', 'cron'],
  scheduler: loadScheduler,
  sockets: unixSockets,
  signals: async (desktop, stays) => (await import('./signals.js')).linuxSignals(desktop, stays),
  beingWritten: async (files) => (await import('./writers.js')).beingWritten(files),
  shellTests: async () => (await import('./shell-tests.js')).linuxShellTests,
  certificates: async (env) => (await import('./certificates.js')).linuxCertificates(env),
  fileCalls: async () => (await import('./files.js')).linuxFileCalls(),
  userFolders: async () => (await import('./folders.js')).userFolders(),
  installCommand: async (program) => (await import('./packages.js')).linuxInstallCommand(program),
  machineId: async () => (await import('./machine-id.js')).linuxMachineId(),
  sleep: async () => (await import('./sleep.js')).linuxSleep,
  probes: async () => (await import('./probes.js')).linuxProbes,
  processes: async () => (await import('./processes.js')).linuxProcesses,
  loginItem: async () => (await import('./login-item.js')).autostartEntry,
  session: async () => (await import('./session.js')).linuxUserSession,
  keyring: async (home) => (await import('./secret-service.js')).secretService(home),
  screen: async () => (await import('./screen.js')).linuxScreen,
};
