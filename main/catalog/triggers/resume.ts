import type { TriggerDefinition } from './trigger.js';

export const resumeTrigger: TriggerDefinition<'resume'> = {
  label: 'The computer wakes',
  waitsFor: () => 'the computer to wake',
};
