import type { EventEmitter } from 'node:events';
import net from 'node:net';
import dbusNative from '@homebridge/dbus-native';

/* A small promise-shaped face on the D-Bus library, whose own types cover little of it. */

export interface Call {
  destination: string;
  path: string;
  interface: string;
  member: string;
  signature?: string;
  body?: unknown[];
}

export interface Signal {
  path: string;
  interface: string;
  member: string;
  body: unknown[];
}

interface NativeBus {
  connection: EventEmitter;
  invoke(
    call: Call,
    callback: (error: { name?: string; message?: string } | null, ...values: unknown[]) => void,
  ): void;
}

const { createClient } = dbusNative as unknown as {
  createClient: (options: { stream: net.Socket }) => NativeBus;
};

const SIGNAL_MESSAGE = 4;
const CALL_TIMEOUT_MS = 4000;
const DAEMON = {
  destination: 'org.freedesktop.DBus',
  path: '/org/freedesktop/DBus',
  interface: 'org.freedesktop.DBus',
};

function socketOf(kind: 'system' | 'session', env: NodeJS.ProcessEnv): string {
  const { DBUS_SYSTEM_BUS_ADDRESS, DBUS_SESSION_BUS_ADDRESS, XDG_RUNTIME_DIR } = env;
  const address = (kind === 'system' ? DBUS_SYSTEM_BUS_ADDRESS : DBUS_SESSION_BUS_ADDRESS) ?? '';
  const [, style, name] = /unix:(?:[^;]*,)?(path|abstract)=([^,;]+)/.exec(address) ?? [];
  if (name) return (style === 'abstract' ? '\0' : '') + decodeURIComponent(name);
  return kind === 'system'
    ? '/run/dbus/system_bus_socket'
    : `${XDG_RUNTIME_DIR ?? `/run/user/${process.getuid?.()}`}/bus`;
}

/** The library gives a variant as `[signature, [value]]`. */
export const unwrap = (variant: unknown): unknown => (variant as [unknown, unknown[]])[1][0];

/** Reads an `a{sv}`. */
export const dictionary = (entries: unknown): Record<string, unknown> =>
  Object.fromEntries((entries as [string, unknown][]).map(([name, variant]) => [name, unwrap(variant)]));

/** One bus. It connects at the first call, and again at the next one after the bus has gone. */
export class Bus {
  private link: { native: NativeBus; socket: net.Socket } | undefined;
  private readonly rules: string[] = [];
  private readonly signalListeners: ((signal: Signal) => void)[] = [];
  private readonly lossListeners: (() => void)[] = [];
  private readonly pending = new Set<(error: Error) => void>();
  private closed = false;

  constructor(
    private readonly kind: 'system' | 'session',
    private readonly env = process.env,
  ) {}

  /** `timeoutMs` is for calls that wait on a person, such as unlocking a keyring. */
  call(call: Call, timeoutMs = CALL_TIMEOUT_MS): Promise<unknown[]> {
    if (this.closed) return Promise.reject(new Error('the bus is closed'));
    const { native } = this.link ?? this.connect();
    return new Promise((resolve, reject) => {
      const done = () => {
        clearTimeout(timer);
        this.pending.delete(fail);
      };
      const fail = (error: Error) => {
        done();
        reject(error);
      };
      const timer = setTimeout(() => fail(new Error(`${call.destination} does not answer`)), timeoutMs);
      this.pending.add(fail);
      native.invoke({ ...call }, (error, ...values) => {
        if (error) return fail(new Error(error.message || error.name));
        done();
        resolve(values);
      });
    });
  }

  async properties(destination: string, path: string, owner: string): Promise<Record<string, unknown>> {
    const call = { destination, path, interface: 'org.freedesktop.DBus.Properties', member: 'GetAll' };
    return dictionary((await this.call({ ...call, signature: 's', body: [owner] }))[0]);
  }

  async hasOwner(name: string): Promise<boolean> {
    return (await this.call({ ...DAEMON, member: 'NameHasOwner', signature: 's', body: [name] }))[0] === true;
  }

  /** Signals of `owner` from `sender`, at or under `path`. */
  onSignal(
    match: { sender: string; path: string; interface: string },
    listener: (signal: Signal) => void,
  ): void {
    this.addRule(
      `type='signal',sender='${match.sender}',path_namespace='${match.path}',interface='${match.interface}'`,
    );
    this.signalListeners.push((signal) => {
      if (signal.interface === match.interface && `${signal.path}/`.startsWith(`${match.path}/`))
        listener(signal);
    });
  }

  /** The service has started or stopped, or the bus itself has gone. */
  onOwnerChange(name: string, listener: () => void): void {
    this.addRule(`type='signal',sender='${DAEMON.destination}',member='NameOwnerChanged',arg0='${name}'`);
    this.signalListeners.push(
      ({ member, body }) => member === 'NameOwnerChanged' && body[0] === name && listener(),
    );
    this.lossListeners.push(listener);
  }

  close(): void {
    this.closed = true;
    this.link?.socket.destroy();
  }

  private addRule(rule: string): void {
    this.rules.push(rule);
    if (this.link) this.sendRule(this.link.native, rule);
  }

  private sendRule(native: NativeBus, rule: string): void {
    native.invoke({ ...DAEMON, member: 'AddMatch', signature: 's', body: [rule] }, () => undefined);
  }

  private connect(): NonNullable<Bus['link']> {
    // A call's timer keeps the process alive while it must be; an idle bus does not.
    const socket = net.connect(socketOf(this.kind, this.env)).unref();
    const native = createClient({ stream: socket });
    let wasUp = false;
    native.connection.on('connect', () => (wasUp = true));
    native.connection.on('error', () => socket.destroy());
    native.connection.on('message', (message: Signal & { type: number }) => {
      if (message.type === SIGNAL_MESSAGE) for (const listener of this.signalListeners) listener(message);
    });
    socket.on('close', () => {
      this.link = undefined;
      for (const fail of this.pending) fail(new Error(`there is no ${this.kind} bus`));
      if (wasUp && !this.closed) for (const listener of this.lossListeners) listener();
    });
    for (const rule of this.rules) this.sendRule(native, rule);
    return (this.link = { native, socket });
  }
}
