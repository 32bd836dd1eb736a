import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { badInput, codeOf, messageOf, LullError } from './errors.js';
import { describeSize } from './units.js';

export const MAX_FILE_BYTES = 16_000_000;

/**
 * Reads UTF-8, or UTF-16 with a byte-order mark, and refuses anything else.
 * With `isXml`, the encoding that the document declares counts too.
 */
export async function decodeText(bytes: Buffer, name: string, { isXml = false } = {}): Promise<string> {
  // Its tables are large, and most commands read no file.
  const { decodeBuffer } = await import('encoding-sniffer');
  const decoded = decodeBuffer(
    bytes,
    isXml ? { defaultEncoding: 'utf-8' } : { transportLayerEncodingLabel: 'utf-8' },
  );
  // A trailing Ctrl-Z is how some Windows tools end a file.
  const text = decoded.replace(/\r+\n|\r/g, '\n').replace(/\cZ$/, '');
  if (text.includes('\0'))
    throw badInput(`${name} is not text, or is UTF-16 without a byte-order mark; save it as UTF-8`);
  // The decoder puts this character for bytes that it cannot read, but a sound file may hold it too.
  const broken = text.indexOf('\ufffd');
  if (broken >= 0 && !isUtf8(bytes)) {
    const line = text.slice(0, broken).split('\n').length;
    throw badInput(`${name}, line ${line}: not valid UTF-8; save the file as UTF-8`);
  }
  return text;
}

const READ_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
};

/** Reads a file, or standard input for `-`. */
export async function readBytes(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === '-'
      ? process.stdin
      : createReadStream(file)) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_FILE_BYTES) throw badInput(`${file} is larger than ${describeSize(MAX_FILE_BYTES)}`);
      chunks.push(chunk);
    }
  } catch (error) {
    if (error instanceof LullError) throw error;
    throw badInput(`cannot read ${file}: ${READ_FAULTS[codeOf(error) ?? ''] ?? messageOf(error)}`);
  }
  return Buffer.concat(chunks);
}

export const readTextFile = async (file: string): Promise<string> => decodeText(await readBytes(file), file);

export const readXmlFile = async (file: string): Promise<string> =>
  decodeText(await readBytes(file), file, { isXml: true });

export const writeTextFile = ({ file, text }: { file: string; text: string }): Promise<void> =>
  writeFile(file, text);
