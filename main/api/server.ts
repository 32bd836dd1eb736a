import fs from 'node:fs';
import net from 'node:net';
import { isObject } from '../engine/data.js';
import { badInput } from '../engine/errors.js';
import { describeSize } from '../engine/units.js';
import type { Api } from './contract.js';
import type { Role } from './views.js';
import { MAX_REQUEST_BYTES, readLines, send, toWireError } from './wire.js';

/** A client that has left this much unread gets no more events, and none of its requests are read, until it catches up. */
const MAX_BACKLOG_BYTES = 4_000_000;
const FAREWELL_MS = 1000;

export interface Server {
  /** Answers the requests under way, and turns the rest away. */
  close(): Promise<void>;
}

/** Serves `api` on a local socket. The caller owns the store, so a socket file that is there is stale. */
export async function serve(api: Api, address: string, role: Role): Promise<Server> {
  const sockets = new Set<net.Socket>();
  const underWay = new Set<Promise<void>>();
  let closing = false;
  // Loaded at the first request: a `run-due` with nothing to do never gets one.
  let checker: Promise<typeof import('./params.js')> | undefined;

  async function answer(socket: net.Socket, id: number, method: unknown, params: unknown): Promise<void> {
    try {
      const call = (await (checker ??= import('./params.js'))).checkCall(method, params);
      send(socket, { id, result: await api.call(call.method, call.params) });
    } catch (error) {
      send(socket, { id, error: toWireError(error) });
    }
    if (socket.writableLength > MAX_BACKLOG_BYTES) socket.pause();
  }

  function welcome(socket: net.Socket): void {
    let unsubscribe: (() => void) | undefined;
    let missedEvents = false;
    const hangUp = (why: string) => {
      socket.removeAllListeners('data');
      send(socket, { id: null, error: toWireError(badInput(why)) });
      dismiss(socket);
    };
    const onLine = (line: string) => {
      if (closing || socket.writableEnded) return;
      const message = parseOrNull(line);
      if (isObject(message) && typeof message.subscribe === 'boolean') {
        unsubscribe?.();
        unsubscribe = !message.subscribe
          ? undefined
          : api.subscribe((event) => {
              if (socket.writableLength > MAX_BACKLOG_BYTES) missedEvents = true;
              else send(socket, { event });
            });
      } else if (isObject(message) && typeof message.id === 'number') {
        const pending = answer(socket, message.id, message.method, message.params).finally(() =>
          underWay.delete(pending),
        );
        underWay.add(pending);
      } else {
        hangUp('a request is one line of JSON, with id, method and params');
      }
    };
    sockets.add(socket);
    socket.on('error', () => socket.destroy());
    socket.on('drain', () => {
      if (missedEvents) send(socket, { event: { type: 'reset' } });
      missedEvents = false;
      socket.resume();
    });
    socket.on('close', () => {
      unsubscribe?.();
      sockets.delete(socket);
    });
    const tooLarge = () => hangUp(`a request may be at most ${describeSize(MAX_REQUEST_BYTES)}`);
    readLines(socket, onLine, { bytes: MAX_REQUEST_BYTES, onExceeded: tooLarge });
    send(socket, { hello: role });
  }

  const server = net.createServer(welcome);
  if (process.platform !== 'win32') fs.rmSync(address, { force: true });
  await new Promise<void>((resolve, reject) => server.on('error', reject).listen(address, resolve));
  if (process.platform !== 'win32') fs.chmodSync(address, 0o600);

  return {
    async close() {
      if (closing) return;
      closing = true;
      server.close();
      await Promise.all(underWay);
      await Promise.all(
        [...sockets].map((socket) => {
          send(socket, { bye: true });
          dismiss(socket);
          return new Promise((resolve) => socket.once('close', resolve));
        }),
      );
    },
  };
}

/** Lets the client read what it was sent and hang up, but does not wait long for one that has stalled. */
function dismiss(socket: net.Socket): void {
  socket.end();
  socket.resume();
  const timer = setTimeout(() => socket.destroy(), FAREWELL_MS);
  socket.once('close', () => clearTimeout(timer));
}

function parseOrNull(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return null;
  }
}
