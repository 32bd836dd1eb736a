import fs from 'node:fs';
import path from 'node:path';
import { findFile } from '../programs.js';
import { ifPossible, wideText, win32 } from './win32.js';

const PLACES = [
  [-0x7ffffffe, String.raw`SYSTEM\CurrentControlSet\Control\Session Manager\Environment`], // HKEY_LOCAL_MACHINE
  [-0x7fffffff, 'Environment'], // HKEY_CURRENT_USER
] as const;
/** With this, a value's variables come back filled in. */
const AS_TEXT = 0x2;
const MAX_BYTES = 65_536;

function storedPath(hive: number, key: string): string {
  const value = Buffer.alloc(MAX_BYTES);
  const size = Buffer.from(Uint32Array.of(MAX_BYTES).buffer);
  const read = win32('advapi32', 'int RegGetValueW(intptr_t, str16, str16, uint, void *, void *, void *)');
  return read(hive, key, 'Path', AS_TEXT, null, value, size) === 0 ? wideText(value) : '';
}

/** An installer changes the PATH in the registry, which a program that is running never hears of. */
export function withNewFolders(search = ''): string {
  const stored = ifPossible(() => PLACES.map(([hive, key]) => storedPath(hive, key))) ?? [];
  const folders = [search, ...stored].flatMap((list) => list.split(';')).filter(Boolean);
  return [...new Map(folders.map((folder) => [folder.toLowerCase(), folder])).values()].join(';');
}

/** Where winget may make no link, a program keeps the name of its download, like `restic_0.18.1_windows_amd64.exe`. */
export const withoutVersion = (name: string): string => name.replace(/_[\d.]+_windows_[a-z\d]+/i, '');

function findDownload(name: string, folders: string[]): string | undefined {
  return folders
    .filter((folder) => /\\WinGet\\Packages\\/i.test(folder) && fs.existsSync(folder))
    .flatMap((folder) => fs.readdirSync(folder).map((file) => path.join(folder, file)))
    .find((file) => withoutVersion(path.basename(file)) === `${name}.exe`);
}

export function findProgram(name: string, search: string, cwd: string): string | undefined {
  const endings = /\.(com|exe|bat|cmd)$/i.test(name) ? [''] : ['.com', '.exe', '.bat', '.cmd'];
  return findFile(name, ['.', ...search.split(';')], cwd, endings) ?? findDownload(name, search.split(';'));
}
