import os from 'node:os';
import path from 'node:path';
import * as z from 'zod';
import { type Json, isObject } from '../base/data.js';
import { badInput } from '../base/errors.js';
import { expandHome } from '../base/paths.js';
import { withTilde } from '../base/text.js';
import { foldKey, section, text, unique } from '../catalog/fields.js';
import { HOOK_NAMES } from '../engine/index.js';
import type { GlobSearch } from './glob.js';

/* `foreach`: one job for each item. */

const PLACEHOLDER = /\$\{item(?:\.([^}]*))?\}/g;

export const foreachSchema = () =>
  z
    .union([z.array(text), section({ glob: text })], {
      error: ({ input }) => (typeof input === 'object' ? undefined : 'must be a list, or {glob: PATTERN}'),
    })
    .describe('One job for each item, with ${item} and ${item.name} filled in');

export const placeholdersIn = (text: string): number => text.match(PLACEHOLDER)?.length ?? 0;

/** A relative glob counts from `folder`. */
export function itemsOf(
  foreach: z.infer<ReturnType<typeof foreachSchema>>,
  folder: string | undefined,
  search: GlobSearch,
): string[] {
  if (Array.isArray(foreach)) return unique(foreach.map(expandHome));
  const ending = /[\\/]$/.test(foreach.glob) ? path.sep : '';
  return search.find(path.resolve(folder ?? os.homedir(), expandHome(withTilde(foreach.glob))) + ending);
}

/** Whether the text under these keys is read as code, where an item must not become a part of it. */
function isCode(keys: string[], isInList: boolean): boolean {
  const [last = '', above = ''] = keys.toReversed();
  if (/^(env|input|json|query|form|headers)$/.test(above)) return false;
  if (above === 'hooks' && HOOK_NAMES.some((name) => name === last)) return true;
  return last === 'check' || last === 'stdin' || (last === 'command' && !isInList);
}

/** A copy of `entry` for one item. `onCode` gets the path of each shell line that asks for the item in vain. */
export function fillItem(entry: Json, item: string, onCode: (path: string[]) => void): Json {
  function fill(value: Json, keys: string[], isInList: boolean): Json {
    if (Array.isArray(value)) return value.map((one) => fill(one, keys, true));
    if (isObject(value))
      return Object.fromEntries(
        Object.entries(value).map(([key, one]) => [key, fill(one, [...keys, foldKey(key)], false)]),
      );
    if (typeof value !== 'string' || !placeholdersIn(value)) return value;
    if (isCode(keys, isInList)) {
      onCode(keys);
      return value;
    }
    return value.replace(PLACEHOLDER, (whole, part: string | undefined) => {
      if (part !== undefined && part !== 'name')
        throw badInput(`${whole} is unknown; there are \${item} and \${item.name}`);
      return part ? path.basename(item) : item;
    });
  }
  return fill(entry, [], false);
}
