import { isObject } from '../../base/data.js';
import { type Need, RARE } from './need.js';

/** The probe gives `{used, hot}`. */
export const cpuNeed: Need<number, { cpu?: number; hot?: boolean }> = {
  schema: (f) => f.wholeNumber(1, 100),
  signal: { target: () => '' },
  startOnly: true,
  judge(limit, _signals, probe) {
    const wants = `a processor less than ${limit}% busy`;
    if (!isObject(probe)) return [null, wants, ''];
    return probe.hot
      ? [false, wants, 'the computer is too hot']
      : [Number(probe.used) < limit, wants, `${Number(probe.used)}% busy`];
  },
  lost: 'The processor became busy',
  input: {
    flag: { usage: '--cpu <percent>', help: 'other programs use less of the processor than this' },
    control: { type: 'text', label: 'Processor below', look: 'short', suffix: '% busy, and not too hot' },
    fold: RARE,
  },
  told: {
    schema: (f) => ({ cpu: f.wholeNumber(0, 100), hot: f.flag }),
    probe: ({ cpu = 0, hot = false }) => ({ used: cpu, hot }),
  },
};
