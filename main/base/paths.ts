import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { LullError, messageOf } from './errors.js';

export interface Paths {
  home: string;
  store: string;
  lock: string;
  logs: string;
  /** Files that live only as long as a run or a notification. */
  scratch: string;
}

/** `sun_path` holds 104 bytes on macOS, and 108 on Linux. */
const MAX_SOCKET_PATH = 100;

// Loading `node:crypto` costs every command a few milliseconds, and few need it.
const crypto = () => createRequire(import.meta.url)('node:crypto') as typeof import('node:crypto');

function defaultHome(): string {
  if (process.platform === 'win32') return path.join(process.env.LOCALAPPDATA ?? os.homedir(), 'Lull');
  if (process.platform === 'darwin') return path.join(os.homedir(), 'Library', 'Application Support', 'Lull');
  return path.join(process.env.XDG_DATA_HOME || path.join(os.homedir(), '.local', 'share'), 'lull');
}

export function resolvePaths(folder = process.env.LULL_HOME || defaultHome()): Paths {
  const home = path.resolve(folder);
  const inside = (name: string) => path.join(home, name);
  return {
    home,
    store: inside('lull.db'),
    lock: inside('owner.lock'),
    logs: inside('logs'),
    scratch: inside('scratch'),
  };
}

export function makeHome({ home }: Paths): void {
  try {
    fs.mkdirSync(home, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new LullError('failed', `cannot make Lull's folder ${home}: ${messageOf(error)}`);
  }
}

export const expandHome = (file: string): string => file.replace(/^~(?=$|[\\/])/, () => os.homedir());

/** A job's path as the OS needs it: `~` expanded, and a relative one counted from `cwd` or the home folder. */
export const resolveUserPath = (file: string, cwd = '~'): string =>
  path.resolve(os.homedir(), expandHome(cwd), expandHome(file));

/** A file or folder of the package, such as `dist/cli.cjs` or `resources`. */
export function packagePath(...parts: string[]): string {
  let folder = path.dirname(fileURLToPath(import.meta.url));
  while (!fs.existsSync(path.join(folder, 'package.json')) && folder !== path.dirname(folder))
    folder = path.dirname(folder);
  return path.join(folder, ...parts);
}

/**
 * The socket is in Lull's folder. Where it cannot be (Windows; a path too long for a socket), the owner takes an
 * address that nobody else can guess and claim first, and leaves it in this file.
 */
const addressFile = ({ home }: Paths): string => path.join(home, 'address');

function socketInHome({ home }: Paths): string | null {
  const socket = path.join(home, 'lull.sock');
  return process.platform !== 'win32' && Buffer.byteLength(socket) <= MAX_SOCKET_PATH ? socket : null;
}

/** Where an owner may be listening; null where none can be. */
export function socketAddress(paths: Paths): string | null {
  try {
    const address = socketInHome(paths) ?? fs.readFileSync(addressFile(paths), 'utf8');
    return process.platform === 'win32' || fs.statSync(address).uid === fs.statSync(paths.store).uid
      ? address
      : null;
  } catch {
    return null;
  }
}

/** For the owner: an address to listen on, and how to clean up after it. */
export function claimSocketAddress(paths: Paths): { address: string; release(): void } {
  const inHome = socketInHome(paths);
  if (inHome) return { address: inHome, release: () => undefined };
  const folder = process.platform === 'win32' ? null : fs.mkdtempSync('/tmp/lull-');
  const address = folder ? path.join(folder, 'lull.sock') : `\\\\.\\pipe\\lull-${crypto().randomUUID()}`;
  fs.writeFileSync(addressFile(paths), address, { mode: 0o600 });
  return {
    address,
    release() {
      fs.rmSync(addressFile(paths), { force: true });
      if (folder) fs.rmSync(folder, { recursive: true, force: true });
    },
  };
}
