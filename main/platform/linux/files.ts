import fs from 'node:fs';
import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';
import { logError } from '../../base/own-log.js';
import { type FileCalls, type FileFacts, lstatOf, nativeOf, nodeFileCalls } from '../files.js';

/* Node's `lstat` costs several times what the kernel's part does, and Node has neither `syncfs` nor `fallocate`. */

const AT_SYMLINK_NOFOLLOW = 0x100;
const STATX_BASIC_STATS = 0x7ff;
/** FALLOC_FL_KEEP_SIZE with FALLOC_FL_PUNCH_HOLE. */
const PUNCH_HOLE = 3;
const ENOENT = 2;
const LONGEST_NAME = 4096;
/** By their `statfs` types: ext4, XFS, Btrfs, F2FS and tmpfs. Others, such as FUSE, may not pass a `syncfs` on. */
const FLUSHES_WHOLE = new Set([0xef53, 0x58465342, 0x9123683e, 0xf2f52010, 0x01021994]);

function bind(koffi: typeof Koffi): FileCalls {
  const library = koffi.load(null);
  const statx = library.func('int statx(int, uintptr_t, int, uint, uintptr_t)') as (
    ...args: unknown[]
  ) => number;
  const syncfs = library.func('int syncfs(int)') as (file: number) => number;
  const fallocate = library.func('int fallocate64(int, int, int64, int64)') as (...args: number[]) => number;
  const name = Buffer.alloc(LONGEST_NAME + 1);
  // `struct statx` is laid out alike on every processor.
  const words = new Uint32Array(64);
  // Koffi passes a number far quicker than a buffer. Memory of this size does not move.
  const nameAt = Number(koffi.address(name));
  const wordsAt = Number(koffi.address(words));
  const long = (index: number) => (words[index] ?? 0) + ((words[index + 1] ?? 0) | 0) * 2 ** 32;
  const time = (index: number) => long(index) * 1000 + (words[index + 2] ?? 0) / 1e6;
  const facts = (): FileFacts => ({
    mode: (words[7] ?? 0) & 0xffff,
    size: long(10),
    blocks: long(12),
    ctimeMs: time(24),
    mtimeMs: time(28),
  });
  return {
    open(folder) {
      const file = fs.openSync(nativeOf(folder), fs.constants.O_DIRECTORY);
      return {
        lstat(entry) {
          const length = Math.min(entry.length, LONGEST_NAME);
          for (let at = 0; at < length; at++) name[at] = entry.charCodeAt(at);
          name[length] = 0;
          if (statx(file, nameAt, AT_SYMLINK_NOFOLLOW, STATX_BASIC_STATS, wordsAt) === 0) return facts();
          // For any other error, Node has the words.
          return koffi.errno() === ENOENT ? undefined : lstatOf(`${folder}/${entry}`);
        },
        close: () => fs.closeSync(file),
      };
    },
    flushDisk(folder) {
      if (!FLUSHES_WHOLE.has(fs.statfsSync(nativeOf(folder)).type)) return false;
      const file = fs.openSync(nativeOf(folder), 'r');
      const isFlushed = syncfs(file) === 0;
      fs.closeSync(file);
      return isFlushed;
    },
    // On a disk without holes the zeros stay.
    punchHole: (file, start, length) => void fallocate(file, PUNCH_HOLE, start, length),
  };
}

export function linuxFileCalls(): FileCalls {
  try {
    return bind(createRequire(import.meta.url)('koffi') as typeof Koffi);
  } catch (error) {
    logError("loading the C library's file calls", error);
    return nodeFileCalls;
  }
}
