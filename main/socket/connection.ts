import net from 'node:net';
import { LullError } from '../base/errors.js';
import { VERSION } from '../base/version.js';
import type { Api, ApiEvent, MethodName, Params, Result, WireError } from '../contract/methods.js';
import type { Role } from '../contract/views.js';
import { type ServerMessage, fromWireError, readLines, send } from './wire.js';

/** An owner that is busy with a large change greets late; one that is frozen never does. */
const GREETING_TIMEOUT_MS = 60_000;

/** Version 0.1.0 sent none. */
function adviceFor(version = '0.1.0'): string | undefined {
  // The usual case, which spares every command the 10 ms that loading a collation takes.
  if (version === VERSION) return undefined;
  if (version.localeCompare(VERSION, 'en', { numeric: true }) >= 0) return undefined;
  return `the Lull that is running is version ${version}, and this one is ${VERSION}: restart it to finish the update`;
}

interface Pending {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** One connection to the owner. It keeps the process alive only while a call or a subscription is open. */
export class Connection implements Api {
  role: Role = 'serve';
  /** What to tell the user, where the owner is an older Lull than this one. */
  outdated: string | undefined;
  readonly closed: Promise<void>;
  private readonly pending = new Map<number, Pending>();
  private readonly listeners = new Set<(event: ApiEvent) => void>();
  private lastId = 0;
  private dismissed = false;

  private constructor(private readonly socket: net.Socket) {
    socket.on('error', () => socket.destroy());
    this.closed = new Promise((resolve) => socket.once('close', () => resolve(this.rejectPending())));
  }

  /** Null where no owner listens. */
  static open(address: string): Promise<Connection | null> {
    return new Promise((resolve, reject) => {
      const socket = net.connect(address);
      const connection = new Connection(socket);
      const timer = setTimeout(() => {
        reject(new LullError('failed', 'Lull is running but does not answer; quit it and start it again'));
        socket.destroy();
      }, GREETING_TIMEOUT_MS);
      const settle = (result: Connection | null) => {
        clearTimeout(timer);
        resolve(result);
      };
      void connection.closed.then(() => settle(null));
      readLines(socket, (line) => {
        const message = JSON.parse(line) as ServerMessage;
        if (!('hello' in message)) return connection.receive(message);
        connection.role = message.hello;
        connection.outdated = adviceFor(message.version);
        connection.holdProcess();
        settle(connection);
      });
    });
  }

  get isOpen(): boolean {
    return !this.dismissed && this.socket.writable;
  }

  call<M extends MethodName>(method: M, params: Params<M>): Promise<Result<M>> {
    if (!this.isOpen) return Promise.reject(new LullError('no-owner', 'Lull has stopped'));
    return new Promise((resolve, reject) => {
      const id = ++this.lastId;
      send(this.socket, { id, method, params });
      this.pending.set(id, { resolve, reject });
      if (this.pending.size === 1) this.holdProcess();
    });
  }

  subscribe(listener: (event: ApiEvent) => void): () => void {
    if (!this.listeners.size) send(this.socket, { subscribe: true });
    this.listeners.add(listener);
    this.holdProcess();
    return () => {
      this.listeners.delete(listener);
      if (!this.listeners.size) send(this.socket, { subscribe: false });
      this.holdProcess();
    };
  }

  close(): void {
    this.socket.destroy();
  }

  /** An older owner refuses what it does not know yet. */
  private withAdvice(error: WireError): WireError {
    return this.outdated ? { ...error, message: `${error.message} (${this.outdated})` } : error;
  }

  private holdProcess(): void {
    if (this.pending.size || this.listeners.size) this.socket.ref();
    else this.socket.unref();
  }

  private receive(message: Exclude<ServerMessage, { hello: Role }>): void {
    if ('event' in message) {
      for (const listener of this.listeners) listener(message.event);
    } else if ('bye' in message) {
      this.dismissed = true;
      this.socket.destroy();
    } else if (message.id === null) {
      if ('error' in message) this.rejectPending(fromWireError(message.error));
    } else {
      const pending = this.pending.get(message.id);
      this.pending.delete(message.id);
      if ('error' in message) pending?.reject(fromWireError(this.withAdvice(message.error)));
      else pending?.resolve(message.result);
      if (!this.pending.size) this.holdProcess();
    }
  }

  private rejectPending(cause?: Error): void {
    const error =
      cause ??
      (this.dismissed
        ? new LullError('no-owner', 'Lull has stopped')
        : new LullError(
            'failed',
            'Lull stopped before it answered; the request may or may not have been carried out',
          ));
    for (const pending of this.pending.values()) pending.reject(error);
    this.pending.clear();
  }
}
