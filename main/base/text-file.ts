import { createReadStream } from 'node:fs';
import { badInput, codeOf, messageOf, LullError } from './errors.js';
import { describeSize } from './units.js';

export const MAX_FILE_BYTES = 16_000_000;

/** Windows-1252 differs from Latin-1 in these 32 places, and Node 20's decoder treats the two as one. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return 'utf-8';
}

/** Decodes a file as an editor may have saved it: UTF-8 or UTF-16, with or without a mark, else Windows-1252. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lenient = new TextDecoder(encoding).decode(bytes);
    // Sound UTF-8 beside the broken bytes means damage, and a guess would garble the sound part. Whole words
    // of accented letters mean another alphabet's code page.
    const latin1 = Buffer.from(bytes).toString('latin1');
    if (
      encoding !== 'utf-8' ||
      bytes[0] === 0xef ||
      /[\u00a0-\ufffc]/.test(lenient) ||
      /[\xc0-\xff]{3}/.test(latin1)
    ) {
      const line = lenient.slice(0, lenient.indexOf('\ufffd')).split('\n').length;
      throw badInput(`${name}, line ${line}: not valid ${encoding.toUpperCase()}; save the file as UTF-8`);
    }
    text = latin1.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252.charAt(character.charCodeAt(0) - 0x80));
  }
  if (text.includes('\0')) throw badInput(`${name} is not a text file; save it as UTF-8`);
  // A trailing Ctrl-Z is how some Windows tools end a file.
  return text
    .replace(/\r+\n|\r/g, '\n')
    .replace(/^\ufeff+/, '')
    .replace(/\cZ$/, '');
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
