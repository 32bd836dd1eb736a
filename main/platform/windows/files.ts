import path from 'node:path';
import { type FileCalls, nodeFileCalls, textOf } from '../files.js';
import { kernel32 } from './win32.js';

const RECALL_ON_DATA_ACCESS = 0x400000;
const INVALID_FILE_ATTRIBUTES = 0xffffffff;

const attributesOf = (file: string): number =>
  kernel32('uint32 GetFileAttributesW(str16)')(path.toNamespacedPath(file));

export const windowsFileCalls = (readAttributes = attributesOf): FileCalls => ({
  ...nodeFileCalls,
  isOnlyInCloud(file, { size, blocks }) {
    // Only one that takes less room than its size can be.
    const attributes = blocks * 512 < size ? readAttributes(textOf(file)) : 0;
    return attributes !== INVALID_FILE_ATTRIBUTES && (attributes & RECALL_ON_DATA_ACCESS) !== 0;
  },
});
