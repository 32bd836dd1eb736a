import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';
import { type FileCalls, nodeFileCalls } from '../files.js';

const ATTR_BIT_MAP_COUNT = 5;
const ATTR_CMN_FLAGS = 0x40000;
const FSOPT_NOFOLLOW = 1;
const SF_DATALESS = 0x40000000;

type GetAttributes = (
  file: Buffer,
  wanted: Uint32Array,
  into: Uint32Array,
  size: number,
  how: number,
) => number;

let getattrlist: GetAttributes | undefined;

/** Node's `lstat` does not give a file's flags. */
function flagsOf(file: Buffer): number {
  getattrlist ??= (createRequire(import.meta.url)('koffi') as typeof Koffi)
    .load('/usr/lib/libSystem.B.dylib')
    .func('int getattrlist(void *, void *, void *, size_t, uint)') as GetAttributes;
  const wanted = Uint32Array.of(ATTR_BIT_MAP_COUNT, ATTR_CMN_FLAGS, 0, 0, 0, 0);
  // The answer begins with its length.
  const answer = new Uint32Array(2);
  return getattrlist(file, wanted, answer, answer.byteLength, FSOPT_NOFOLLOW) === 0 ? (answer[1] ?? 0) : 0;
}

export const darwinFileCalls = (readFlags = flagsOf): FileCalls => ({
  ...nodeFileCalls,
  isOnlyInCloud: (file, { size, blocks }) =>
    size > 0 && blocks === 0 && (readFlags(Buffer.from(`${file}\0`, 'latin1')) & SF_DATALESS) !== 0,
});
