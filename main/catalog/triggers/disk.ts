import type { TriggerDefinition } from './trigger.js';

export const diskTrigger: TriggerDefinition<'disk'> = {
  label: 'Any disk is plugged in',
  waitsFor: () => 'any disk to be plugged in',
};
