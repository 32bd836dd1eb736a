import path from 'node:path';
import { type FileCalls, nodeFileCalls, textOf } from '../files.js';
import { kernel32 } from './win32.js';

const RECALL_ON_DATA_ACCESS = 0x400000;
const HIDDEN_AND_SYSTEM = 0x2 | 0x4;
const INVALID_FILE_ATTRIBUTES = 0xffffffff;

const LOCAL = String.raw`\\AppData\\Local\\`;
const SYSTEM_FILE = new RegExp(
  [
    // The registry, and the apps' own parts of it.
    String.raw`\\(ntuser|usrclass)\.dat(\.log\d?|\{[^\\]*)?`,
    String.raw`${LOCAL}Packages\\[^\\]+\\(Settings|AC|TempState|SystemAppData\\Helium)`,
    String.raw`${LOCAL}Microsoft\\(WindowsApps|Windows\\(WebCache|WebCacheLock\.dat|Notifications|Explorer))`,
    String.raw`${LOCAL}(Comms\\UnistoreDB|ConnectedDevicesPlatform|D3DSCache)`,
    // Empty files, with which browsers lock their profiles.
    String.raw`\\AppData\\.*\\(LOCK|lockfile|parent\.lock)`,
    String.raw`^[a-z]:\\+(System Volume Information|(pagefile|swapfile|hiberfil)\.sys|DumpStack\.log\.tmp)`,
  ]
    .map((pattern) => `${pattern}$`)
    .join('|'),
  'i',
);

const attributesOf = (file: string): number =>
  kernel32('uint32 GetFileAttributesW(str16)')(path.toNamespacedPath(file));

export const windowsFileCalls = (readAttributes = attributesOf): FileCalls => ({
  ...nodeFileCalls,
  isSystemFile: (file) => SYSTEM_FILE.test(file),
  // Such as "My Pictures" in Documents.
  isSystemLink(file) {
    const attributes = readAttributes(textOf(file));
    return attributes !== INVALID_FILE_ATTRIBUTES && (attributes & HIDDEN_AND_SYSTEM) === HIDDEN_AND_SYSTEM;
  },
  isOnlyInCloud(file, { size, blocks }) {
    // Only one that takes less room than its size can be.
    const attributes = blocks * 512 < size ? readAttributes(textOf(file)) : 0;
    return attributes !== INVALID_FILE_ATTRIBUTES && (attributes & RECALL_ON_DATA_ACCESS) !== 0;
  },
});
