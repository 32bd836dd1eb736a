import * as z from 'zod';
import {
  anyText,
  data,
  duration,
  keyword,
  listOf,
  reading,
  section,
  text,
  textMap,
  url,
  wholeNumber,
} from '../base/fields.js';
import { parseSize } from '../base/units.js';
import type { DownloadSpec, HttpSpec, UploadSpec, WatchSpec } from '../engine/network-spec.js';

const plainUrl = url('http', 'https');

/** A webhook's address is often a secret as a whole. That one is checked when the job runs. */
const webUrl = text
  .transform((value) => value.trim())
  .refine(
    (value) => /^\$\{secret:[^}]+\}$/.test(value) || plainUrl.safeParse(value).success,
    'must be a URL that begins with http:// or https://',
  );

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
/** These describe the connection, and neither Chromium nor Node lets a request choose them. */
const CONNECTION_HEADER =
  /^(host|content-length|transfer-encoding|connection|keep-alive|upgrade|te|trailer|expect|proxy-.*)$/i;

const headers = textMap.superRefine((map, context) => {
  for (const [name, value] of Object.entries(map)) {
    const complain = (message: string) => context.addIssue({ code: 'custom', path: [name], message });
    if (!HEADER_NAME.test(name)) complain('is not a header name; use letters, digits and "-"');
    else if (CONNECTION_HEADER.test(name)) complain('is set by Lull, and cannot be given');
    else if (/[^\P{Cc}\t]/u.test(String(value).trim()))
      complain('must be one line, without control characters');
  }
});

const size = text.transform(
  reading((value) => {
    parseSize(value);
    return value.trim();
  }),
);

const statuses = listOf(wholeNumber(100, 599)).refine((list) => list.length > 0, 'must name a status');

const auth = section({
  bearer: text.optional(),
  basic: section({
    user: anyText.refine((user) => !user.replace(/\$\{secret:/g, '').includes(':'), 'must not hold ":"'),
    password: anyText,
  }).optional(),
  oauth2: section({
    tokenUrl: webUrl,
    clientId: text,
    clientSecret: text.optional(),
    refreshToken: text,
    scope: text.optional(),
  }).optional(),
}).refine((value) => Object.keys(value).length === 1, 'needs exactly one of bearer, basic, oauth2');

const request = {
  url: webUrl,
  headers: headers.optional(),
  auth: auth.optional(),
  responseTimeout: duration.optional(),
  stallTimeout: duration.optional(),
};

const urlAlone = webUrl.transform((value) => ({ url: value }));

export const httpSchema: z.ZodType<HttpSpec> = z.union([
  section({
    ...request,
    method: keyword(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']).optional(),
    query: textMap.optional(),
    json: data.optional(),
    form: textMap.optional(),
    body: anyText.optional(),
    expect: statuses.optional(),
  }).superRefine((spec, context) => {
    const [first, second] = (['json', 'form', 'body'] as const).filter((key) => spec[key] !== undefined);
    if (second)
      context.addIssue({
        code: 'custom',
        path: [second],
        message: `cannot go with "${first}": a request has one body`,
      });
    else if (first && (spec.method === 'GET' || spec.method === 'HEAD'))
      context.addIssue({
        code: 'custom',
        path: [first],
        message: `cannot go with ${spec.method}, which has no body`,
      });
  }),
  urlAlone,
]);

export const watchSchema: z.ZodType<WatchSpec> = z.union([
  section({ ...request, select: text.optional(), id: text.optional(), maxSize: size.optional() }),
  urlAlone,
]);

export const downloadSchema: z.ZodType<DownloadSpec> = section({
  ...request,
  to: text,
  sha256: text
    .transform((value) => value.trim().toLowerCase())
    .refine((value) => /^[0-9a-f]{64}$/.test(value), 'must be 64 hexadecimal digits')
    .optional(),
  maxSize: size.optional(),
});

export const uploadSchema: z.ZodType<UploadSpec> = section({
  ...request,
  file: text,
  method: keyword(['POST', 'PUT']).optional(),
  field: text.optional(),
  form: textMap.optional(),
  expect: statuses.optional(),
}).superRefine((spec, context) => {
  for (const key of ['field', 'form'] as const) {
    if (spec.method === 'PUT' && spec[key] !== undefined)
      context.addIssue({ code: 'custom', path: [key], message: 'goes with POST; PUT sends the file alone' });
  }
});
