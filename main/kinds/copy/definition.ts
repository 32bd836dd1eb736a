import { type Json, fieldsOf } from '../../base/data.js';
import { describeDuration, millis } from '../../base/units.js';
import { excludeInput, excludeSchema } from '../../catalog/exclude.js';
import { type Kind, RESTORE } from '../kind.js';

export interface CopySpec {
  from: string;
  to: string;
  exclude?: string[];
  /** How long what a run replaces is kept. */
  versions?: string;
}

/** The times of two earlier runs. `trusted` was followed by a day in which the clock went on from it; `latest` not yet. */
export type RunClock = { trusted: number; latest: number };

/** What a copy remembers from run to run. */
export type CopyMemory = {
  from?: string;
  to?: string;
  /** Where the disks of those two were mounted. */
  mounts?: Record<string, string>;
  /** When the last run that reached its end began. */
  copiedAt?: number;
  clock?: RunClock;
  /** No run has been cut off since, so there are no part files to clear. */
  isTidy?: boolean;
};

export const copyMemoryOf = (stored: Json | undefined): CopyMemory =>
  fieldsOf<CopyMemory>(stored, {
    from: 'string',
    to: 'string',
    mounts: 'object',
    copiedAt: 'number',
    clock: 'object',
    isTidy: 'boolean',
  });

export const copyKind: Kind<CopySpec> = {
  word: 'Folder copy',
  icon: 'M5.5 5.5h8v8h-8zM10.5 3.5v-1h-8v8h1',
  blank: { from: '', to: '' },
  schema: (f) =>
    f
      .section({
        from: f.text,
        to: f.text,
        exclude: excludeSchema(f).optional(),
        versions: f.limit.optional(),
      })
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
    excludeInput('--copy-exclude'),
    {
      key: 'versions',
      flag: { usage: '--versions <duration>', help: 'keep what a copy replaces for this long' },
      control: {
        type: 'text',
        label: 'Keep old versions',
        look: 'short',
        placeholder: 'None',
        suffix: 'for this long, like 30d',
      },
    },
  ],
  facts: ({ from, to, exclude, versions }) => [
    { name: 'From', text: from },
    { name: 'To', text: to },
    { name: 'Leaves out', text: exclude?.join(', ') },
    {
      name: 'Old versions',
      text: millis(versions) ? `kept for ${describeDuration(millis(versions))}` : undefined,
      look: 'words',
    },
  ],
  describe: ({ from, to }) => `${from} to ${to}`,
  neededFiles: ({ from }) => [{ type: 'source', path: from }],
  actions: { restore: RESTORE },
  writesTo: ({ to }) => to,
  anchor: (spec, anchor) => ({ ...spec, from: anchor(spec.from), to: anchor(spec.to) }),
};
