import { isObject } from '../base/data.js';
import type { FieldError } from '../base/errors.js';

/* The YAML parser's tree takes a hundred times the memory of its text, so a long list of jobs is read in pieces. */

const PIECE_LENGTH = 50_000;
const HEAD = /^(?:(?:---)? *(?:#.*)?\r?\n)*jobs: *(?:#.*)?\r?\n(?: *(?:#.*)?\r?\n)*(?=( *)- )/i;
/** An alias may reach into another piece. */
const ANCHOR = /[\s[{,]&[^\s&]/;

interface Parsed {
  value: unknown;
  lineOf: (path: FieldError['path']) => number | undefined;
}

const linesIn = (text: string): number => text.split('\n').length - 1;

/** Gives nothing where the text is more than one plain list, or has a fault: then it has to be read whole. */
export function parseInPieces(text: string, parse: (text: string) => Parsed): Parsed | undefined {
  const [head, indent] = HEAD.exec(text) ?? [];
  if (head === undefined || ANCHOR.test(text) || /^[^\s#-]|^--/m.test(text.slice(head.length)))
    return undefined;
  const pieces: { text: string; firstJob: number; linesBefore: number }[] = [];
  const jobs: unknown[] = [];
  for (let start = head.length, linesBefore = 0; start < text.length;) {
    // A cut inside quotes or brackets leaves them open, which is a fault.
    const end = text.indexOf(`\n${indent}- `, start + PIECE_LENGTH) + 1 || text.length;
    const piece = { text: text.slice(start, end), firstJob: jobs.length, linesBefore };
    try {
      const { value } = parse(head + piece.text);
      const [list] = isObject(value) ? Object.values(value) : [];
      if (!Array.isArray(list)) return undefined;
      jobs.push(...list);
    } catch {
      return undefined;
    }
    pieces.push(piece);
    [start, linesBefore] = [end, linesBefore + linesIn(piece.text)];
  }
  let last: [(typeof pieces)[number], Parsed] | undefined;
  function lineOf([key = 'jobs', index, ...field]: FieldError['path']): number | undefined {
    const piece = pieces.findLast(({ firstJob }) => firstJob <= Number(index ?? 0));
    if (!piece) return undefined;
    if (last?.[0] !== piece) last = [piece, parse(head + piece.text)];
    const line = last[1].lineOf(
      index === undefined ? [key] : [key, Number(index) - piece.firstJob, ...field],
    );
    return line && line + piece.linesBefore;
  }
  return { value: { jobs }, lineOf };
}
