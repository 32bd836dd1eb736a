/** A longer line is passed on in pieces. */
const MAX_LINE = 1_000_000;

/** Passes on a process's two streams in whole lines, so that no line of one is cut by a line of the other. */
export class WholeLines {
  private readonly partial = new Map<string, { chunks: Uint8Array[]; size: number }>();

  constructor(private readonly pass: (lines: Buffer) => void) {}

  write(data: Uint8Array | string, stream = 'stdout'): void {
    const chunk = typeof data === 'string' ? Buffer.from(data) : data;
    const { chunks, size } = this.partial.get(stream) ?? { chunks: [], size: 0 };
    const end = Math.max(chunk.lastIndexOf(0x0a), chunk.lastIndexOf(0x0d)) + 1;
    if (end) {
      this.pass(Buffer.concat([...chunks, chunk.subarray(0, end)]));
      this.partial.set(stream, { chunks: [chunk.subarray(end)], size: chunk.length - end });
      return;
    }
    chunks.push(chunk);
    this.partial.set(stream, { chunks, size: size + chunk.length });
    if (size + chunk.length >= MAX_LINE) this.write('\n', stream);
  }

  end(): void {
    for (const [stream, { size }] of this.partial) if (size) this.write('\n', stream);
  }
}
