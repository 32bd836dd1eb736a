import path from 'node:path';

/** By its full path: Windows would look in the current folder first, and Git's tools shadow some names. */
export const windowsTool = (...parts: string[]): string =>
  path.win32.join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', ...parts);

/** Windows PowerShell 5.1, since later ones cannot load WinRT. */
export const POWERSHELL = windowsTool('WindowsPowerShell', 'v1.0', 'powershell.exe');

/** Encoding the script spares it all quoting. */
export const powershell = (script: string): string[] => [
  POWERSHELL,
  ...['-NoProfile', '-NonInteractive', '-EncodedCommand'],
  Buffer.from(`[Console]::OutputEncoding = [Text.Encoding]::UTF8\n${script}`, 'utf16le').toString('base64'),
];
