import type * as z from 'zod';
import type * as fields from './fields.js';

/**
 * A method is handed the building blocks of its parameters, so that routing a call does not load zod. What is marked
 * internal stays out of the published types, which would otherwise need zod.
 * @internal
 */
export type Fields = typeof fields;

export interface Method<Params = unknown, Result = unknown> {
  /** @internal */
  parameters: (f: Fields) => z.ZodRawShape;
  /** Only for the compiler. */
  types?: { params: Params; result: Result };
}

/** @internal */
export const takes = <Keys extends z.ZodRawShape>(parameters: (f: Fields) => Keys) => ({
  gives: <Result>(): Method<z.output<z.ZodObject<Keys>>, Result> => ({ parameters }),
});

/** A method without parameters. */
export const gives = <Result>(): Method<Record<string, never>, Result> => ({ parameters: () => ({}) });
