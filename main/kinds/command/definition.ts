import type { Kind } from '../kind.js';

export const commandKind: Kind<string | string[]> = {
  word: 'Command',
  icon: 'M3 4.5L6.5 8L3 11.5M8.5 12H13',
  blank: '',
  common: true,
  startsProcesses: true,
  schema: (f) =>
    f
      .either([f.list(f.anyText).refine((argv) => Boolean(argv[0]), 'must name a program'), f.text])
      .describe('A string goes to the shell; a list is a program and its arguments'),
  // It is the argument of `lull add`, and has a component of its own in the editor.
  inputs: [],
  facts: (command) => [{ name: 'Command', text: command }],
};
