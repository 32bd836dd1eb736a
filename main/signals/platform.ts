import { basicSignals } from './basic.js';
import type { DesktopSignals, PlatformSignals } from './reader.js';

export async function platformSignals(desktop: DesktopSignals | undefined): Promise<PlatformSignals> {
  if (process.platform === 'linux') return (await import('./linux.js')).linuxSignals(desktop);
  return basicSignals(desktop);
}
