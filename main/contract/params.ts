import type * as z from 'zod';
import { badInput } from '../base/errors.js';
import { parseWith } from '../base/field-errors.js';
import * as fields from './fields.js';
import { METHODS, type MethodName, type Params } from './methods.js';

const schemas = new Map<MethodName, z.ZodType>();

/** Checks a call from outside this process, and throws an error that names the faulty field. */
export function checkCall(
  method: unknown,
  params: unknown,
): { method: MethodName; params: Params<MethodName> } {
  if (typeof method !== 'string' || !Object.hasOwn(METHODS, method)) {
    throw badInput(`there is no method ${String(JSON.stringify(method)).slice(0, 100)}`);
  }
  const name = method as MethodName;
  const schema = schemas.get(name) ?? fields.object(METHODS[name].parameters(fields));
  schemas.set(name, schema);
  return { method: name, params: parseWith(schema, params ?? {}) as Params<MethodName> };
}
