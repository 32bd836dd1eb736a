import { stripVTControlCharacters } from 'node:util';
import type { Progress } from '../../catalog/tools/tool.js';

const PREFIX = '::progress ';
const MAX_LINE = 1000;

/** Reads `::progress 0.4 Copying`, `::progress 40%`, `::progress 2/5 text` or `::progress text`. */
export function parseProgress(line: string): Progress | null {
  if (!line.startsWith(PREFIX)) return null;
  const rest = line.slice(PREFIX.length).trim();
  const [, amount, percent, total, text] = /^(\d*\.?\d+)(?:(%)|\/(\d+))?(?:\s+(.*))?$/.exec(rest) ?? [];
  const fraction = Number(amount) / (percent ? 100 : Number(total ?? 1));
  return fraction >= 0 && fraction <= 1
    ? { fraction, text: text ?? null }
    : { fraction: null, text: rest || null };
}

/** Looks at a stream's lines as they pass, holding on to no more than the end of it. */
export class OutputLines {
  private partial = '';
  private tail: Buffer = Buffer.alloc(0);

  constructor(private readonly onProgress?: (progress: Progress) => void) {}

  push(chunk: Buffer): void {
    this.tail =
      chunk.length >= MAX_LINE
        ? chunk.subarray(-MAX_LINE)
        : Buffer.concat([this.tail, chunk]).subarray(-MAX_LINE);
    if (!this.onProgress) return;
    const lastBreak = Math.max(chunk.lastIndexOf('\n'), chunk.lastIndexOf('\r'));
    // Lines are kept as bytes until they are whole, since a chunk may end inside a character.
    if (lastBreak >= 0 && (this.partial.startsWith(':') || chunk.includes(PREFIX))) {
      const lines = (this.partial + chunk.toString('latin1', 0, lastBreak)).split(/[\r\n]/);
      const line = lines.findLast((candidate) => candidate.startsWith(PREFIX));
      const progress = line && parseProgress(Buffer.from(line.slice(0, MAX_LINE), 'latin1').toString());
      if (progress) this.onProgress(progress);
    }
    const rest = chunk.toString('latin1', lastBreak + 1, lastBreak + 1 + MAX_LINE);
    this.partial = ((lastBreak >= 0 ? '' : this.partial) + rest).slice(0, MAX_LINE);
  }

  /** The last line with words in it, without colours. */
  get lastLine(): string | undefined {
    const lines = stripVTControlCharacters(this.tail.toString()).split(/[\r\n]/);
    // A line that fills the whole tail has lost its beginning, and with it perhaps half of a secret.
    const whole = this.tail.length < MAX_LINE ? lines : lines.slice(1);
    return whole.findLast((line) => line.trim() && !line.startsWith(PREFIX))?.trim();
  }
}
