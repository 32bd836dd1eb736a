import type { TriggerDefinition } from './trigger.js';

export const loginTrigger: TriggerDefinition<'login'> = {
  label: 'I log in',
  waitsFor: () => 'the next login',
};
