import { type Need, RARE, yesOrNo } from './need.js';

export const pathNeed: Need<string, { paths?: Record<string, boolean> }> = {
  schema: (f) => f.text,
  signal: { target: (file) => file },
  judge: (file, _signals, probe) => [yesOrNo(probe), `${file} to exist`, probe ? 'it is there' : 'not found'],
  guards: 'whether its path exists',
  lost: 'Its path went away',
  anchor: (file, anchor) => anchor(file),
  input: {
    flag: { usage: '--path <path>', help: 'this path exists' },
    control: {
      type: 'text',
      label: 'Path exists',
      look: 'code',
      pick: 'folder',
      hint: "Such as a backup disk's folder.",
    },
    fold: RARE,
  },
  told: {
    schema: (f) => ({ paths: f.mapOf(f.flag) }),
    probe: ({ paths }, file, known) => paths?.[file] ?? known ?? true,
  },
};
