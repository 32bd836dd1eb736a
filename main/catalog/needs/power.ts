import type { Signals } from '../signals.js';
import type { Need } from './need.js';

export const powerDetail = ({ power, battery }: Signals): string =>
  `${power === 'ac' ? 'on mains power' : 'on battery'}${battery === null ? '' : `, ${Math.round(battery)}%`}`;

export const powerNeed: Need<'ac', { power?: 'ac' | 'battery' }> = {
  schema: (f) =>
    f.switchable(
      'ac' as const,
      f.keyword(['ac'], { ac: 'mains, mains power, ac power, plugged, plugged in, charging, charger, wall' }),
    ),
  signal: 'power',
  signalName: 'power',
  judge: (_ac, signals) => [signals.power && signals.power === 'ac', 'mains power', powerDetail(signals)],
  lost: 'Mains power was lost',
  input: {
    flag: { usage: '--power <ac>', help: 'mains power' },
    control: { type: 'check', label: 'Power', on: 'ac', words: 'On mains power' },
  },
  told: {
    schema: (f) => ({ power: f.keyword(['ac', 'battery'], { ac: 'mains' }) }),
    readings: ({ power }) => power && { power },
  },
};
