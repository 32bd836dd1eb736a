import { basicSignals } from './basic.js';
import type { DesktopSignals, PlatformSignals } from './reader.js';

export async function platformSignals(desktop: DesktopSignals | undefined): Promise<PlatformSignals> {
  if (process.platform === 'linux') return (await import('./linux.js')).linuxSignals(desktop);
  if (process.platform === 'darwin') return (await import('./darwin.js')).darwinSignals(desktop);
  if (process.platform === 'win32') return (await import('./windows.js')).windowsSignals(desktop);
  return basicSignals(desktop);
}
