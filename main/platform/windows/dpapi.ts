import { logged } from '../../base/own-log.js';
import { type Keyring, runTool } from '../keyring.js';
import { POWERSHELL } from './tools.js';

/** Windows encrypts a value for the user's account. The receipt is the encrypted value. */
export function dpapi(powershell = POWERSHELL): Keyring {
  async function convert(method: 'Protect' | 'Unprotect', base64: string): Promise<string> {
    const script = [
      "$ErrorActionPreference = 'Stop'",
      'Add-Type -AssemblyName System.Security',
      '$bytes = [Convert]::FromBase64String([Console]::In.ReadToEnd())',
      `[Console]::Out.Write([Convert]::ToBase64String([Security.Cryptography.ProtectedData]::${method}($bytes, $null, 'CurrentUser')))`,
    ].join('; ');
    const args = ['-NoProfile', '-NonInteractive', '-Command', script];
    const { code, stdout, stderr } = await runTool(powershell, args, base64);
    if (code !== 0 || !stdout) throw new Error(stderr.split(/\r?\n/)[0] || 'PowerShell gave no answer');
    return stdout;
  }

  let available: Promise<boolean> | undefined;
  return {
    name: 'Windows DPAPI',
    isAvailable: () =>
      (available ??= convert('Protect', 'AA==').then(Boolean, logged('trying DPAPI', false))),
    put: (_name, value) => convert('Protect', Buffer.from(value).toString('base64')),
    get: async (_name, receipt) => Buffer.from(await convert('Unprotect', receipt), 'base64').toString(),
    remove: () => Promise.resolve(),
  };
}
