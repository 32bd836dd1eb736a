import { describeDuration, millis } from '../../base/units.js';
import { type Need, RARE } from './need.js';

export const idleNeed: Need<string, { idle?: boolean }> = {
  schema: (f) => f.switchable('5m', f.duration),
  signal: 'idle',
  signalName: 'idle time',
  judge(time, { idleMs }) {
    const idle = idleMs === null ? null : idleMs >= millis(time);
    return [idle, `the computer to be idle for ${describeDuration(millis(time))}`, idle ? 'idle' : 'in use'];
  },
  unmetFor: (time, { idleMs }) => (idleMs === null ? 0 : Math.max(0, millis(time) - idleMs)),
  lost: 'The computer came into use',
  input: {
    flag: { usage: '--idle <duration>', help: 'no input for this long' },
    control: {
      type: 'text',
      label: 'Idle for',
      look: 'short',
      hint: 'No keyboard or mouse for this long, like 5m.',
    },
    fold: RARE,
  },
  told: {
    schema: (f) => ({ idle: f.flag }),
    readings: ({ idle }) => idle !== undefined && { idleMs: idle ? Number.MAX_SAFE_INTEGER : 0 },
  },
};
