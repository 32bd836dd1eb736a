import os from 'node:os';
import path from 'node:path';
import { badInput } from '../base/errors.js';
import { shellWord } from '../base/quote.js';
import { DAY, HOUR, MINUTE, SECOND } from '../base/units.js';

/* The values of systemd's settings: time spans, quoted words, specifiers, variables and command lines. */

/** Undefined for what is neither yes nor no, such as a value in quotes or with a comment after it. */
export function flagOf(
  key: string,
  value: string | undefined,
  warn: (message: string) => void,
): boolean | undefined {
  if (/^(1|y|yes|t|true|on)$/i.test(value ?? '')) return true;
  if (/^(0|n|no|f|false|off)$/i.test(value ?? 'no')) return false;
  warn(`${key}=${value} is left out: it is neither yes nor no, and systemd does not read it either`);
  return undefined;
}

const SPAN_UNITS: [RegExp, number][] = [
  [/^(usec|us|[µμ]s)$/, 0.001],
  [/^(msec|ms)$/, 1],
  [/^(seconds?|sec|s|)$/, SECOND],
  [/^(minutes?|min|m)$/, MINUTE],
  [/^(hours?|hr|h)$/, HOUR],
  [/^(days?|d)$/, DAY],
  [/^(weeks?|w)$/, 7 * DAY],
  [/^(months?|M)$/, 30.4375 * DAY],
  [/^(years?|y)$/, 365.25 * DAY],
];

/** In milliseconds; 0 for `infinity`. Here a bare number is seconds, and `M` is a month. */
export function timeSpan(text: string): number {
  if (text === 'infinity') return 0;
  const parts = [...text.matchAll(/(\d+(?:\.\d+)?)\s*([a-zµμ]*)\s*/giy)];
  const total = parts.reduce(
    (sum, [, count, unit = '']) =>
      sum + Number(count) * (SPAN_UNITS.find(([names]) => names.test(unit))?.[1] ?? NaN),
    0,
  );
  if (Number.isNaN(total) || parts.map(([all]) => all).join('') !== text)
    throw badInput(`"${text}" is not a time span`);
  return total;
}

const ESCAPES: Partial<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  s: ' ',
  '\\': '\\',
  '"': '"',
  "'": "'",
  ';': ';',
};
const ESCAPE = /((?:\\x[\da-fA-F]{2})+)|\\([0-3][0-7]{2})|\\u([\da-fA-F]{4})|\\U(000[\da-fA-F]{5})|\\(.)/gs;

export const unescaped = (text: string): string =>
  text.replace(
    ESCAPE,
    (all, bytes?: string, octal?: string, short?: string, long?: string, letter?: string) => {
      if (bytes) return Buffer.from(bytes.replaceAll('\\x', ''), 'hex').toString();
      return letter
        ? (ESCAPES[letter] ?? all)
        : String.fromCodePoint(octal ? parseInt(octal, 8) : parseInt(short ?? long ?? '', 16));
    },
  );

const PIECE = /"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'|((?:\\.|[^\s"'\\])+)/gs;
const WORD = new RegExp(`(?:${PIECE.source.replace(')+)', '))')})+`, 'gs');

/** As they are written, quotes and all. */
function rawWords(text: string): string[] {
  if (text.replace(WORD, '').trim()) throw badInput(`a quote is not closed in: ${text.slice(0, 80)}`);
  return text.match(WORD) ?? [];
}

const unquoted = (word: string): string =>
  word.replace(PIECE, (_all, double?: string, single?: string, bare?: string) =>
    unescaped(double ?? single ?? bare ?? ''),
  );

export const wordsOf = (text: string): string[] => rawWords(text).map(unquoted);

/** A function that fills in `%h` and its kin for one unit. */
export function specifiers(
  name: string,
  file: string,
  isSystem: boolean,
  warn: (message: string) => void,
): (text: string) => string {
  const stem = name.replace(/\.\w+$/, '');
  const [prefix = '', instance = ''] = stem.split('@');
  const plain = (text: string) => unescaped(text.replaceAll('-', '/'));
  const { username, uid, gid, shell } = os.userInfo();
  const home = os.homedir();
  const folder = (system: string, variable: string, own: string) =>
    isSystem ? system : process.env[variable] || own;
  const state = folder('/var/lib', 'XDG_STATE_HOME', `${home}/.local/state`);
  const last = prefix.split('-').at(-1) ?? '';
  const known: Partial<Record<string, string>> = {
    ...{
      '%': '%',
      n: name,
      N: stem,
      p: prefix,
      P: plain(prefix),
      i: instance,
      I: plain(instance),
      j: last,
      J: plain(last),
    },
    ...{ f: `/${plain(instance || prefix)}`, y: file, Y: path.dirname(file), T: '/tmp', V: '/var/tmp' },
    ...{ h: home, u: username, U: String(uid), G: String(gid), s: shell ?? '/bin/sh' },
    ...{
      H: os.hostname(),
      l: os.hostname().split('.')[0],
      v: os.release(),
      S: state,
      L: isSystem ? '/var/log' : `${state}/log`,
    },
    t: folder('/run', 'XDG_RUNTIME_DIR', `/run/user/${uid}`),
    C: folder('/var/cache', 'XDG_CACHE_HOME', `${home}/.cache`),
    E: folder('/etc', 'XDG_CONFIG_HOME', `${home}/.config`),
    D: folder('/usr/share', 'XDG_DATA_HOME', `${home}/.local/share`),
  };
  return (text) =>
    text.replace(/%([a-zA-Z%])/g, (all, letter: string) => {
      if (known[letter] === undefined)
        warn(`the specifier ${all} is left as it is; put its value in its place`);
      return known[letter] ?? all;
    });
}

/** An `EnvironmentFile`, which has the shell's quotes and none of its expansions. */
export function variablesIn(text: string): [string, string][] {
  const assignment =
    /^[ \t]*(?:[#;].*|([A-Za-z_]\w*)[ \t]*=[ \t]*((?:(?:"(?:\\[^]|[^"\\])*"|'[^']*')[ \t]*)*)((?:\\[^]|[^\n\\])*))/gm;
  return [...text.matchAll(assignment)].flatMap(([, name, quoted = '', bare = '']): [string, string][] => {
    const inQuotes = quoted.replace(
      /(?:"((?:\\[^]|[^"\\])*)"|'([^']*)')[ \t]*/g,
      (_all, double?: string, single?: string) => single ?? double?.replace(/\\\n|\\(["\\`$])/g, '$1') ?? '',
    );
    return name ? [[name, inQuotes + bare.trimEnd().replace(/\\\n|\\(.)/g, '$1')]] : [];
  });
}

export interface ExecLine {
  /** Those of `-@:+!|` that stood before the program. */
  prefixes: string;
  /** A list, unless it takes a shell to ignore a failure, or to read a variable that only the run will have. */
  command: string | string[];
}

type Piece = string | { variable: string; split?: boolean };

function expanded(word: string, env: Map<string, string>): Piece[][] {
  const alone = /^\$([A-Za-z_]\w*)$/.exec(word)?.[1];
  if (alone)
    return env.has(alone)
      ? wordsOf(env.get(alone) ?? '').map((one) => [one])
      : [[{ variable: alone, split: true }]];
  return [
    word.split(/(\$\$|\$\{[A-Za-z_]\w*\})/).map((part, index) => {
      if (index % 2 === 0) return part;
      return part === '$$' ? '$' : (env.get(part.slice(2, -1)) ?? { variable: part.slice(2, -1) });
    }),
  ];
}

function shellPiece(piece: Piece): string {
  if (typeof piece === 'string') return piece && shellWord(piece);
  return piece.split ? `$${piece.variable}` : `"\${${piece.variable}}"`;
}

/** The commands of one `Exec…` line; a lone `;` parts them. */
export function execLines(
  text: string,
  fill: (text: string) => string,
  env: Map<string, string>,
): ExecLine[] {
  const groups: string[][] = [[]];
  for (const word of rawWords(text)) {
    if (word === ';') groups.push([]);
    else groups.at(-1)?.push(unquoted(word));
  }
  return groups.flatMap(([first, ...rest]) => {
    if (first === undefined) return [];
    const [, prefixes = '', program = ''] = /^([-@:+!|]*)(.*)$/s.exec(first) ?? [];
    const args = rest.slice(prefixes.includes('@') ? 1 : 0).map(fill);
    if (prefixes.includes('|'))
      return {
        prefixes,
        command: [fill(program), ...args].join(' ') + (prefixes.includes('-') ? ' || true' : ''),
      };
    const words = [
      [fill(program)],
      ...args.flatMap((word) => (prefixes.includes(':') ? [[word]] : expanded(word, env))),
    ];
    const isPlain = (word: Piece[]): word is string[] => word.every((piece) => typeof piece === 'string');
    if (!prefixes.includes('-') && words.every(isPlain))
      return { prefixes, command: words.map((word) => word.join('')) };
    const line = words.map((word) => word.map(shellPiece).join('') || "''").join(' ');
    return { prefixes, command: prefixes.includes('-') ? `${line} || true` : line };
  });
}
