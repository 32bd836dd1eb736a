import type { TriggerDefinition } from './trigger.js';

export const eventTrigger: TriggerDefinition<{ event: string }> = {
  label: 'An event is emitted',
  waitsFor: ({ event }) => `the event "${event}"`,
  form: {
    schema: (f) => ({ event: f.label }),
    blank: { event: '' },
    argument: 'NAME',
    inputs: [
      {
        key: 'event',
        control: { type: 'text', label: 'Event', hint: 'Send it with: lull emit NAME', required: true },
      },
    ],
  },
  key: ({ event }) => event,
};
