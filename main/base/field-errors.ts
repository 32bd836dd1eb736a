import type * as z from 'zod';
import { type FieldError, badInput } from './errors.js';

const MAX_SHOWN = 10;

const isWrongType = (issues: z.core.$ZodIssue[]): boolean =>
  issues.every(
    (issue) =>
      issue.path.length === 0 &&
      (issue.code === 'invalid_type' || (issue.code === 'invalid_union' && issue.errors.every(isWrongType))),
  );

/** Flattens zod's issues. Of a union's forms, it reports on the one that the input was meant as. */
export function fieldErrorsOf(issues: z.core.$ZodIssue[], base: FieldError['path'] = []): FieldError[] {
  return issues.flatMap((issue) => {
    const path = [...base, ...issue.path.map((key) => (typeof key === 'number' ? key : String(key)))];
    if (issue.code !== 'invalid_union' || issue.message !== 'Invalid input')
      return { path, message: issue.message };
    return fieldErrorsOf(issue.errors.find((form) => !isWrongType(form)) ?? issue.errors.at(-1) ?? [], path);
  });
}

export const describeField = ({ path, message }: FieldError): string =>
  path.length
    ? `${path.map((key) => (typeof key === 'number' ? key + 1 : key)).join('.')}: ${message}`
    : message;

export function refuse(
  problems: FieldError[],
  describe: (problem: FieldError) => string = describeField,
): never {
  const lines = problems.slice(0, MAX_SHOWN).map(describe);
  if (problems.length > MAX_SHOWN) lines.push(`and ${problems.length - MAX_SHOWN} more`);
  throw badInput(lines.join('\n'), problems.slice(0, 100));
}

/** Parses with a schema, or throws an error that names each faulty field. */
export function parseWith<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  return result.success ? result.data : refuse(fieldErrorsOf(result.error.issues));
}
