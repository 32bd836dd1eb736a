import type { Socket } from 'node:net';
import { isObject } from '../base/data.js';
import { badInput } from '../base/errors.js';
import { describeSize } from '../base/units.js';
import type { Api } from '../contract/methods.js';
import { MAX_REQUEST_BYTES, readLines, send, toWireError } from './wire.js';

/** A client that has left this much unread gets no more answers or events until it catches up. */
const MAX_BACKLOG_BYTES = 4_000_000;
const MAX_WAITING = 5000;
/** What one client may have under way. Adds share a commit, so many fit; any other call may be a long read. */
const SHARE = 1000;
const weightOf = (method: unknown): number => (method === 'jobs.add' ? 1 : SHARE / 8);
const FAREWELL_MS = 1000;

interface Request {
  id: number;
  method: unknown;
  params: unknown;
}

/** Loaded at the first request: a `run-due` with nothing to do never gets one. */
let checker: Promise<typeof import('../contract/params.js')> | undefined;

/** The owner's end of one connection. However a client behaves, it gets only its share of time and memory. */
export class ServedClient {
  private waiting: Request[] = [];
  private readonly underWay = new Set<Promise<void>>();
  private load = 0;
  private isNextPlanned = false;
  private leaving = false;
  private missedEvents = false;
  private unsubscribe: (() => void) | undefined;

  constructor(
    private readonly socket: Socket,
    private readonly api: Api,
  ) {
    socket.on('error', () => socket.destroy());
    socket.on('close', () => this.unsubscribe?.());
    socket.on('drain', () => {
      if (this.missedEvents) send(socket, { event: { type: 'reset' } });
      this.missedEvents = false;
      this.serveSoon();
    });
    const onExceeded = () => this.refuse(`a request may be at most ${describeSize(MAX_REQUEST_BYTES)}`);
    readLines(socket, (line) => this.receive(line), { bytes: MAX_REQUEST_BYTES, onExceeded });
  }

  /** Answers what is under way, and turns the rest away. */
  async dismiss(): Promise<void> {
    this.leaving = true;
    await Promise.all(this.underWay);
    send(this.socket, { bye: true });
    await this.hangUp();
  }

  private get isBehind(): boolean {
    return this.socket.writableLength > MAX_BACKLOG_BYTES;
  }

  private receive(line: string): void {
    if (this.leaving) return;
    const message = parseOrNull(line);
    if (isObject(message) && typeof message.subscribe === 'boolean') return this.subscribe(message.subscribe);
    if (!isObject(message) || typeof message.id !== 'number') {
      return this.refuse('a request is one line of JSON, with id, method and params');
    }
    if (this.waiting.push({ id: message.id, method: message.method, params: message.params }) > MAX_WAITING)
      this.socket.pause();
    this.serveSoon();
  }

  private subscribe(on: boolean): void {
    this.unsubscribe?.();
    this.unsubscribe = undefined;
    if (!on) return;
    this.unsubscribe = this.api.subscribe((event) => {
      if (this.isBehind) this.missedEvents = true;
      else send(this.socket, { event });
    });
  }

  private serveSoon(): void {
    if (this.isNextPlanned || !this.waiting.length) return;
    this.isNextPlanned = true;
    setImmediate(() => {
      this.isNextPlanned = false;
      if (this.leaving || this.isBehind || this.socket.destroyed) return;
      let taken = 0;
      for (const request of this.waiting) {
        if (this.load + weightOf(request.method) > SHARE) break;
        this.begin(request);
        taken += 1;
      }
      this.waiting = this.waiting.slice(taken);
      if (this.waiting.length <= MAX_WAITING) this.socket.resume();
    });
  }

  private begin(request: Request): void {
    this.load += weightOf(request.method);
    const answering: Promise<void> = this.answer(request).then(() => {
      this.underWay.delete(answering);
      this.load -= weightOf(request.method);
      this.serveSoon();
    });
    this.underWay.add(answering);
  }

  private async answer({ id, method, params }: Request): Promise<void> {
    try {
      checker ??= import('../contract/params.js');
      const call = (await checker).checkCall(method, params);
      send(this.socket, { id, result: await this.api.call(call.method, call.params) });
    } catch (error) {
      send(this.socket, { id, error: toWireError(error) });
    }
  }

  private refuse(why: string): void {
    this.leaving = true;
    this.socket.removeAllListeners('data');
    send(this.socket, { id: null, error: toWireError(badInput(why)) });
    void this.hangUp();
  }

  /** Lets the client read what it was sent, but does not wait long for one that has stalled. */
  private async hangUp(): Promise<void> {
    const { socket } = this;
    if (socket.destroyed) return;
    socket.end().resume();
    const timer = setTimeout(() => socket.destroy(), FAREWELL_MS);
    await new Promise((resolve) => socket.once('close', resolve));
    clearTimeout(timer);
  }
}

function parseOrNull(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return null;
  }
}
