import { withTilde } from '../base/text.js';
import type { Fields, Input, Schema } from './definition.js';

/* The key `exclude`, which `backup` and `copy` share. */

const PRESETS = new Map([
  ['caches', ['.cache', '__pycache__', 'Library/Caches', 'AppData/Local/Temp']],
  ['trash', ['.Trash', '.Trash-*', '.Trashes', '.local/share/Trash', '$RECYCLE.BIN']],
  ['dependencies', ['node_modules', 'bower_components', '.venv', '.tox', '.gradle']],
]);

/** A folder with a file of that name, which begins with that signature, is a cache: https://bford.info/cachedir/ */
export const CACHE_TAG = { name: 'CACHEDIR.TAG', signature: 'Signature: 8a477f597d28d172789f06886806bc55' };

export const excludesCaches = (exclude: string[] = []): boolean => exclude.includes('caches');

/** A pattern for exactly this path. A class of one works on every system. */
export const plainPattern = (file: string): string =>
  (file.startsWith('/') ? file.replaceAll('\\', '\\\\') : file).replace(/[[*?$]/g, '[$&]');

const VARIABLE = /(?<!\\)\$(\{\w+\}|[A-Z_][A-Z\d_]+(?=$|\/))/;

/** Each matches the end of a path at any depth, unless it begins at the root or with `~`. */
export const excludedGlobs = (exclude: string[] = []): string[] =>
  exclude.flatMap((entry) => PRESETS.get(entry) ?? withTilde(entry).replace(/^\.\/|(?<=.)\/+$/g, ''));

/** @internal */
export const excludeSchema = (f: Fields): Schema<string[]> =>
  f
    .listOf(
      f.text
        .refine((glob) => !glob.startsWith('!'), 'must not begin with "!"')
        .refine(
          (glob) => !VARIABLE.test(withTilde(glob)),
          'names a variable, but only a leading ~ or $HOME is filled in; write the path itself, or \\$ for a dollar sign',
        ),
    )
    .describe('Globs, and the presets caches, trash and dependencies');

export const excludeInput = (flag: string): Input => ({
  key: 'exclude',
  flag: { usage: `${flag} <glob>`, help: 'leave out these; or caches, trash, dependencies', takes: 'list' },
  control: {
    type: 'list',
    label: 'Leave out',
    noun: 'pattern',
    placeholder: '*.tmp',
    hint: 'A glob, or one of caches, trash and dependencies.',
  },
});
