import { ALL_NEEDS, type Told } from '../catalog/needs/index.js';
import type { Signals } from '../catalog/signals.js';

/** What `lull signals set` can say. */
export type Overrides = Pick<Told, 'power' | 'battery' | 'network' | 'idle'>;

/** The readings with someone's word laid over them: the user's, or a simulation's. */
export function applyOverrides(read: Signals, told: Told, meteredNetworks: string[] = []): Signals {
  const signals = { ...read, checking: read.checking.filter((key) => key === 'power' || !(key in told)) };
  if (read.networkName !== null && meteredNetworks.includes(read.networkName)) signals.metered = true;
  if (Object.keys(told).length)
    for (const [, need] of ALL_NEEDS) Object.assign(signals, need.told.readings?.(told));
  return signals;
}
