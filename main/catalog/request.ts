import { badInput } from '../base/errors.js';
import { parseSize } from '../base/units.js';
import type { Fields, Input } from './definition.js';

/* What the kinds of work that make a request have in common. */

/** Any of these texts may hold `${secret:NAME}`. */
export interface Auth {
  bearer?: string;
  basic?: { user: string; password: string };
  oauth2?: {
    tokenUrl: string;
    clientId: string;
    clientSecret?: string;
    refreshToken: string;
    scope?: string;
  };
}

export interface RequestSpec {
  url: string;
  headers?: Record<string, string>;
  auth?: Auth;
  /** How long the server may take to begin its answer. */
  responseTimeout?: string;
  /** How long a transfer may stand still. */
  stallTimeout?: string;
  /** Keeps the cookies that servers set, for the later requests of this job. */
  cookies?: boolean;
}

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
/** These describe the connection, and neither Chromium nor Node lets a request choose them. */
const CONNECTION_HEADER =
  /^(host|content-length|transfer-encoding|connection|keep-alive|upgrade|te|trailer|expect|proxy-.*)$/i;

/** Sites link to their feeds as feed://host, or as feed:https://host. */
export const withoutFeedScheme = (address: string): string =>
  address.replace(/^feed:(?=http)/i, '').replace(/^feed(s?):\/\//i, 'http$1://');

/**
 * A webhook's address is often a secret as a whole. That one is checked when the job runs.
 * @internal
 */
export function webAddress(f: Fields) {
  const plain = f.url('http', 'https');
  return f.text
    .transform((value) => withoutFeedScheme(value.trim()))
    .refine(
      (value) => /^\$\{secret:[^}]+\}$/.test(value) || plain.safeParse(value).success,
      'must be a URL that begins with http:// or https://',
    );
}

const headers = (f: Fields) =>
  f.textMap.superRefine((map, context) => {
    for (const [name, value] of Object.entries(map)) {
      const complain = (message: string) => context.addIssue({ code: 'custom', path: [name], message });
      if (!HEADER_NAME.test(name)) complain('is not a header name; use letters, digits and "-"');
      else if (CONNECTION_HEADER.test(name)) complain('is set by Lull, and cannot be given');
      else if (/[^\P{Cc}\t]/u.test(String(value).trim()))
        complain('must be one line, without control characters');
    }
  });

function auth(f: Fields) {
  const { section, text, anyText } = f;
  const user = anyText.refine((name) => !name.replace(/\$\{secret:/g, '').includes(':'), 'must not hold ":"');
  return section({
    bearer: text.optional(),
    basic: section({ user, password: anyText }).optional(),
    oauth2: section({
      tokenUrl: webAddress(f),
      clientId: text,
      clientSecret: text.optional(),
      refreshToken: text,
      scope: text.optional(),
    }).optional(),
  }).refine((value) => Object.keys(value).length === 1, 'needs exactly one of bearer, basic, oauth2');
}

/** @internal */
export const requestKeys = (f: Fields) => ({
  url: webAddress(f),
  headers: headers(f).optional(),
  auth: auth(f).optional(),
  responseTimeout: f.duration.optional(),
  stallTimeout: f.duration.optional(),
  cookies: f.flag.optional(),
});

/** @internal */
export const urlAlone = (f: Fields) => webAddress(f).transform((url) => ({ url }));

/** @internal */
export const statuses = (f: Fields) =>
  f.listOf(f.wholeNumber(100, 599)).refine((list) => list.length > 0, 'must name a status');

/** Of a `limit` like `1MB/s`. */
export function bytesPerSecond(limit: string | undefined): number {
  if (limit === undefined) return Infinity;
  if (/bit|bps|[KMG]b\b/.test(limit))
    throw badInput(`"${limit}" is in bits; write it in bytes, like 1MB/s for 8 Mbit/s`);
  const bytes = parseSize(limit.replace(/\s*(\/\s*s(ec(ond)?)?|per second)\s*$/i, ''));
  if (bytes < 1000) throw badInput('must be at least 1kB/s');
  return bytes;
}

export const LIMIT_INPUT: Input = {
  key: 'limit',
  control: { type: 'text', label: 'Speed limit', look: 'short', placeholder: 'None', suffix: 'like 1MB/s' },
};

export const maxSizeInput = (placeholder: string): Input => ({
  key: 'maxSize',
  control: { type: 'text', label: 'Largest size', look: 'short', placeholder },
});

export const EXPECT_INPUT: Input = {
  key: 'expect',
  control: { type: 'commas', label: 'Expected status', placeholder: 'Any 2xx' },
};

export const addressInput = (usage: string, help: string, hint?: string): Input => ({
  key: 'url',
  flag: { usage, help },
  control: { type: 'text', label: 'Address', look: 'code', placeholder: 'https://', hint, required: true },
});

/** These flags go with any request. */
export const REQUEST_INPUTS: Input[] = [
  { key: 'cookies', flag: { usage: '--cookies', help: 'keep cookies between requests' } },
  { key: 'limit', flag: { usage: '--limit <rate>', help: 'the most that a transfer may move, like 1MB/s' } },
  { key: 'method', flag: { usage: '--method <method>', help: 'the HTTP method' } },
  { key: 'form', flag: { usage: '--form <name=value>', help: 'a form field', takes: 'map' } },
  { key: 'headers', flag: { usage: '--header <name: value>', help: 'a request header', takes: 'header' } },
  { key: 'auth.bearer', flag: { usage: '--bearer <token>', help: 'a bearer token, like ${secret:NAME}' } },
];
