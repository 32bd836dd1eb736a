import * as z from 'zod';
import type { DownloadSpec, HttpSpec, UploadSpec, WatchSpec } from '../engine/network-spec.js';
import {
  anyText,
  data,
  duration,
  keyword,
  listOf,
  section,
  text,
  textMap,
  url,
  wholeNumber,
} from './fields.js';

const webUrl = url('http', 'https');

const auth = section({
  bearer: text.optional(),
  basic: section({ user: anyText, password: anyText }).optional(),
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
  headers: textMap.optional(),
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
    expect: listOf(wholeNumber(100, 599)).optional(),
  }),
  urlAlone,
]);

export const watchSchema: z.ZodType<WatchSpec> = z.union([
  section({ ...request, select: text.optional(), id: text.optional() }),
  urlAlone,
]);

export const downloadSchema: z.ZodType<DownloadSpec> = section({
  ...request,
  to: text,
  sha256: text
    .transform((value) => value.trim().toLowerCase())
    .refine((value) => /^[0-9a-f]{64}$/.test(value), 'must be 64 hexadecimal digits')
    .optional(),
});

export const uploadSchema: z.ZodType<UploadSpec> = section({
  ...request,
  file: text,
  method: keyword(['POST', 'PUT']).optional(),
  field: text.optional(),
  form: textMap.optional(),
});
