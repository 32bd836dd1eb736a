import type * as z from 'zod';
import type { Json } from '../base/data.js';
import type * as fields from './fields.js';

/* What needs, kinds of work and triggers have in common: how they are read from a file, and how they are asked for. */

/**
 * A definition is handed the building blocks of its schema, and does not import them: they take longer to load than
 * most commands take to run, and the window has no use for them. Members marked internal stay out of Lull's
 * published types, which would otherwise need zod.
 * @internal
 */
export type Fields = typeof fields;
/** @internal */
export type Schema<Value> = z.ZodType<Value>;
/** @internal */
export type Shape<Keys> = { [K in keyof Keys]-?: Schema<Keys[K]> };

/** A flag of `lull add`. */
export interface Flag {
  usage: string;
  help: string;
  /** `list` may be given again; `map` takes NAME=VALUE, and `header` NAME: VALUE, each time; `json` is parsed. */
  takes?: 'list' | 'map' | 'header' | 'json';
}

/** A field of the window's editor. */
export type Control = { label: string; hint?: string } & (
  | {
      type: 'text';
      placeholder?: string;
      look?: 'short' | 'code' | 'lines';
      pick?: 'file' | 'folder' | 'new-file';
      required?: boolean;
      suffix?: string;
    }
  | { type: 'choice'; options: (readonly [value: string, words: string])[] }
  | { type: 'check'; on: Json; words: string }
  | { type: 'list'; noun: string; placeholder?: string; required?: boolean; pick?: 'folder' }
  | { type: 'commas'; placeholder?: string }
  | { type: 'map'; noun: string }
  | { type: 'json' }
  /** Its kind has a field of its own for it. */
  | { type: 'own' }
);

/** One value, as the command line and the editor ask for it. */
export interface Input {
  /** Where the value goes, under the definition's own key. */
  key?: string;
  flag?: Flag;
  control?: Control;
  /** The title under which the editor folds it away. */
  fold?: string;
}

/** A key of a job that is a plain value, and how it is asked for. */
export interface KeyDefinition<Value> {
  /** @internal */
  schema(f: Fields): Schema<Value | undefined>;
  inputs: Input[];
}

/** One definition for each key. */
export type KeyTable<Keys> = { [K in keyof Keys]-?: KeyDefinition<Keys[K]> };

export const inputsOf = (table: Record<string, { inputs: Input[] }>): Input[] =>
  Object.entries(table).flatMap(([name, { inputs }]) =>
    inputs.map((input) => ({ ...input, key: input.key ? `${name}.${input.key}` : name })),
  );

/** Makes one of a job's paths absolute. */
export type Anchor = (file: string) => string;

/** The entries of a table of definitions, with the types of their keys. */
export const entriesOf = <Table extends object, Definition = Table[keyof Table]>(table: Table) =>
  Object.entries(table) as [keyof Table & string, Definition][];
