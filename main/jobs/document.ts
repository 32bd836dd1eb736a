import stripJsonComments from 'strip-json-comments';
import {
  type Document,
  Lexer,
  LineCounter,
  type Node,
  type YAMLError,
  isAlias,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  parseDocument,
  visit,
} from 'yaml';
import { MAX_DEPTH } from '../base/data.js';
import { LullError, type FieldError, badInput, messageOf } from '../base/errors.js';
import { faultOfBlank } from './schema/blank-keys.js';
import { parseInPieces } from './long-yaml.js';

/* YAML or JSON text to plain values, with a way back from a field to its line. */

const MAX_ALIASES = 10_000;
/** Values that aliases may add to those written out. */
const MAX_EXPANSION = 1_000_000;
const MAX_NESTING = MAX_DEPTH + 16;
const TOO_DEEP = `nested more than ${MAX_NESTING} deep`;
/** From this length on, JSON is worth reading with the engine's own parser, which is a hundred times as fast. */
const LONG_TEXT = 200_000;
/** Under these keys values are data, and a number is a number. */
const DATA_KEYS = /^(input|json|output|data)$/i;
/** Like "C:\new", which is valid YAML for something else. */
const WINDOWS_PATH = /[\s"'=][c-z]:\\[a-z]\w/i;
const BACKSLASH_ADVICE =
  'a backslash in double quotes is an escape; put the text in single quotes, or double each backslash';

export interface ParsedText {
  value: unknown;
  lineOf: (path: FieldError['path']) => number | undefined;
}

const fail = (name: string, line: number | undefined, message: string): never => {
  throw badInput(`${name}${line ? `, line ${line}` : ''}: ${message}`, [{ path: [], message, line }]);
};

/** The parser recurses, and is slow to find that out, so depth is measured first. */
function refuseDeepText(text: string, name: string): void {
  let brackets = 0;
  let onThisLine = 0;
  for (const token of new Lexer().lex(text)) {
    if (token === '[' || token === '{') brackets += 1;
    else if (token === ']' || token === '}') brackets -= 1;
    else if (token === '\n') onThisLine = 0;
    else if (brackets === 0 && (token === '-' || token === '?' || token === ':')) onThisLine += 1;
    if (brackets + onThisLine > MAX_NESTING) fail(name, undefined, TOO_DEEP);
  }
}

/** Works out what the aliases would expand to, without expanding them. */
function refuseExpansion(document: Document, textLength: number, name: string): void {
  const anchored = new Map<string, number>();
  let aliases = 0;
  function sizeOf(node: unknown, depth: number): number {
    if (depth > MAX_NESTING) fail(name, undefined, TOO_DEEP);
    if (isPair(node)) return sizeOf(node.key, depth) + sizeOf(node.value, depth);
    if (isAlias(node)) {
      if (++aliases > MAX_ALIASES) fail(name, undefined, `more than ${MAX_ALIASES} aliases`);
      return anchored.get(node.source) ?? 1;
    }
    if (!isNode(node)) return 1;
    // An alias inside its own anchor would never end.
    if (node.anchor) anchored.set(node.anchor, Infinity);
    const items: unknown[] = isMap(node) || isSeq(node) ? node.items : [];
    const own = isScalar(node) ? 1 + (node.source?.length ?? 0) / 32 : 1;
    const size = items.reduce<number>((sum, item) => sum + sizeOf(item, depth + 1), own);
    if (node.anchor) anchored.set(node.anchor, size);
    return size;
  }
  if (sizeOf(document.contents, 0) > textLength + MAX_EXPANSION)
    fail(name, undefined, 'its aliases expand to too much data');
}

function lineFinder(document: Document, lines: LineCounter) {
  const fold = (key: unknown) => String(key).toLowerCase().replace(/[-_ ]/g, '');
  return (path: FieldError['path']): number | undefined => {
    let node: unknown = document.contents;
    let offset = document.contents?.range?.[0];
    for (const key of path) {
      const item = isMap(node)
        ? (node.items.find((pair) => isScalar(pair.key) && fold(pair.key.value) === fold(key)) ??
          node.items[key as number])
        : isSeq(node) && node.items[key as number];
      if (!item) break;
      offset = ((isPair(item) ? item.key : item) as Node | null)?.range?.[0] ?? offset;
      node = isPair(item) ? item.value : item;
    }
    return offset === undefined ? undefined : lines.linePos(offset).line;
  };
}

/** The parser's own words, unless they would mislead. */
function causeOf(error: YAMLError, line: string): string {
  if (error.code === 'MULTIPLE_DOCS') return 'a job file holds one YAML document';
  if (error.code === 'RESOURCE_EXHAUSTION') return TOO_DEEP;
  if (error.code === 'BAD_DQ_ESCAPE') return BACKSLASH_ADVICE;
  if (/^(<{7}|={7}|>{7})/.test(line)) return 'a merge has left a conflict here; resolve it';
  if (line.startsWith('```')) return 'remove the ``` lines around the jobs';
  if (/(^\s*-?|:)\u00a0/.test(line)) return 'this line has a no-break space; type a plain space in its place';
  return error.message;
}

const keysAbove = (ancestors: readonly unknown[]): string[] =>
  ancestors.flatMap((node) => (isPair(node) && isScalar(node.key) ? String(node.key.value) : []));

const isBlank = (node: unknown): boolean =>
  node === null || (isScalar(node) && node.value === null && !node.source);

function parseYaml(text: string, name: string): ParsedText {
  refuseDeepText(text, name);
  const lines = new LineCounter();
  // The library's own check for repeated keys takes quadratic time.
  const document = parseDocument(text, {
    lineCounter: lines,
    merge: true,
    prettyErrors: false,
    uniqueKeys: false,
    logLevel: 'error',
  });
  const lineAt = (offset: number | undefined) => lines.linePos(offset ?? 0).line;
  const [error] = document.errors;
  if (error) {
    const line = lineAt(error.pos[0]);
    fail(name, line, causeOf(error, text.slice(lines.lineStarts[line - 1], lines.lineStarts[line])));
  }

  refuseExpansion(document, text.length, name);
  visit(document, {
    Map(_key, map, ancestors) {
      const seen = new Set<unknown>();
      for (const { key, value } of map.items) {
        if (!isScalar(key) || typeof key.value === 'symbol') continue;
        if (seen.has(key.value))
          fail(name, lineAt(key.range?.[0]), `the key "${String(key.value)}" is given twice`);
        seen.add(key.value);
        if (!isBlank(value)) continue;
        // Only here does a blank differ from `null`, with which a job does without a default.
        const keys = [...keysAbove(ancestors), String(key.value)];
        if (/^(jobs|defaults)$/i.test(keys[0] ?? '')) keys.shift();
        const fault = keys.length <= 2 && faultOfBlank(keys);
        if (fault) fail(name, lineAt(key.range?.[0]), `${keys.join('.')}: ${fault}`);
      }
    },
    Scalar(_key, scalar, ancestors) {
      const { value, source, range } = scalar;
      if (scalar.type === 'QUOTE_DOUBLE' && range && WINDOWS_PATH.test(text.slice(range[0], range[1]))) {
        fail(name, lineAt(range[0]), BACKSLASH_ADVICE);
      }
      if (typeof value === 'string' || typeof value === 'symbol' || !source || String(value) === source)
        return;
      const parentKeys = keysAbove(ancestors);
      const isData = parentKeys.some(
        (key, index) => DATA_KEYS.test(key) && !/^(env|steps|form|query)$/i.test(parentKeys[index - 1] ?? ''),
      );
      // `007`, `1.10` and `~` mean what they say in a command, a path or a variable.
      if (!isData && (value !== null || source === '~')) scalar.value = source;
    },
  });
  const value: unknown = document.toJS({ maxAliasCount: -1 });
  return { value, lineOf: lineFinder(document, lines) };
}

function parseLongJson(text: string): unknown {
  try {
    return text.length > LONG_TEXT ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/** JSON with its comments blanked out. Text that is not JSON then is left alone: in YAML, `//` is part of a URL. */
function withoutJsonComments(text: string): string {
  if (!/^\s*[{/]/.test(text) || !/(^|[^:])\/[/*]/.test(text)) return text;
  const stripped = stripJsonComments(text, { trailingCommas: true });
  try {
    JSON.parse(stripped);
    return stripped;
  } catch {
    return text;
  }
}

export function parseText(typed: string, name: string): ParsedText {
  const text = withoutJsonComments(typed);
  const value = parseLongJson(text);
  let slow: ParsedText | undefined;
  if (value !== undefined) return { value, lineOf: (path) => (slow ??= parseYaml(text, name)).lineOf(path) };
  try {
    const inPieces =
      text.length > LONG_TEXT ? parseInPieces(text, (piece) => parseYaml(piece, name)) : undefined;
    return inPieces ?? parseYaml(text, name);
  } catch (error) {
    if (error instanceof LullError) throw error;
    return fail(name, undefined, error instanceof RangeError ? TOO_DEEP : messageOf(error));
  }
}
