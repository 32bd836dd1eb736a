import { carryList, fitsDataLimit, isObject, type Json } from '../../base/data.js';
import { listed } from '../../base/units.js';
import type { TriggerDefinition } from './trigger.js';

export const FILE_CHANGES = ['added', 'changed', 'removed'] as const;
export type FileChange = (typeof FILE_CHANGES)[number];

export interface FilesTrigger {
  files: string[];
  /** Left out, all of them count. */
  changes?: FileChange[];
  quiet?: string;
  maxDelay?: string;
}

const automatic = { type: 'text', look: 'short', placeholder: 'Automatic' } as const;

export const filesTrigger: TriggerDefinition<FilesTrigger> = {
  label: 'Files change',
  waitsFor: ({ files, changes }) =>
    changes ? `a file to be ${listed(changes)}: ${files.join(', ')}` : `a change to ${files.join(', ')}`,
  form: {
    schema: (f) => ({
      files: f.listOf(f.text),
      changes: f
        .commaList(
          f.keyword(FILE_CHANGES, {
            added: 'add, created, new',
            changed: 'change, modified',
            removed: 'remove, deleted',
          }),
        )
        .refine((list) => list.length > 0, 'must name added, changed or removed')
        .transform(f.unique),
      quiet: f.duration,
      maxDelay: f.duration,
    }),
    blank: { files: [''] },
    argument: 'GLOB',
    inputs: [
      {
        key: 'files',
        control: {
          type: 'list',
          label: 'Files',
          noun: 'pattern',
          placeholder: '~/Documents/**/*.md',
          required: true,
        },
      },
      {
        key: 'changes',
        control: { type: 'commas', label: 'Only when', placeholder: 'added, changed, removed' },
      },
      { key: 'quiet', control: { ...automatic, label: 'Once quiet for' } },
      { key: 'maxDelay', control: { ...automatic, label: 'Wait for other files up to' } },
    ],
  },
  anchor: (trigger, anchor) => ({
    ...trigger,
    files: trigger.files.map((glob) => (glob.startsWith('!') ? `!${anchor(glob.slice(1))}` : anchor(glob))),
  }),
};

/** The input of one run for two triggers. A file is listed under what has become of it since before the first. */
export function joinFileChanges(earlier: Json | undefined, later: Json): Json {
  const joined = carryList(earlier, later, 'paths');
  if (!isObject(earlier) || !isObject(later) || !isObject(joined) || !Array.isArray(later.added))
    return joined;
  const kinds = new Map<Json, FileChange>();
  for (const input of [earlier, later]) {
    for (const kind of FILE_CHANGES) {
      for (const file of Array.isArray(input[kind]) ? input[kind] : [])
        kinds.set(file, kind === 'changed' && kinds.get(file) === 'added' ? 'added' : kind);
    }
  }
  const all = [joined.paths ?? []].flat();
  const inputFor = (paths: Json[]): Json => ({
    ...earlier,
    ...joined,
    paths,
    ...Object.fromEntries(
      FILE_CHANGES.map((kind) => [kind, paths.filter((file) => kinds.get(file) === kind)]),
    ),
    ...(paths.length < kinds.size && { truncated: true }),
  });
  let paths = all;
  while (paths.length && !fitsDataLimit(inputFor(paths))) paths = paths.slice(Math.ceil(paths.length / 10));
  return inputFor(paths);
}
