import { badInput } from '../base/errors.js';
import { kindOf, requestOf, traitsOf, valueOfWork } from '../kinds/index.js';
import type { WorkSpec } from '../engine/index.js';

/* How a job names a secret, and where it may. */

const REFERENCE = /\$\{secret:([^}]*)\}/g;

export function checkName(name: string): string {
  if (/^\w[\w.-]{0,99}$/.test(name)) return name;
  throw badInput(`"${name}" cannot name a secret; use up to 100 of A-Z, a-z, 0-9, "_", "." and "-"`);
}

/** The name, where `text` is one reference and nothing else. */
export const soleReference = (text: string): string | undefined => /^\$\{secret:([^}]*)\}$/.exec(text)?.[1];

/** A copy of `value` with each of its texts changed. Keys stay as they are. */
function mapTexts<T>(value: T, change: (text: string) => string): T {
  if (typeof value === 'string') return change(value) as T;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((entry: unknown) => mapTexts(entry, change)) as T;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, mapTexts(entry, change)])) as T;
}

/** A command line is left out, since other programs can read it. */
const partsWithSecrets = (work: WorkSpec): WorkSpec => ({
  env: work.env,
  stdin: work.stdin,
  ...((traitsOf(work).isRequest ?? traitsOf(work).takesSecrets) && { [kindOf(work)]: valueOfWork(work) }),
});

export const namesInText = (text: string): string[] =>
  [...text.matchAll(REFERENCE)].map(([, name = '']) => name);

export function namesInWork(work: WorkSpec): string[] {
  const parts = partsWithSecrets(work);
  if (Object.values(parts).every((part) => part === undefined)) return [];
  const names: string[] = [];
  mapTexts(parts, (text) => {
    names.push(...namesInText(text));
    return text;
  });
  return [...new Set(names)];
}

/** A value cannot change the shape of the URL, except that it may span folders of the path, or be all of it. */
export function fillUrl(url: string, values: Map<string, string>): string {
  return url.replace(REFERENCE, (reference, name: string, at: number) => {
    const value = values.get(name) ?? '';
    if (reference === url) return value;
    const inPath = /^\w+:\/\/[^/?#]*\/[^?#]*$/.test(url.slice(0, at));
    return (inPath ? value.split('/') : [value]).map(encodeURIComponent).join('/');
  });
}

export function fillWork(work: WorkSpec, values: Map<string, string>): WorkSpec {
  const filled = mapTexts(partsWithSecrets(work), (text) =>
    text.replace(REFERENCE, (_reference, name: string) => values.get(name) ?? ''),
  );
  const request = requestOf(filled);
  const written = requestOf(work);
  if (request && written) request.url = fillUrl(written.url, values);
  return { ...work, ...filled };
}
