import path from 'node:path';
import { regExpWord } from '../../base/quote.js';

/* The globs of `exclude`. Lull reads them itself and writes them out for each tool, since each has a dialect of its own. */

type Range = [from: string, to: string];
type Part =
  { is: 'plain'; text: string } | { is: '*' | '?' } | { is: 'class'; not: boolean; ranges: Range[] };

/** One name in a path, or `**` for any number of folders. */
export type Segment = Part[] | '**';
export type Glob = Segment[];

/** On Windows a backslash stands between folders. Elsewhere it makes the next character plain. */
const SEPARATOR = path.sep === '/' ? '/' : /[\\/]/;
const PART = /\\(?<escaped>.)|\[(?<not>[!^]?)(?<members>\]?[^\]]*)\]|\*+|./gsu;

export const namesOf = (file: string): string[] => file.split(SEPARATOR).filter(Boolean);

export const plainGlob = (file: string): Glob => namesOf(file).map((text) => [{ is: 'plain', text }]);

function partOf({ 0: text, groups: { escaped, not, members } = {} }: RegExpMatchArray): Part {
  if (text.startsWith('*')) return { is: '*' };
  if (text === '?') return { is: '?' };
  const ranges = [...(members ?? '').matchAll(/(.)(?:-(.))?/gsu)].map(([, from = '', to = from]): Range => [
    from,
    to,
  ]);
  if (ranges.length && ranges.every(([from, to]) => from <= to))
    return { is: 'class', not: Boolean(not), ranges };
  return { is: 'plain', text: escaped ?? text };
}

const segmentOf = (name: string): Segment => (name === '**' ? name : [...name.matchAll(PART)].map(partOf));

/**
 * All that a person may mean by it. Brackets are a class, but also part of names like `Trip [2020]`, and an accent can
 * be stored in two ways.
 */
export function readingsOf(text: string): Glob[] {
  const spellings = new Set([text, text.normalize('NFC'), text.normalize('NFD')]);
  return [...spellings].flatMap((spelling) => {
    const names = namesOf(spelling);
    const withPlainBrackets = names.map((name) => name.replace(/\\.|\[/gs, (one) => `\\${one.at(-1)}`));
    return [names, ...(spelling.includes('[') ? [withPlainBrackets] : [])].map((one) => one.map(segmentOf));
  });
}

const membersOf = (ranges: Range[]): string =>
  ranges
    .map((range) => [...new Set(range)].map((end) => end.replace(/[\\\][^-]/, '\\$&')).join('-'))
    .join('');

function regexOfPart(part: Part): string {
  if (part.is === 'plain') return regExpWord(part.text);
  if (part.is === 'class') return `[${part.not ? '^/' : ''}${membersOf(part.ranges)}]`;
  return part.is === '*' ? '[^/]*' : '[^/]';
}

/** A regular expression that JavaScript and borg read alike, for a path with `/` between its names. */
export const regexOf = (glob: Glob): string =>
  glob
    .map((segment) => (segment === '**' ? '(?:[^/]+/)*' : `${segment.map(regexOfPart).join('')}/`))
    .join('')
    .replace(/\/$/, '');

/** restic on Windows has no escapes, so a sign is made plain by a class of its own. */
export const plainForRestic = (text: string): string =>
  text.replace(/[[*?!]/g, '[$&]').replaceAll('\\', path.sep === '/' ? '\\\\' : '\\');

function resticPart(part: Part): string {
  if (part.is === 'plain') return plainForRestic(part.text);
  return part.is === 'class' ? `[${part.not ? '^' : ''}${membersOf(part.ranges)}]` : part.is;
}

export const resticPatternOf = (glob: Glob): string =>
  glob.map((segment) => (segment === '**' ? segment : segment.map(resticPart).join(''))).join('/');
