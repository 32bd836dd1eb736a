import type { FieldError } from '../../base/errors.js';
import { type Kind, SHORT_WORK } from '../kind.js';

/** A path may hold spaces, so only what no module would be called counts. */
const isShellLine = (text: string): boolean =>
  !/\.[cm]?[jt]sx?$/i.test(text) &&
  /\n|^[^\s/\\]+ +\S*[^\s/\\]( |$)|^[a-z][\w-]* [~/.$"']| (--?\w|&&|\||>)/.test(text);

const NOT_A_MODULE: FieldError = {
  path: [],
  message: 'takes a JavaScript or TypeScript module; a shell line or another program goes in "command"',
};

export const scriptKind: Kind<string> = {
  word: 'Script',
  icon: 'M5 4.5L1.75 8L5 11.5M11 4.5L14.25 8L11 11.5M9 3L7 13',
  blank: '',
  common: true,
  startsProcesses: true,
  timeoutMs: SHORT_WORK,
  schema: (f) =>
    f.text
      .refine(
        (file) => !isShellLine(file),
        'takes a JavaScript or TypeScript file; a shell line goes in "command"',
      )
      .describe('A JavaScript or TypeScript module whose default export is the worker'),
  inputs: [
    {
      flag: { usage: '--script <file>', help: 'run a JavaScript or TypeScript module' },
      control: {
        type: 'text',
        label: 'Script',
        look: 'code',
        pick: 'file',
        hint: 'A JavaScript or TypeScript module with a default export.',
        required: true,
      },
    },
  ],
  facts: (file) => [{ name: 'Script', text: file }],
  failureSummary: 'its script reported a problem',
  neededFiles: (path) => [{ type: 'script', path }],
  warnings: (file) =>
    /\.(sh|bash|py|rb|pl|ps1|bat|cmd)$|(^|\/)(node|npx|deno|bun) /i.test(file) ? [NOT_A_MODULE] : [],
  anchor: (file, anchor) => anchor(file),
};
