import type { TriggerDefinition } from './trigger.js';

export const acTrigger: TriggerDefinition<'ac'> = {
  label: 'The charger is plugged in',
  waitsFor: () => 'the charger to be plugged in',
  edge: {
    signal: () => 'power',
    fired: (before, now) => (before.power === 'battery' && now.power === 'ac' ? [''] : []),
  },
};
