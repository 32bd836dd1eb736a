import { stripVTControlCharacters } from 'node:util';
import type { Progress, Tool } from '../../catalog/tools/tool.js';

const MAX_TAIL = 16_000;
/** A longer line is passed on in pieces. */
const MAX_LINE = 8000;

type Stream = 'stdout' | 'stderr';

/** Reads a tool's output line by line. Progress goes to `onProgress`, and all else to `pass`, byte for byte. */
export class ToolOutput {
  /** As Latin-1, since a chunk may end inside a character. */
  private readonly partial = { stdout: '', stderr: '' };
  private readonly inReport = { stdout: false, stderr: false };
  private kept = '';
  private lastReport = '';

  constructor(
    private readonly tool: Tool,
    private readonly onProgress: (progress: Progress) => void,
    private readonly pass: (chunk: Buffer, stream: Stream) => void,
  ) {}

  /** Its last report of progress, and the end of all else that it printed. */
  get tail(): string {
    return `${this.lastReport}\n${this.kept}`;
  }

  push(chunk: Buffer, stream: Stream): void {
    const lines = (this.partial[stream] + chunk.toString('latin1')).split(/(?<=\n|\r(?!\n))/);
    const last = lines.at(-1) ?? '';
    this.partial[stream] = /[\r\n]$/.test(last) || last.length > MAX_LINE ? '' : (lines.pop() ?? '');
    this.take(lines, stream);
  }

  end(): void {
    for (const stream of ['stdout', 'stderr'] as const) this.take([this.partial[stream]], stream);
  }

  private take(lines: string[], stream: Stream): void {
    let latest: Progress | undefined;
    const others = lines.filter((line) => {
      const words = stripVTControlCharacters(line.slice(0, MAX_LINE));
      const progress = this.progressOf(words);
      if (progress) [latest, this.lastReport] = [progress, words];
      this.inReport[stream] =
        progress !== undefined ||
        (this.inReport[stream] && this.tool.continuesProgress?.test(words) === true);
      return !this.inReport[stream] && line !== '\r';
    });
    if (latest) this.onProgress(latest);
    const bytes = Buffer.from(others.join(''), 'latin1');
    this.kept = (this.kept + bytes.toString()).slice(-MAX_TAIL);
    if (bytes.length) this.pass(bytes, stream);
  }

  /** A file's name can look like anything, also like a size that is none. */
  private progressOf(line: string): Progress | undefined {
    try {
      return this.tool.progressOf(line);
    } catch {
      return undefined;
    }
  }

  summary(): string | undefined {
    try {
      return this.tool.summaryOf(this.tail);
    } catch {
      return undefined;
    }
  }
}
