import { createHash } from 'node:crypto';

/** Decodes a reply as a browser does, but takes UTF-8 where it declares nothing. */
export async function decode(bytes: Buffer, headers: Headers): Promise<string> {
  const type = headers.get('content-type') ?? '';
  const charset = /charset\s*=\s*["']?([\w:.-]+)/i.exec(type)?.[1];
  const { decodeBuffer } = await import('encoding-sniffer');
  return decodeBuffer(bytes, {
    // JSON declares nothing, whatever markup its strings hold.
    transportLayerEncodingLabel: charset ?? (/json/i.test(type) ? 'utf-8' : undefined),
    defaultEncoding: 'utf-8',
  });
}

/** Other people's text as one line, with nothing in it that a terminal would obey. */
export function oneLine(text: string, length: number): string {
  const line = text.replace(/[\s\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, ' ').trim();
  return Buffer.from(line.length > length ? `${line.slice(0, length - 1)}…` : line).toString();
}

/** A short name for some values, from which they cannot be read back. */
export const fingerprint = (...values: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(values)).digest('hex').slice(0, 16);
