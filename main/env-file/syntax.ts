/*
 * The text of an `envFile`, which may be written for a shell or for dotenv. The dotenv library cannot read it: it does
 * not tell which quotes a value had, and makes a line break of the \n in "C:\new".
 */

export interface Assignment {
  line: number;
  name: string;
  value: string;
  /** It holds a `${…}` or `$(…)` that stays as it is. */
  isUnfilled: boolean;
}

export type Lookup = (name: string) => string | undefined;

const START = /[^\S\n]*(?:export[^\S\n]+)?([\w.-]+)(?:[^\S\n]*=|:(?=[ \t]))/y;
const IN_DOUBLE_QUOTES = String.raw`"[^"\\]*(?:\\[^][^"\\]*)*"`;
/** One piece of a shell's word, such as each of the three in `'it'\''s'`. */
const PIECE = new RegExp(String.raw`'[^']*'|${IN_DOUBLE_QUOTES}|(?:\\.|[^\s'"\\])+`, 'g');
/** The first that fits is the value. */
const VALUE_FORMS = [
  // The last backslash of "C:\Backups\" escapes nothing.
  String.raw`"[^"\n]*\\"(?!.*")`,
  '`[^`]*`',
  String.raw`(?=['"])(?:'[^']*'|${IN_DOUBLE_QUOTES}|\\.|[^\s'"\\])+?`,
].map((form) => new RegExp(String.raw`[^\S\n]*(${form})[^\S\n]*(?:#.*)?(?=\n|$)`, 'y'));

const WORD = String.raw`(?:'[^'\n]*'|"(?:[^"\\\n]|\\.)*"|\\.|[^\s'"\\;])*`;
/** `A=1; export A` */
const THEN_EXPORTED = new RegExp(
  String.raw`(${WORD});[^\S\n]*export(?:[^\S\n]+\w+)+;?[^\S\n]*(?:#.*)?(?=\n|$)`,
  'y',
);
/** The first value of `export A=1 B=2`. Without `export`, dotenv takes all of that for one value. */
const BEFORE_ANOTHER = new RegExp(String.raw`(${WORD})(?=[^\S\n]+[A-Za-z_]\w*=)`, 'y');

const WINDOWS_PATH = /(?:^|[\s;=,])(?:(?:[a-z]:|%\w+%)\\|(?:\.\.?|~)\\\w)|^\\\\[\w.?-]+\$?(?:\\|$)/i;
/** `$_` is set by every shell, and is far more often a part of a password. */
const REFERENCE = String.raw`\$(?<plain>(?!_\b)[A-Za-z_]\w*)|\$\{(?<braced>[A-Za-z_]\w*)(?::-(?<fallback>(?:[^{}]|\{\w+\})*))?\}|\$[({](?!secret:)`;
const escapesAndReferences = (escaped: string) =>
  new RegExp(String.raw`\\(?<escaped>${escaped})|${REFERENCE}`, 'g');
const BARE = escapesAndReferences(String.raw`[ !"#$&'()*,;<>?[\\\]^{|}~\x60]`);
const QUOTED = escapesAndReferences(String.raw`["$\\\x60\n]`);
const QUOTED_LINES = escapesAndReferences(String.raw`["$\\\x60\nnr]`);
const PATH = new RegExp(REFERENCE, 'g');
const UNESCAPED: Partial<Record<string, string>> = { n: '\n', r: '\r', '\n': '' };

function matchAt(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(text);
}

class ValueReader {
  isUnfilled = false;

  constructor(private readonly lookup: Lookup) {}

  read(typed: string): string {
    const quote = /^['"`]/.exec(typed)?.[0];
    if (!quote)
      return this.unquoted(
        typed.replace(/(?<=^|^[~/$][^\s]*:)~(?=\/)/g, () => (this.lookup('HOME') ? '${HOME}' : '~')),
      );
    const pieces: string[] = typed.match(PIECE) ?? [];
    const isWord = pieces.join('') === typed && quote !== '`';
    const isEnclosed = typed.length > 1 && typed.endsWith(quote);
    // To dotenv, the inner quotes of "{"a":"b"}" are part of the value.
    const isJoined = pieces.some((piece) => !piece.startsWith(quote) && /^['"\\]/.test(piece));
    if (isWord && (isJoined || !isEnclosed)) return pieces.map((piece) => this.piece(piece)).join('');
    return isEnclosed ? this.piece(typed.replace(/^`(.*)`$/s, "'$1'")) : this.unquoted(typed);
  }

  private piece(typed: string): string {
    if (!/^['"]/.test(typed)) return this.filled(typed, BARE);
    const text = typed.slice(1, -1);
    if (typed.startsWith("'")) return text;
    if (this.isWindowsPath(text)) return this.filled(text, PATH);
    // Beside a \f or a \W, a \n is no line break either.
    return this.filled(text, /\\(?![nr])\w/.test(text.replaceAll('\\\\', '')) ? QUOTED : QUOTED_LINES);
  }

  private unquoted(text: string): string {
    return this.filled(text, this.isWindowsPath(text) ? PATH : BARE);
  }

  /** One whose backslashes stand for themselves. Where each is doubled, it was escaped for a shell. */
  private isWindowsPath(text: string): boolean {
    const isEscaped = !text.replaceAll('\\\\', '').includes('\\') && !/^\\\\[^\\]+$/.test(text);
    const [, base] = /^\$\{?(\w+)\}?\\/.exec(text) ?? [];
    return (
      !isEscaped &&
      WINDOWS_PATH.test(base ? (this.lookup(base) ?? '') + text.slice(text.indexOf('\\')) : text)
    );
  }

  private filled(text: string, syntax: RegExp): string {
    return text.replace(syntax, (found, ...rest: unknown[]) => {
      const { escaped, plain, braced, fallback } = rest.at(-1) as Partial<Record<string, string>>;
      if (escaped) return UNESCAPED[escaped] ?? escaped;
      const name = plain ?? braced;
      const value = name === undefined ? undefined : this.lookup(name);
      if (fallback !== undefined) return value || this.filled(fallback, syntax);
      this.isUnfilled ||= value === undefined && !plain;
      return value ?? found;
    });
  }
}

/** The value that begins at `index` as it is typed, and where its last line ends. */
function typedValue(
  text: string,
  index: number,
  lineEnd: number,
  isExport: boolean,
): [typed: string, end: number] {
  for (const form of [THEN_EXPORTED, ...(isExport ? [BEFORE_ANOTHER] : []), ...VALUE_FORMS]) {
    const found = matchAt(form, text, index);
    if (found) return [found[1] ?? '', index + found[0].length];
  }
  const rest = text.slice(index, lineEnd);
  const [beforeComment = ''] = rest.split(WINDOWS_PATH.test(rest) ? /\s#/ : /(?<!\\)\s#/, 1);
  return [beforeComment.trim(), lineEnd];
}

/** Gives each assignment, or the number of a line that makes none. A value is read only when its turn comes. */
export function* assignmentsIn(text: string, lookup: Lookup): Generator<Assignment | number> {
  let isExport = false;
  for (let index = 0, line = 1; index < text.length; line++) {
    const lineBreak = text.indexOf('\n', index);
    const lineEnd = lineBreak < 0 ? text.length : lineBreak;
    const [start, name] = matchAt(START, text, index) ?? [];
    if (!start || !name) {
      if (!/^\s*(#|$)/.test(text.slice(index, lineEnd))) yield line;
      index = lineEnd + 1;
      continue;
    }
    if (text[index - 1] === '\n' || !index) isExport = /^\s*export\s/.test(start);
    const [typed, end] = typedValue(text, index + start.length, lineEnd, isExport);
    const reader = new ValueReader(lookup);
    const value = reader.read(typed);
    yield { line, name, value, isUnfilled: reader.isUnfilled };
    // Another assignment may follow on the same line.
    line += typed.split('\n').length - (end < lineEnd ? 2 : 1);
    index = end + 1;
  }
}
