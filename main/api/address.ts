import fs from 'node:fs';
import path from 'node:path';
import type { Paths } from '../base/paths.js';
import type { Sockets } from '../platform/platform.js';

/**
 * The socket is in Lull's folder. Where it cannot be (Windows; a path too long for a socket), the owner takes another
 * address, and leaves it in this file.
 */
const addressFile = ({ home }: Paths): string => path.join(home, 'address');
const socketFile = ({ home }: Paths): string => path.join(home, 'lull.sock');

/** Where an owner may be listening; null where none can be. */
export function socketAddress(paths: Paths, sockets: Sockets): string | null {
  try {
    const address = sockets.fits(socketFile(paths))
      ? socketFile(paths)
      : fs.readFileSync(addressFile(paths), 'utf8');
    return sockets.sharesOwner(address, paths.store) ? address : null;
  } catch {
    return null;
  }
}

/** For the owner: an address to listen on, and how to clean up after it. A socket file that is there is stale. */
export function claimSocketAddress(paths: Paths, sockets: Sockets): ReturnType<Sockets['reserve']> {
  fs.rmSync(socketFile(paths), { force: true });
  if (sockets.fits(socketFile(paths))) return { address: socketFile(paths), release: () => undefined };
  const reserved = sockets.reserve();
  fs.writeFileSync(addressFile(paths), reserved.address, { mode: 0o600 });
  return {
    address: reserved.address,
    release() {
      fs.rmSync(addressFile(paths), { force: true });
      reserved.release();
    },
  };
}
