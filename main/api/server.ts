import net from 'node:net';
import { VERSION } from '../base/version.js';
import type { Api } from '../contract/methods.js';
import type { Role } from '../contract/views.js';
import { ClientLink } from './client-link.js';
import { send } from './wire.js';

export interface Server {
  /** Answers the requests under way, and turns the rest away. */
  close(): Promise<void>;
}

/** Serves `api` on a local socket. */
export async function serve(api: Api, address: string, role: Role): Promise<Server> {
  const links = new Set<ClientLink>();
  const server = net.createServer((socket) => {
    const link = new ClientLink(socket, api);
    links.add(link);
    socket.on('close', () => links.delete(link));
    send(socket, { hello: role, version: VERSION });
  });
  await new Promise<void>((resolve, reject) => {
    // The socket is made within this call. A chmod afterwards would leave a moment in which others could connect.
    const mask = process.umask(0o177);
    try {
      server.on('error', reject).listen(address, resolve);
    } finally {
      process.umask(mask);
    }
  });

  let closing: Promise<void> | undefined;
  const close = async () => {
    server.close();
    await Promise.all([...links].map((link) => link.dismiss()));
  };
  return { close: () => (closing ??= close()) };
}
