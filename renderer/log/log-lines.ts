import { stylesLeftOn } from './ansi.js';

/** A longer line goes on in the next row, so that no row is costly to lay out. */
export const MAX_ROW = 1000;
const LONGEST_ESCAPE = 40;

/** A carriage return starts the line again, as a progress meter expects. */
function lastDrawn(line: string): string {
  let end = line.length;
  while (line[end - 1] === '\r') end -= 1;
  return line.slice(line.lastIndexOf('\r', end - 1) + 1, end);
}

/** Where to break a long line: not inside an escape, nor between the halves of a character. */
function breakPoint(line: string): number {
  const escape = line.slice(MAX_ROW - LONGEST_ESCAPE, MAX_ROW).lastIndexOf('\x1b');
  if (escape >= 0) return MAX_ROW - LONGEST_ESCAPE + escape;
  return (line.codePointAt(MAX_ROW - 1) ?? 0) > 0xffff ? MAX_ROW - 1 : MAX_ROW;
}

/** A log as rows, each of which can be drawn without those before it. Past its limits, the oldest rows go. */
export class LogLines {
  /** How many rows have gone. A row's number counts them, so that it never changes. */
  dropped = 0;
  private rows: string[] = [];
  private characters = 0;
  private unfinished = '';
  private styles = '';

  /** A million rows are about as tall as a browser lets anything be. */
  constructor(private readonly limits = { rows: 1_000_000, characters: 40_000_000 }) {}

  /** The rows before this number will not change any more. */
  get settled(): number {
    return this.dropped + this.rows.length;
  }

  get end(): number {
    return this.settled + (this.unfinished ? 1 : 0);
  }

  row(number: number): string {
    return number === this.settled
      ? this.styles + lastDrawn(this.unfinished)
      : (this.rows[number - this.dropped] ?? '');
  }

  append(text: string): void {
    const lines = (this.unfinished + text).split('\n');
    const rest = lines.pop() ?? '';
    for (const line of lines) this.push(this.breakUp(lastDrawn(line)));
    // A return at the very end may be half of a line break, so it stays.
    this.unfinished = this.breakUp(lastDrawn(rest)) + (rest.endsWith('\r') ? '\r' : '');
    while (this.rows.length > this.limits.rows || this.characters > this.limits.characters) {
      const gone = this.rows.splice(0, Math.ceil(this.rows.length / 10));
      this.dropped += gone.length;
      for (const row of gone) this.characters -= row.length;
    }
  }

  /** Adds the full rows of a line, and gives what is left. */
  private breakUp(line: string): string {
    let rest = line;
    while (rest.length > MAX_ROW) {
      const at = breakPoint(rest);
      this.push(rest.slice(0, at));
      rest = rest.slice(at);
    }
    return rest;
  }

  private push(text: string): void {
    const row = this.styles + text;
    this.rows.push(row);
    this.characters += row.length;
    if (text.includes('\x1b')) this.styles = stylesLeftOn(row);
  }
}
