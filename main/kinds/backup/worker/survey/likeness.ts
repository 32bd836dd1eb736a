import path from 'node:path';
import type { Node } from '../trees/store.js';
import type { Zone } from './zones.js';

/* What a survey's samples say of one file beside another. A snapshot's listing has no samples. */

const COMPRESSED = /\.(gz|bz2|xz|zst)$/i;
const CONVERTED =
  /\.(jpe?g|png|webp|avif|jxl|tiff?|dng|mp3|m4a|opus|ogg|flac|mp4|mkv|webm|pdf|docx|odt|xlsx|md)$/i;

function isText(word = 0): boolean {
  const bytes = [24, 16, 8, 0].map((shift) => (word >>> shift) & 0xff);
  return bytes.every((byte) => (byte >= 0x20 && byte < 0x7f) || (byte >= 0x09 && byte <= 0x0d));
}

export const headOf = ({ sample }: Node): number | undefined => sample?.[0];
const tailOf = ({ sample }: Node): number | undefined => sample?.[2];
export const beginsAsText = (file: Node): boolean => isText(headOf(file));
export const endsAsText = (file: Node): boolean => isText(tailOf(file));
export const contentOf = ({ sample }: Node): string | null => sample?.slice(0, 3).join() ?? null;
export const stemOf = ({ name }: Node): string => path.posix.parse(name).name;

/** The first two bytes of a zip (as office documents are), a JPEG, a PNG and an old office document. */
const SIGNATURES = [0x504b, 0xffd8, 0x8950, 0xd0cf];

export const isOfKnownSort = (file: Node): boolean =>
  beginsAsText(file) || SIGNATURES.includes((headOf(file) ?? 0) >>> 16);

/** A program that edits a file leaves its beginning, which says what sort it is, or puts something in front of it. */
export function isRewritten(old: Node, now: Node, zone: Zone): boolean {
  if (!now.sample) return false;
  if (zone === 'checkout') return beginsAsText(old) && !beginsAsText(now);
  if (!old.sample) {
    const differs =
      old.name !== now.name || old.size !== now.size || Math.abs(old.modified - now.modified) > 1;
    return differs && !beginsAsText(now);
  }
  const hasPrefix = now.size > old.size && tailOf(old) === tailOf(now);
  return old.size > 0 && headOf(old) !== headOf(now) && !hasPrefix;
}

/** `a.csv` has become `a.csv.gz`, or `a.heic` has become `a.jpg`. */
export function isConverted(old: Node, now: Node | undefined): boolean {
  if (!now?.size) return false;
  return (stemOf(now) === old.name ? COMPRESSED : CONVERTED).test(now.name);
}
