import { EACH_INPUT } from './event.js';
import type { TriggerDefinition } from './trigger.js';

export const websocketTrigger: TriggerDefinition<{ websocket: string; each?: boolean }> = {
  label: 'A WebSocket message arrives',
  waitsFor: ({ websocket }) => `a message from ${websocket}`,
  form: {
    schema: (f) => ({ websocket: f.url('ws', 'wss'), each: f.flag }),
    blank: { websocket: '' },
    argument: 'URL',
    inputs: [
      {
        key: 'websocket',
        control: { type: 'text', label: 'WebSocket', look: 'code', placeholder: 'wss://', required: true },
      },
      EACH_INPUT,
    ],
  },
  key: ({ websocket }) => websocket,
};
