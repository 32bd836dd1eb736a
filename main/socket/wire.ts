import type { Socket } from 'node:net';
import { LullError, messageOf } from '../base/errors.js';
import type { ApiEvent, WireError } from '../contract/methods.js';
import type { Role } from '../contract/views.js';

/* The socket carries one JSON value a line. */

export const MAX_REQUEST_BYTES = 64_000_000;

export type ClientMessage = { id: number; method: string; params: unknown } | { subscribe: boolean };

export type ServerMessage =
  | { hello: Role; version?: string }
  | { id: number; result: unknown }
  | { id: number | null; error: WireError }
  | { event: ApiEvent }
  /** Every request that has no answer by now was not carried out, and may be sent to the next owner. */
  | { bye: true };

export function toWireError(error: unknown): WireError {
  if (error instanceof LullError)
    return { code: error.code, message: error.message, problems: error.problems };
  return { code: 'failed', message: messageOf(error), problems: [] };
}

export const fromWireError = ({ code, message, problems }: WireError): LullError =>
  new LullError(code, message, problems);

/** Messages sent in the same tick leave in one write. */
export function send(socket: Socket, message: ClientMessage | ServerMessage): void {
  if (!socket.writable) return;
  const line = `${JSON.stringify(message)}\n`;
  if (!socket.writableCorked) {
    socket.cork();
    process.nextTick(() => socket.uncork());
  }
  socket.write(line);
}

export function readLines(
  socket: Socket,
  onLine: (line: string) => void,
  limit?: { bytes: number; onExceeded(): void },
): void {
  let partial = '';
  socket.setEncoding('utf8');
  socket.on('data', (chunk: string) => {
    let begin = 0;
    for (let end = chunk.indexOf('\n'); end >= 0 && !socket.destroyed; end = chunk.indexOf('\n', begin)) {
      onLine(partial + chunk.slice(begin, end));
      partial = '';
      begin = end + 1;
    }
    partial += chunk.slice(begin);
    if (limit && partial.length > limit.bytes) {
      partial = '';
      limit.onExceeded();
    }
  });
}
