import { type Need, RARE } from './need.js';
import { powerDetail } from './power.js';

const DEFAULT_LEVEL = 15;

export const batteryNeed: Need<number, { battery?: number }> = {
  schema: (f) =>
    f.switchable(
      DEFAULT_LEVEL,
      f.respelt(
        (text) => text.replace(/^\s*(>=?|above|over|at least|more than)|\+$/gi, ''),
        f.wholeNumber(0, 100),
      ),
    ),
  signal: 'power',
  signalName: 'battery level',
  judge: (level, signals) => [
    signals.power === 'ac' || (signals.battery === null ? null : signals.battery > level),
    `mains power or a battery above ${level}%`,
    powerDetail(signals),
  ],
  lost: 'The battery ran low',
  input: {
    flag: { usage: '--battery <percent>', help: 'mains power, or a battery above this' },
    control: { type: 'text', label: 'Battery above', look: 'short', suffix: '%, unless on mains power' },
    fold: RARE,
  },
  told: {
    schema: (f) => ({ battery: f.wholeNumber(0, 100) }),
    readings: ({ battery }) => battery !== undefined && { battery },
  },
};
