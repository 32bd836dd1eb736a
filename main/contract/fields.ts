import * as z from 'zod';
import { canRead } from '../base/errors.js';
import { PROXY_FORM, proxyAddress } from '../base/proxy-address.js';
import { parseSize } from '../base/units.js';
import type { Shape } from '../catalog/definition.js';
import { type JobFilter, type JobSpec, HEALTHS, JOB_STATES } from '../engine/index.js';
import { parseTimeOfDay } from '../time/times.js';
import { type Found, IMPORT_FORMATS, type ImportFormat } from './imports.js';
import type { FilePart } from './job-files.js';

/* The building blocks of methods' parameters. Job entries are checked by their own schema, in the handlers. */

export { data } from '../catalog/fields.js';
export { array as list, enum as oneOf, literal as exactly, partialRecord } from 'zod';
export { strictObject as object, union as either } from 'zod';

export const anything = z.unknown();
export const nothing = z.null();
export const boolean = z.boolean();
export const yesNo = boolean.optional();
export const number = z.number();
export const int = z.int();
export const id = int.positive();
export const count = int.nonnegative();
export const text = z.string();
export const words = text.max(4096);
export const largeText = text.max(16_000_000);
export const jobRef = z.union([id, words]);
export const definition: z.ZodType<object> = z.record(text, anything);
export const answers: z.ZodType<Partial<Record<string, string>>> = z.record(words, words);
export const variables = z.record(words, words);
export const shellVariables = z.record(words, largeText);
export const importFormat = z.enum(Object.keys(IMPORT_FORMATS) as ImportFormat[]);

export const filter = {
  ids: z.array(id).optional(),
  names: z.array(words).optional(),
  tags: z.array(words).optional(),
  queues: z.array(words).optional(),
  queued: yesNo,
  unread: yesNo,
  states: z.array(z.enum(JOB_STATES)).optional(),
  paused: yesNo,
  failing: yesNo,
  health: z.array(z.enum(HEALTHS)).optional(),
  search: words.optional(),
} satisfies Shape<JobFilter>;
export const selection = { ...filter, all: yesNo };

export const filePart: z.ZodType<FilePart> = z.strictObject({
  source: z.strictObject({ file: words, real: words.optional() }).optional(),
  count,
  awayFolders: z.array(words),
});

export const found: z.ZodType<Found> = z.object({
  format: importFormat,
  job: z.custom<JobSpec>(),
  warnings: z.array(largeText),
  switchOff: z.union([z.strictObject({ command: words }), z.strictObject({ words })]).optional(),
});

/** The same keys, each of which may be left out. */
export const partial = <Keys extends z.ZodRawShape>(keys: Keys) => z.object(keys).partial().shape;

export const timeOfDay = z
  .string({ error: 'must be a time like 22:00; give both "from" and "to"' })
  .refine((text) => parseTimeOfDay(text)?.endsWith(':00'), 'must be a time like 22:00')
  .transform((text) => parseTimeOfDay(text)?.slice(0, 5) ?? text);

export const diskSpace = z.preprocess(
  (value) => (typeof value === 'string' && canRead(() => parseSize(value)) ? parseSize(value) : value),
  z.int('must be a size, like 500MB or 2GB').min(1e6, 'must be 1MB or more'),
);

/** A secret may stand for any part of it, and is checked when it is used. */
export const proxy = text
  .max(2000)
  .refine(
    (text) => !text.trim() || proxyAddress(text.trim().replace(/\$\{secret:[^}]*\}/g, '1')),
    PROXY_FORM,
  );

/** Empty for none. It may be a secret, or hold some. */
export const webAddress = text
  .max(2000)
  .trim()
  .refine((typed) => {
    const filled = typed.replace(/^\$\{secret:[^}]*\}$/, 'https://x').replace(/\$\{secret:[^}]*\}/g, '1');
    return !typed || (/^https?:\/\//i.test(filled) && URL.canParse(filled));
  }, 'must be an address that begins with https:// or http://');
