import { createHash } from 'node:crypto';
import { logged } from '../../base/own-log.js';
import { type Keyring, runTool } from '../keyring.js';

const NOT_FOUND = 44;
/** `security -i` reads lines of 4096 bytes, and the value is in Base64. */
const MAX_BYTES = 2800;

/**
 * The macOS login keychain. Values are kept in Base64, which needs no quoting and reads back unchanged.
 * An item trusts only the program that made it, so a native module in place of `security` would ask the user for each.
 */
export function keychain(home: string, security = '/usr/bin/security'): Keyring {
  const service = `lull-${createHash('sha256').update(home).digest('hex').slice(0, 16)}`;
  const item = (name: string) => ['-s', service, '-a', name];

  async function ask(...args: string[]): Promise<string | undefined> {
    const { code, stdout, stderr } = await runTool(security, args);
    if (code === NOT_FOUND) return undefined;
    if (code !== 0) throw new Error(stderr || 'it is locked');
    return stdout;
  }

  async function get(name: string): Promise<string | undefined> {
    const encoded = await ask('find-generic-password', ...item(name), '-w');
    return encoded && Buffer.from(encoded, 'base64').toString();
  }

  return {
    name: 'macOS Keychain',
    isAvailable: () => ask('default-keychain').then(Boolean, logged('looking for a keychain', false)),
    get,
    async put(name, value) {
      const bytes = Buffer.from(value);
      if (bytes.length > MAX_BYTES) throw new Error(`it takes at most ${MAX_BYTES} bytes`);
      const line = ['add-generic-password', '-U', ...item(name), '-w', bytes.toString('base64')].join(' ');
      await runTool(security, ['-i'], `${line}\n`);
      // In this mode the exit code need not be that of the command.
      if ((await get(name)) !== value) throw new Error('it did not keep the value; it may be locked');
      return '';
    },
    remove: async (name) => void (await ask('delete-generic-password', ...item(name))),
  };
}
