import path from 'node:path';
import { badInput } from '../base/errors.js';
import { MAX_FILE_BYTES, readTextFile } from '../base/text-file.js';
import { describeSize } from '../base/units.js';
import { type Lookup, assignmentsIn } from './syntax.js';

type Variables = Record<string, string>;

export interface EnvFiles {
  variables: Variables;
  /** Of the lines that were passed over, or not filled in. They quote nothing, since any line may hold a password. */
  notes: string[];
}

const MAX_NOTES = 10;

/** Windows spells it `Path`, and takes any letter case. */
const keyOf = (name: string): string => (path.sep === '/' ? name : name.toUpperCase());

const byKey = (variables: Variables) =>
  new Map(Object.entries(variables).map(([name, value]) => [keyOf(name), value]));

/** The variables of one file's text, where `lookup` gives all that it refers to. */
export const parseEnv = (text: string, lookup: Lookup): Variables =>
  Object.fromEntries(
    [...assignmentsIn(text, lookup)].flatMap((one) =>
      typeof one === 'number' ? [] : [[one.name, one.value]],
    ),
  );

/** A later file wins. `$NAME` is that of `own`, else of an earlier line, else of `inherited`. It waits for the disk. */
export async function readEnvFiles({
  files,
  own = {},
  inherited = {},
}: {
  files: string[];
  own?: Variables;
  inherited?: Variables;
}): Promise<EnvFiles> {
  const fixed = byKey(own);
  const known = byKey(inherited);
  const lookup: Lookup = (name) => fixed.get(keyOf(name)) ?? known.get(keyOf(name));
  const read: EnvFiles = { variables: {}, notes: [] };
  for (const file of files) {
    const notes: string[] = [];
    let size = 0;
    for (const one of assignmentsIn(await readTextFile(file), lookup)) {
      if (typeof one === 'number') {
        notes.push(`${file}, line ${one}: sets no variable`);
        continue;
      }
      size += one.name.length + one.value.length;
      if (size > MAX_FILE_BYTES)
        throw badInput(`${file}, line ${one.line}: expands to more than ${describeSize(MAX_FILE_BYTES)}`);
      if (one.isUnfilled)
        notes.push(`${file}, line ${one.line}: a $(command), or a \${NAME} that is not set, stays as it is`);
      known.set(keyOf(one.name), one.value);
      read.variables[one.name] = one.value;
    }
    if (notes.length && !size) throw badInput(`${notes[0]}; write NAME=VALUE`);
    read.notes.push(...notes.slice(0, MAX_NOTES));
  }
  return read;
}
