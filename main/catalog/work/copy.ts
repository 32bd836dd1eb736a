import type { Work } from './work.js';

export interface CopySpec {
  from: string;
  to: string;
}

export const copyWork: Work<CopySpec> = {
  word: 'Folder copy',
  icon: 'M5.5 5.5h8v8h-8zM10.5 3.5v-1h-8v8h1',
  blank: { from: '', to: '' },
  schema: (f) =>
    f
      .section({ from: f.text, to: f.text })
      .describe('Copies what is new or changed in a folder. It deletes nothing'),
  inputs: [
    {
      key: 'from',
      flag: { usage: '--copy <folder>', help: 'copy what is new or changed in a folder' },
      control: { type: 'text', label: 'Copy from', look: 'code', pick: 'folder', required: true },
    },
    {
      key: 'to',
      flag: { usage: '--copy-to <folder>', help: 'where the copy goes' },
      control: {
        type: 'text',
        label: 'Copy to',
        look: 'code',
        pick: 'folder',
        hint: 'Files of the same name there are replaced. Nothing is deleted.',
        required: true,
      },
    },
  ],
  facts: ({ from, to }) => [
    { name: 'From', text: from },
    { name: 'To', text: to },
  ],
  writesTo: ({ to }) => to,
  anchor: ({ from, to }, anchor) => ({ from: anchor(from), to: anchor(to) }),
};
