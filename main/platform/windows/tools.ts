import path from 'node:path';

/** By its full path: Windows would look in the current folder first, and Git's tools shadow some names. */
export const windowsTool = (...parts: string[]): string =>
  path.win32.join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', ...parts);

/** Windows PowerShell 5.1, since later ones cannot load WinRT. */
export const POWERSHELL = windowsTool('WindowsPowerShell', 'v1.0', 'powershell.exe');

export const POWERSHELL_IN_UTF8 = '[Console]::OutputEncoding = [Text.Encoding]::UTF8';

/** Else an error would come as XML. */
const PLAIN_ERRORS = 'trap { [Console]::Error.WriteLine("$_"); exit 1 }';

/** Encoding the script spares it all quoting. */
export const powershell = (script: string): string[] => [
  POWERSHELL,
  ...['-NoProfile', '-NonInteractive', '-EncodedCommand'],
  Buffer.from(`${POWERSHELL_IN_UTF8}\n${PLAIN_ERRORS}\n${script}`, 'utf16le').toString('base64'),
];
