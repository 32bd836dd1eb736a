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

export interface Claim {
  address: string;
  /**
   * Where to listen first. Closing a socket removes the name that it was made under, which by then may be a
   * successor's. So it is made under this one, and renamed.
   */
  draft?: string;
  /** Leaves the address where clients look for it, and gives the file that they find there. */
  publish(): string;
  release(): void;
}

/** For the owner: an address to listen on, and how to clean up after it. A socket file that is there is stale. */
export function claimSocketAddress(paths: Paths, sockets: Sockets): Claim {
  const address = socketFile(paths);
  fs.rmSync(address, { force: true });
  if (sockets.fits(address)) {
    const draft = path.join(paths.home, `.s${process.pid.toString(36)}`);
    fs.rmSync(draft, { force: true });
    const publish = () => {
      fs.renameSync(draft, address);
      return address;
    };
    return { address, draft, publish, release: () => undefined };
  }
  const reserved = sockets.reserve();
  const publish = () => {
    fs.writeFileSync(addressFile(paths), reserved.address, { mode: 0o600 });
    return addressFile(paths);
  };
  return { ...reserved, publish };
}
