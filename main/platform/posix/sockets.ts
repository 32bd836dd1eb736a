import fs from 'node:fs';
import path from 'node:path';
import type { Sockets } from '../platform.js';

/** `sun_path` holds 104 bytes on macOS, and 108 on Linux. */
const MAX_SOCKET_PATH = 100;

export const unixSockets: Sockets = {
  fits: (file) => Buffer.byteLength(file) <= MAX_SOCKET_PATH,
  reserve() {
    const folder = fs.mkdtempSync('/tmp/lull-');
    return {
      address: path.join(folder, 'lull.sock'),
      release: () => fs.rmSync(folder, { recursive: true, force: true }),
    };
  },
  sharesOwner: (address, file) => fs.statSync(address).uid === fs.statSync(file).uid,
};
