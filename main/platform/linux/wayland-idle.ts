import net from 'node:net';
import { logged } from '../../base/own-log.js';
import { SECOND } from '../../base/units.js';

/*
 * Asks a Wayland compositor to tell when input stops and starts. That takes five messages and passes no file, so it is
 * spoken here directly. A message is its object, its size and opcode, and 32-bit words.
 */

/** A pause this long is the shortest that the compositor reports. */
const GRAIN = 2 * SECOND;
const ANSWER_MS = SECOND;
const DISPLAY = 1;
const REGISTRY = 2;
const LISTED = 3;
const SEAT = 4;
const NOTIFIER = 5;
const NOTIFICATION = 6;
const SYNC = 0;
const GET_REGISTRY = 1;
const BIND = 0;
const GLOBAL = 0;
const IDLED = 0;

/** The standard protocol, and the one of KDE and wlroots that it came from. Their events are alike. */
const PROTOCOLS = [
  { name: 'ext_idle_notifier_v1', opcode: 1, words: [NOTIFICATION, GRAIN, SEAT] },
  { name: 'org_kde_kwin_idle', opcode: 0, words: [NOTIFICATION, SEAT, GRAIN] },
];

const wordsOf = (...words: number[]): Buffer => Buffer.from(Uint32Array.from(words).buffer);

function message(object: number, opcode: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  return Buffer.concat([wordsOf(object, ((body.length + 8) << 16) | opcode), body]);
}

function bind(global: number, name: string, id: number): Buffer {
  const text = Buffer.alloc(Math.ceil((name.length + 1) / 4) * 4);
  text.write(name);
  return message(REGISTRY, BIND, wordsOf(global, name.length + 1), text, wordsOf(1, id));
}

/** One connection. It counts from its own start: the compositor does not say how long it has been quiet before. */
export class WaylandIdle {
  isOpen = true;
  /** Input has been seen, so the idle time is the true one and not just the least that it can be. */
  isExact = false;
  /** Settles once the first pause has been reported, or is overdue. */
  readonly ready: Promise<void>;
  private quietSince: number | null = null;
  private readonly globals = new Map<string, number>();
  private readonly socket: net.Socket;
  private unread = Buffer.alloc(0);
  private onReady = (): void => undefined;

  constructor(address: string) {
    this.ready = new Promise((resolve) => {
      const timer = setTimeout(() => {
        if (!this.globals.size) this.close();
        this.isExact = true;
        resolve();
      }, GRAIN + ANSWER_MS);
      this.onReady = () => {
        clearTimeout(timer);
        resolve();
      };
    });
    this.socket = net.connect(address).unref();
    this.socket.on('data', (bytes) => this.receive(bytes));
    this.socket.on('error', logged('talking to the compositor')).on('close', () => this.close());
    this.socket.write(message(DISPLAY, GET_REGISTRY, wordsOf(REGISTRY)));
    this.socket.write(message(DISPLAY, SYNC, wordsOf(LISTED)));
  }

  get idleMs(): number {
    return this.quietSince === null ? 0 : Math.round(performance.now() - this.quietSince);
  }

  close(): void {
    this.isOpen = false;
    this.socket.destroy();
    this.onReady();
  }

  private receive(bytes: Buffer): void {
    this.unread = Buffer.concat([this.unread, bytes]);
    while (this.unread.length >= 8) {
      const size = this.unread.readUInt16LE(6);
      if (size < 8) return this.close();
      if (this.unread.length < size) return;
      this.hear(this.unread.readUInt32LE(0), this.unread.readUInt16LE(4), this.unread.subarray(8, size));
      this.unread = this.unread.subarray(size);
    }
  }

  private hear(object: number, opcode: number, body: Buffer): void {
    if (object === REGISTRY && opcode === GLOBAL) {
      const name = body.toString('utf8', 8, 7 + body.readUInt32LE(4));
      if (!this.globals.has(name)) this.globals.set(name, body.readUInt32LE(0));
    }
    if (object === LISTED) this.subscribe();
    if (object !== NOTIFICATION) return;
    this.quietSince = opcode === IDLED ? performance.now() - GRAIN : null;
    this.isExact ||= opcode !== IDLED;
    this.onReady();
  }

  private subscribe(): void {
    const protocol = PROTOCOLS.find(({ name }) => this.globals.has(name));
    const seat = this.globals.get('wl_seat');
    const notifier = this.globals.get(protocol?.name ?? '');
    if (!protocol || seat === undefined || notifier === undefined) return this.close();
    this.socket.write(bind(seat, 'wl_seat', SEAT));
    this.socket.write(bind(notifier, protocol.name, NOTIFIER));
    this.socket.write(message(NOTIFIER, protocol.opcode, wordsOf(...protocol.words)));
  }
}
