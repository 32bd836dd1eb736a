import { stripVTControlCharacters } from 'node:util';
import { codeOf, messageOf } from '../../base/errors.js';
import { SECOND, describeDuration } from '../../base/units.js';
import { MATCH_KINDS, type MatchKind, type Patterns, compilePattern } from '../../catalog/patterns.js';
import { callSubprocess } from '../../platform/subprocess.js';

declare module '../../platform/subprocess.js' {
  interface SubprocessFunctions {
    matchLines: typeof matchLines;
  }
}

const BATCH_BYTES = 1_000_000;
const BATCH_TIMEOUT = 10 * SECOND;
const MAX_EXCERPT = 300;

/** For each kind, the last line that matches, and the last time that one has named. */
export type Matches = { [K in MatchKind]?: { line: string; at?: string } };

function excerptOf(line: string, index: number): string {
  if (line.length <= MAX_EXCERPT) return line.trim();
  const start = Math.max(0, index - MAX_EXCERPT / 5);
  return `${start ? '…' : ''}${line.slice(start, start + MAX_EXCERPT)}…`;
}

/** Runs in a subprocess, since a pattern can take any time. `earlier` is what the lines before these gave. */
export function matchLines({
  patterns,
  bytes,
  earlier,
}: {
  patterns: Patterns;
  bytes: Uint8Array;
  earlier: Matches;
}): Matches {
  const lines = stripVTControlCharacters(Buffer.from(bytes).toString())
    .split(/[\r\n]+/)
    .filter(Boolean);
  const matches = { ...earlier };
  for (const kind of MATCH_KINDS) {
    const expressions = patterns[kind]?.map(compilePattern) ?? [];
    for (const line of expressions.length ? lines : []) {
      for (const expression of expressions) {
        const found = expression.exec(line);
        if (found)
          matches[kind] = { line: excerptOf(line, found.index), at: found.groups?.at ?? matches[kind]?.at };
      }
    }
  }
  return matches;
}

/** Holds all that work prints against its `match`, a batch at a time. */
export class Matcher {
  /** Set while a batch is being matched. The work's output then waits in its pipe, and not in Lull's memory. */
  backlog: Promise<void> | undefined;
  private matches: Matches = {};
  private fault: string | undefined;
  private chunks: Buffer[] = [];
  private size = 0;

  constructor(
    private readonly patterns: Patterns,
    private readonly signal: AbortSignal,
  ) {}

  push(lines: Buffer): void {
    if (this.fault !== undefined) return;
    this.chunks.push(lines);
    this.size += lines.length;
    if (this.size >= BATCH_BYTES && !this.backlog) this.matchBatch();
  }

  /** `fault` says why not all of the output was matched. */
  async end(): Promise<{ matches: Matches; fault: string | undefined }> {
    await this.backlog;
    if (this.size && this.fault === undefined) this.matchBatch();
    await this.backlog;
    return { matches: this.matches, fault: this.fault };
  }

  private matchBatch(): void {
    const batch = { patterns: this.patterns, bytes: Buffer.concat(this.chunks), earlier: this.matches };
    this.chunks = [];
    this.size = 0;
    this.backlog = callSubprocess('matchLines', batch, { signal: this.signal, timeoutMs: BATCH_TIMEOUT })
      .then(
        (matches) => void (this.matches = matches),
        (error: unknown) => {
          const isSlow = codeOf(error) === 'ETIMEDOUT';
          this.fault = isSlow
            ? `a pattern took longer than ${describeDuration(BATCH_TIMEOUT)}`
            : messageOf(error);
        },
      )
      .finally(() => (this.backlog = undefined));
  }
}
