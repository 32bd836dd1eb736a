import {
  type Document,
  Lexer,
  LineCounter,
  type Node,
  isMap,
  isPair,
  isScalar,
  isSeq,
  parseDocument,
  visit,
} from 'yaml';
import { MAX_DEPTH } from '../engine/data.js';
import { type Problem, badInput, messageOf } from '../engine/errors.js';

/* YAML or JSON text to plain values, with a way back from a field to its line. */

const MAX_ALIASES = 10_000;
/** Values that aliases may add to those written out. */
const MAX_EXPANSION = 1_000_000;
const MAX_NESTING = MAX_DEPTH + 16;
/** Under these keys values are data, and a number is a number. */
const DATA_KEYS = /^(input|json|output|data)$/i;
const WINDOWS_PATH = /(?:^|[\s"'=])[a-z]:\\(?!\\)/i;

export interface ParsedText {
  value: unknown;
  lineOf: (path: Problem['path']) => number | undefined;
}

const fail = (name: string, line: number | undefined, message: string): never => {
  throw badInput(`${name}${line ? `, line ${line}` : ''}: ${message}`, [{ path: [], message, line }]);
};

/** The parser recurses, and is slow to find that out, so depth is measured first. */
function refuseDeepBrackets(text: string, name: string): void {
  let depth = 0;
  for (const token of new Lexer().lex(text)) {
    if (token === '[' || token === '{') depth += 1;
    else if (token === ']' || token === '}') depth -= 1;
    if (depth > MAX_NESTING) fail(name, undefined, `nested more than ${MAX_NESTING} deep`);
  }
}

function refuseExpansion(root: unknown, textLength: number, name: string): void {
  const pending: [unknown, number][] = [[root, 0]];
  let size = 0;
  for (let entry = pending.pop(); entry; entry = pending.pop()) {
    const [value, depth] = entry;
    size += typeof value === 'string' ? 1 + value.length / 32 : 1;
    if (depth > MAX_NESTING) fail(name, undefined, `nested more than ${MAX_NESTING} deep`);
    if (size > textLength + MAX_EXPANSION) fail(name, undefined, 'its aliases expand to too much data');
    if (typeof value === 'object' && value)
      for (const child of Object.values(value)) pending.push([child, depth + 1]);
  }
}

function lineFinder(document: Document, lines: LineCounter) {
  const fold = (key: unknown) => String(key).toLowerCase().replace(/[-_ ]/g, '');
  return (path: Problem['path']): number | undefined => {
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

function parseYaml(text: string, name: string): ParsedText {
  refuseDeepBrackets(text, name);
  const lines = new LineCounter();
  // The library's own check for repeated keys takes quadratic time.
  const document = parseDocument(text, {
    lineCounter: lines,
    merge: true,
    prettyErrors: false,
    uniqueKeys: false,
    logLevel: 'silent',
  });
  const lineAt = (offset: number | undefined) => lines.linePos(offset ?? 0).line;
  const backslashAdvice =
    'a backslash in double quotes is an escape; put the text in single quotes, or double each backslash';
  const [error] = document.errors;
  if (error?.code === 'MULTIPLE_DOCS') fail(name, lineAt(error.pos[0]), 'a job file holds one YAML document');
  if (error)
    fail(name, lineAt(error.pos[0]), error.code === 'BAD_DQ_ESCAPE' ? backslashAdvice : error.message);

  let aliases = 0;
  visit(document, {
    Alias(_key, alias) {
      if (++aliases > MAX_ALIASES) fail(name, lineAt(alias.range?.[0]), `more than ${MAX_ALIASES} aliases`);
    },
    Map(_key, map) {
      const seen = new Set<unknown>();
      for (const { key } of map.items) {
        if (!isScalar(key) || typeof key.value === 'symbol') continue;
        if (seen.has(key.value))
          fail(name, lineAt(key.range?.[0]), `the key "${String(key.value)}" is given twice`);
        seen.add(key.value);
      }
    },
    Scalar(_key, scalar, ancestors) {
      const { value, source, range } = scalar;
      if (scalar.type === 'QUOTE_DOUBLE' && range && WINDOWS_PATH.test(text.slice(range[0], range[1]))) {
        if (/[a-z]:[^\\]/i.test(String(value))) fail(name, lineAt(range[0]), backslashAdvice);
      }
      if (typeof value === 'string' || typeof value === 'symbol' || !source || String(value) === source)
        return;
      const parentKeys = ancestors.flatMap((node) =>
        isPair(node) && isScalar(node.key) ? String(node.key.value) : [],
      );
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

export function parseText(text: string, name: string): ParsedText {
  let parsed: ParsedText;
  try {
    parsed = parseYaml(text, name);
  } catch (error) {
    if (error instanceof RangeError) fail(name, undefined, `nested more than ${MAX_NESTING} deep`);
    if (error instanceof Error && error.name === 'LullError') throw error;
    return fail(name, undefined, messageOf(error));
  }
  refuseExpansion(parsed.value, text.length, name);
  return parsed;
}
