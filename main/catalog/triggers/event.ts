import type { Input } from '../definition.js';
import type { TriggerDefinition } from './trigger.js';

export const EACH_INPUT: Input = {
  key: 'each',
  control: { type: 'check', label: 'Messages', on: true, words: 'One run for each, in order' },
};

export const eventTrigger: TriggerDefinition<{ event: string; each?: boolean }> = {
  label: 'An event is emitted',
  waitsFor: ({ event }) => `the event "${event}"`,
  form: {
    schema: (f) => ({ event: f.label, each: f.flag }),
    blank: { event: '' },
    argument: 'NAME',
    inputs: [
      {
        key: 'event',
        control: { type: 'text', label: 'Event', hint: 'Send it with: lull emit NAME', required: true },
      },
      EACH_INPUT,
    ],
  },
  key: ({ event }) => event,
};
