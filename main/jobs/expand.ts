import type * as z from 'zod';
import { type JsonObject, isObject } from '../base/data.js';
import { LullError, type FieldError, badInput } from '../base/errors.js';
import { describeField, parseWith } from '../base/field-errors.js';
import { MAX_FILE_BYTES } from '../base/text-file.js';
import { describeSize } from '../base/units.js';
import type { SystemName } from '../contract/job-files.js';
import { ITEM_VARIABLE } from '../engine/index.js';
import { blankKeysIn } from './schema/blank-keys.js';
import { keyIn, withDefaults } from './schema/defaults.js';
import { fillItem, foreachSchema, itemsOf, placeholdersIn } from './foreach.js';
import type { GlobSearch } from './glob.js';
import { onlySchema, whyNotHere } from './schema/only.js';
import { MAX_JOBS, nameOf } from './parse.js';

/* From the entries of a file to those of its jobs on this machine: `defaults`, then `only`, then `foreach`. */

export interface LeftOut {
  name: string;
  reason: string;
}

export interface Expansion {
  /** `index` is that of the entry in the file. */
  entries: { entry: unknown; index: number; item?: string }[];
  leftOut: LeftOut[];
  warnings: string[];
}

interface Context {
  name: string;
  folder: string | undefined;
  defaults: JsonObject | undefined;
  search: GlobSearch;
  system: SystemName | undefined;
  lineOf(index: number, path: FieldError['path']): number | undefined;
}

class Expander {
  readonly result: Expansion = { entries: [], leftOut: [], warnings: [] };
  private bytes = 0;
  private index = 0;
  private entry: JsonObject = {};

  constructor(private readonly context: Context) {}

  add(typed: unknown, index: number): void {
    const { defaults } = this.context;
    const isPlain = !isObject(typed) || !(defaults ?? keyIn(typed, 'only') ?? keyIn(typed, 'foreach'));
    if (isPlain) return void this.result.entries.push({ entry: typed, index });
    this.index = index;
    this.entry = defaults ? withDefaults(typed, defaults) : { ...typed };
    const only = this.take('only', onlySchema);
    const foreach = this.take('foreach', foreachSchema);
    const name = this.entry[keyIn(this.entry, 'name') ?? 'name'];
    const label = typeof name === 'string' ? name : `job ${index + 1}`;
    const reason = only && whyNotHere(only, this.context.system);
    if (reason) return void this.result.leftOut.push({ name: label, reason });
    const text = JSON.stringify(this.entry);
    if (!foreach) {
      this.count(text.length);
      return void this.result.entries.push({ entry: this.entry, index });
    }
    if (!placeholdersIn(label))
      this.refuse({ path: ['name'], message: 'needs ${item} or ${item.name}, so that each job has its own' });
    const items = this.under('foreach', () => itemsOf(foreach, this.context.folder, this.context.search));
    if (!items.length) this.result.leftOut.push({ name: label, reason: 'its foreach has no items' });
    this.addEach(items, text, !Array.isArray(foreach));
  }

  private addEach(items: string[], text: string, isFound: boolean): void {
    const placeholders = placeholdersIn(text) + 1;
    const told = new Set<string>();
    const warn = (path: string[], message: string) => {
      if (!told.has(path.join() + message)) this.result.warnings.push(this.describe({ path, message }));
      told.add(path.join() + message);
    };
    const onCode = (path: string[]) =>
      warn(path, `\${item} is not filled in here, where it would be code; write "$${ITEM_VARIABLE}"`);
    for (const item of items) {
      // In a variable, a file's name would be taken for a secret's.
      if (isFound && item.includes('${secret:')) {
        warn(['foreach'], `${item} is left out, since its name reads as a secret`);
        continue;
      }
      this.count(text.length + placeholders * item.length);
      const entry = this.under('foreach', () => fillItem(this.entry, item, onCode));
      this.result.entries.push({ entry, index: this.index, item });
    }
  }

  /** Before the entry is made, so that no memory is spent on a file that is refused. */
  private count(bytes: number): void {
    const { name } = this.context;
    this.bytes += bytes;
    if (this.result.entries.length >= MAX_JOBS)
      throw badInput(`${name} expands to more than ${MAX_JOBS} jobs`);
    if (this.bytes > MAX_FILE_BYTES)
      throw badInput(`${name} expands to more than ${describeSize(MAX_FILE_BYTES)}`);
  }

  /** Takes a key that only a file has out of the entry, and gives its checked value. */
  private take<T>(key: string, schema: () => z.ZodType<T>): T | undefined {
    const typed = keyIn(this.entry, key);
    if (typed === undefined) return undefined;
    const { [typed]: value, ...rest } = this.entry;
    this.entry = rest;
    // Left blank, `only` would let the job run on every machine.
    if (value === null) this.refuse({ path: [key], message: 'has no value; give one, or remove the key' });
    for (const blank of blankKeysIn(value, [key])) this.refuse(blank);
    return this.under(key, () => parseWith(schema(), value));
  }

  private under<T>(key: string, read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof LullError)) throw error;
      const { path = [], message = error.message } = error.problems[0] ?? {};
      return this.refuse({ path: [key, ...path], message });
    }
  }

  private describe(problem: FieldError): string {
    problem.line = this.context.lineOf(this.index, problem.path);
    return `${this.context.name}, line ${problem.line}: ${nameOf(this.entry, this.index)}: ${describeField(problem)}`;
  }

  private refuse(problem: FieldError): never {
    throw badInput(this.describe(problem), [problem]);
  }
}

export function expandEntries(entries: unknown[], context: Context): Expansion {
  const expander = new Expander(context);
  entries.forEach((entry, index) => expander.add(entry, index));
  return expander.result;
}
