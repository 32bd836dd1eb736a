import { isUtf8 } from 'node:buffer';
import { unescape } from 'node:querystring';
import WebSocket from 'ws';
import { growingPause } from '../base/backoff.js';
import { type Json, fitsDataLimit, isObject, parseJson } from '../base/data.js';
import { messageOf } from '../base/errors.js';
import { MINUTE, SECOND } from '../base/units.js';
import { VERSION } from '../base/version.js';
import type { TriggerOf } from '../catalog/triggers/index.js';
import { Redactor } from '../secrets/redactor.js';
import { fillUrl, namesInText } from '../secrets/references.js';
import type { SourceContext, SourceParts, TriggerSource } from './source.js';

const MAX_MESSAGE_BYTES = 1_000_000;
const TRY_AGAIN_LATER = 1013;
/** A blip is not worth a warning. */
const FAILURES_TO_WARN = 3;

export const TIMING = {
  firstRetryMs: SECOND,
  lastRetryMs: MINUTE,
  handshakeMs: 15 * SECOND,
  /** A connection that is silent from one ping to the next is dead. One that lasts this long is sound. */
  pingMs: 30 * SECOND,
};

/** `onSleep` cannot be undone, so each owner registers once for all of its listeners. */
const listenersOf = new WeakMap<SourceParts, Set<Listener>>();

function awakeListeners(parts: SourceParts): Set<Listener> {
  let listeners = listenersOf.get(parts);
  if (!listeners) {
    const all = (listeners = new Set<Listener>());
    listenersOf.set(parts, all);
    parts.signals.onSleep((asleep) => asleep || all.forEach((listener) => listener.reconnect()));
  }
  return listeners;
}

function inputOf(data: Buffer, isBinary: boolean): Json {
  if (isBinary && !isUtf8(data)) return { message: data.toString('base64'), encoding: 'base64' };
  const json = parseJson(data.toString());
  return isObject(json) ? json : { message: data.toString() };
}

/** Keeps one connection open. */
class Listener {
  /** Ends the current connection, or the wait for the next. */
  private hangUp: () => void = () => undefined;
  private failures = 0;
  /** The job has refused a message, and the warning stays until it takes one. */
  private isFull = false;
  private warning: { cause: string; withdraw(): void } | undefined;

  constructor(
    private readonly url: string,
    private readonly context: SourceContext,
    private readonly timing: typeof TIMING,
  ) {}

  reconnect(): void {
    this.failures = 0;
    void this.connect();
  }

  stop(): void {
    this.hangUp();
    this.warn(undefined);
  }

  private async connect(): Promise<void> {
    this.hangUp();
    let isCurrent = true;
    this.hangUp = () => (isCurrent = false);
    const redactor = new Redactor();
    try {
      // Read each time, so that a secret that is set later is picked up.
      const secrets = await this.context.parts.secrets.require(namesInText(this.url));
      for (const value of secrets.values()) redactor.hide(value);
      const url = new URL(fillUrl(this.url, secrets));
      const reach = await this.context.parts.reach?.(url);
      if (isCurrent) this.listen(url, redactor, reach);
    } catch (error) {
      if (isCurrent) this.retry(redactor.text(messageOf(error)));
    }
  }

  private listen(url: URL, redactor: Redactor, reach: object | undefined): void {
    const auth =
      url.username + url.password ? `${unescape(url.username)}:${unescape(url.password)}` : undefined;
    url.username = url.password = url.hash = '';
    const socket = new WebSocket(url, {
      ...reach,
      auth,
      maxPayload: MAX_MESSAGE_BYTES,
      handshakeTimeout: this.timing.handshakeMs,
      headers: { 'user-agent': `Lull/${VERSION}` },
    });
    let cause = 'the server closed the connection';
    let heard = true;
    let unstored = 0;
    let pings: NodeJS.Timeout | undefined;
    const checkAlive = () => {
      if (!heard) {
        cause = 'the server stopped answering';
        return socket.terminate();
      }
      [heard, this.failures] = [false, 0];
      socket.ping();
    };
    socket.on('open', () => {
      if (!this.isFull) this.warn(undefined);
      this.isFull = false;
      pings = setInterval(checkAlive, this.timing.pingMs);
    });
    socket.on('pong', () => (heard = true));
    socket.on('message', (data: Buffer, isBinary) => {
      heard = true;
      const input = redactor.data(inputOf(data, isBinary));
      if (!fitsDataLimit(input)) return this.warn('a message was too large to be the input of a job');
      // Nothing more is read until these are stored, so a sender that is quicker than the disk has to wait.
      unstored += 1;
      socket.pause();
      this.context
        .fire(input)
        .then(
          () => this.warn(undefined),
          (error: unknown) => {
            this.warn((cause = messageOf(error)));
            this.isFull = true;
            socket.close(TRY_AGAIN_LATER, 'too many messages are waiting');
          },
        )
        .finally(() => --unstored || socket.resume());
    });
    socket.on('error', (error) => (cause = redactor.text(messageOf(error)) || 'it cannot be reached'));
    socket.on('close', () => this.retry(cause));
    this.hangUp = () => {
      clearInterval(pings);
      socket.removeAllListeners().on('error', () => undefined);
      socket.terminate();
    };
  }

  private retry(cause: string): void {
    this.hangUp();
    const { firstRetryMs, lastRetryMs } = this.timing;
    // With some chance in it, so that a server's clients do not all come back at once.
    const wait =
      growingPause({ first: firstRetryMs, longest: lastRetryMs }, this.failures) * (1 - Math.random() / 4);
    if (++this.failures >= FAILURES_TO_WARN) this.warn(cause);
    const timer = setTimeout(() => void this.connect(), wait);
    this.hangUp = () => clearTimeout(timer);
  }

  private warn(cause: string | undefined): void {
    if (cause === this.warning?.cause) return;
    this.warning?.withdraw();
    this.warning =
      cause === undefined
        ? undefined
        : {
            cause,
            withdraw: this.context.parts.warn(`Messages from ${this.url} are being missed: ${cause}`),
          };
  }
}

export function listenTo(url: string, context: SourceContext, timing: typeof TIMING): () => void {
  const listener = new Listener(url, context, timing);
  const listeners = awakeListeners(context.parts).add(listener);
  listener.reconnect();
  return () => {
    listeners.delete(listener);
    listener.stop();
  };
}

export const watchWebSocket: TriggerSource<TriggerOf<'websocket'>> = ({ websocket }, context) => ({
  stop: listenTo(websocket, context, TIMING),
});
