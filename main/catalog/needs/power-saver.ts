import { type Need, RARE, not, yesOrNo } from './need.js';

export const powerSaverNeed: Need<boolean, { powerSaver?: boolean }> = {
  schema: (f) => f.flag,
  signal: { target: () => '' },
  judge: (wanted, _signals, probe) => [
    wanted ? yesOrNo(probe) : not(yesOrNo(probe)),
    `power saving to be ${wanted ? 'on' : 'off'}`,
    probe ? 'it is on' : 'it is off',
  ],
  lost: 'Power saving was switched',
  input: {
    flag: { usage: '--power-saver <no>', help: "the system's low-power mode is off" },
    control: {
      type: 'choice',
      label: 'Power saving',
      options: [
        ['', 'Either way'],
        ['false', 'Not in low-power mode'],
        ['true', 'Only in low-power mode'],
      ],
    },
    fold: RARE,
  },
  told: {
    schema: (f) => ({ powerSaver: f.flag }),
    probe: ({ powerSaver }, _target, known) => powerSaver ?? known ?? false,
  },
};
