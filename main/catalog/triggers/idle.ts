import { MINUTE } from '../../base/units.js';
import type { TriggerDefinition } from './trigger.js';

const AWAY = 10 * MINUTE;

export const idleTrigger: TriggerDefinition<'idle'> = {
  label: 'The computer has been idle for 10 minutes',
  waitsFor: () => 'the computer to fall idle',
  edge: {
    signal: () => 'idle',
    fired: (before, now) => ((before.idleMs ?? AWAY) < AWAY && (now.idleMs ?? 0) >= AWAY ? [''] : []),
  },
};
