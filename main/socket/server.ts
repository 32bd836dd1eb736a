import fs from 'node:fs';
import net from 'node:net';
import { identityAt } from '../base/paths.js';
import { VERSION } from '../base/version.js';
import type { Api } from '../contract/methods.js';
import type { Role } from '../contract/views.js';
import type { Claim } from './address.js';
import { ServedClient } from './served-client.js';
import { send } from './wire.js';

export interface Server {
  /** Answers the requests under way, and turns the rest away. */
  close(): Promise<void>;
  /** Whether clients can no longer find it. */
  isCutOff(): boolean;
}

/** Serves `api` on a local socket. */
export async function serve(api: Api, claim: Claim, role: Role): Promise<Server> {
  const clients = new Set<ServedClient>();
  const server = net.createServer((socket) => {
    const client = new ServedClient(socket, api);
    clients.add(client);
    socket.on('close', () => clients.delete(client));
    send(socket, { hello: role, version: VERSION });
  });
  await new Promise<void>((resolve, reject) => {
    // The socket is made within this call. A chmod afterwards would leave a moment in which others could connect.
    const mask = process.umask(0o177);
    try {
      server.on('error', reject).listen(claim.draft ?? claim.address, resolve);
    } finally {
      process.umask(mask);
    }
  });

  const file = claim.publish();
  const stamp = () => `${identityAt(file)} ${fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs}`;
  const published = stamp();
  let closing: Promise<void> | undefined;
  const close = async () => {
    if (stamp() === published) fs.rmSync(file, { force: true });
    server.close();
    await Promise.all([...clients].map((client) => client.dismiss()));
  };
  return { close: () => (closing ??= close()), isCutOff: () => !closing && stamp() !== published };
}
