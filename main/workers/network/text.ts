import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';

/** The web reads these labels as Windows-1252. */
const WESTERN = /^(iso[-_]?8859-1|latin-?1|(us-)?ascii)$/;

/** A byte order mark counts first, then the header, then the document's own declaration. */
function charsetOf(bytes: Buffer, contentType: string): string {
  const start = bytes.toString('latin1', 0, 2048);
  if (start.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (start.startsWith('\xff\xfe')) return 'utf-16le';
  if (start.startsWith('\xfe\xff')) return 'utf-16be';
  // Markup and JSON begin with two ASCII characters, whose other bytes are zero in UTF-16.
  if (/^[<{[\s]\0[^\0]\0/.test(start)) return 'utf-16le';
  if (/^\0[<{[\s]\0[^\0]/.test(start)) return 'utf-16be';
  const inHeader = /charset\s*=\s*["']?([\w:.-]+)/i.exec(contentType)?.[1];
  const inMarkup = /^\s*</.test(start)
    ? /<(?:\?xml[^>]*encoding|meta[^>]*charset)\s*=\s*["']?([\w:.-]+)/i.exec(start)?.[1]
    : undefined;
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  return (inHeader ?? inMarkup?.replace(/^utf-?16.*/i, 'utf-8') ?? 'utf-8').toLowerCase();
}

export async function decode(bytes: Buffer, headers: Headers, { guesses = true } = {}): Promise<string> {
  let charset = charsetOf(bytes, headers.get('content-type') ?? '').replace(WESTERN, 'windows-1252');
  if (charset === 'utf-8') {
    const text = new TextDecoder().decode(bytes);
    // Broken bytes with no sound UTF-8 beside them are another encoding, and most often this one.
    if (!guesses || isUtf8(bytes) || /[\u0080-\ufffc]/.test(text)) return text;
    charset = 'windows-1252';
  }
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(charset)) return iconv.decode(bytes, charset);
  try {
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return new TextDecoder().decode(bytes);
  }
}

/** Other people's text as one line, with nothing in it that a terminal would obey. */
export function oneLine(text: string, length: number): string {
  const line = text.replace(/[\s\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, ' ').trim();
  return Buffer.from(line.length > length ? `${line.slice(0, length - 1)}…` : line).toString();
}

/** A short name for some values, from which they cannot be read back. */
export const fingerprint = (...values: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(values)).digest('hex').slice(0, 16);
