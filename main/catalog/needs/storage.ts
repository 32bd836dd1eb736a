import { describeSize, parseSize } from '../../base/units.js';
import { withDecimalPoint } from '../../time/duration-words.js';
import { type Need, RARE } from './need.js';

const inFigures = (size: string): string =>
  withDecimalPoint(size)
    .replace(/^\s*(>=?|at least)| free$/gi, '')
    .replace(/(?<=\d ?)([kmgt])(ilo|ega|iga?|era)(bytes?|s)?\b/i, '$1B');

const spell = (size: string): string => size.replace(/\s/g, '').toUpperCase().replace('IB', 'iB');

/** A timeline says `storage: 2GB`, and a program `freeBytes`. */
export const storageNeed: Need<string, { storage?: string; freeBytes?: number }> = {
  schema: (f) => f.switchable('500MiB', f.respelt(inFigures, f.checked(parseSize, spell))),
  at: ({ writesTo, needs, cwd }) => writesTo ?? needs.path ?? cwd ?? '~',
  signal: { target: (_size, at) => at },
  judge: (size, _signals, free) => [
    typeof free === 'number' ? free >= parseSize(size) : null,
    `${size} of free space`,
    `${describeSize(Number(free))} free`,
  ],
  lost: 'Free space ran low',
  input: {
    flag: { usage: '--storage <size>', help: 'this much free space' },
    control: { type: 'text', label: 'Free space', look: 'short', hint: 'Like 500MB or 2GB.' },
    fold: RARE,
  },
  told: {
    schema: (f) => ({ storage: f.checked(parseSize), freeBytes: f.wholeNumber(0, Number.MAX_SAFE_INTEGER) }),
    probe: ({ storage, freeBytes }, _place, known) =>
      storage ? parseSize(storage) : (freeBytes ?? known ?? Number.MAX_SAFE_INTEGER),
  },
};
