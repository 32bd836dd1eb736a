import type { TriggerDefinition } from './trigger.js';

export const onlineTrigger: TriggerDefinition<'online'> = {
  label: 'The network comes back',
  waitsFor: () => 'the network to come back',
  edge: {
    signal: () => 'network',
    fired: (before, now) => (before.online === false && now.online === true ? [''] : []),
  },
};
