import type { TriggerDefinition } from './trigger.js';

export const websocketTrigger: TriggerDefinition<{ websocket: string }> = {
  label: 'A WebSocket message arrives',
  waitsFor: ({ websocket }) => `a message from ${websocket}`,
  form: {
    schema: (f) => ({ websocket: f.url('ws', 'wss') }),
    blank: { websocket: '' },
    argument: 'URL',
    inputs: [
      {
        key: 'websocket',
        control: { type: 'text', label: 'WebSocket', look: 'code', placeholder: 'wss://', required: true },
      },
    ],
  },
  key: ({ websocket }) => websocket,
};
