import { LullError } from '../base/errors.js';
import type { Paths } from '../base/paths.js';
import type { Api, ApiEvent, MethodName, Params, Result } from '../contract/methods.js';
import type { Sockets } from '../platform/platform.js';
import type { Connection } from './connection.js';
import { reachOrTake } from './reach.js';

const OWNER_WAIT_MS = 60_000;
/** How often a subscriber asks again while no owner is there to tell it of changes. */
const OWNERLESS_POLL_MS = 500;

/** A store that this process has taken. */
export interface Taken {
  api: Api;
  /** Set where the store is only borrowed, and goes back as soon as no call needs it. */
  release?: () => Promise<void>;
}

const isConnection = (access: Connection | Taken): access is Connection => 'isOpen' in access;

export interface SessionOptions {
  sockets: Sockets;
  /** Tries to take the store; null while another process has it. */
  take: () => Promise<Taken | null>;
  onConnect?: (connection: Connection) => void;
}

/**
 * The contract, whoever serves it: the running owner over its socket, or this process where there is none.
 * It follows a change of owner by itself.
 */
export class Session implements Api {
  private access: Promise<Connection | Taken> | null = null;
  private released: Promise<void> = Promise.resolve();
  private calls = 0;
  private closed = false;
  private readonly listeners = new Set<(event: ApiEvent) => void>();
  private stopFollowing: (() => void) | undefined;

  constructor(
    private readonly paths: Paths,
    private readonly options: SessionOptions,
  ) {}

  async call<M extends MethodName>(method: M, params: Params<M>): Promise<Result<M>> {
    for (;;) {
      try {
        return await this.using((access) =>
          (isConnection(access) ? access : access.api).call(method, params),
        );
      } catch (error) {
        if (this.closed || !(error instanceof LullError && error.code === 'no-owner')) throw error;
      }
    }
  }

  subscribe(listener: (event: ApiEvent) => void): () => void {
    this.listeners.add(listener);
    if (!this.stopFollowing) this.follow();
    return () => {
      this.listeners.delete(listener);
      if (!this.listeners.size) this.unfollow();
    };
  }

  async close(): Promise<void> {
    this.closed = true;
    this.unfollow();
    const access = await this.access?.catch(() => null);
    this.access = null;
    if (access && isConnection(access)) access.close();
    else await access?.release?.();
    await this.released;
  }

  private async using<T>(use: (access: Connection | Taken) => Promise<T> | T): Promise<T> {
    if (this.closed) throw new LullError('failed', 'this client is closed');
    this.calls += 1;
    this.access ??= this.findOwner();
    const current = this.access;
    let access: Connection | Taken | undefined;
    try {
      access = await current;
      return await use(access);
    } finally {
      this.calls -= 1;
      if (this.access === current && (!access || (isConnection(access) && !access.isOpen)))
        this.access = null;
      // Before the caller goes on: its next step may be to run `lull` and wait for it.
      if (!this.calls && this.access === current && access && !isConnection(access) && access.release) {
        this.access = null;
        this.released = access.release();
        await this.released;
      }
    }
  }

  private async findOwner(): Promise<Connection | Taken> {
    await this.released;
    const { sockets, take, onConnect } = this.options;
    const access = await reachOrTake(this.paths, sockets, {
      take,
      accepts: () => true,
      timeoutMs: OWNER_WAIT_MS,
    });
    if (isConnection(access)) onConnect?.(access);
    return access;
  }

  private follow(): void {
    let stopped = false;
    let undo: (() => void) | undefined;
    const tell = (event: ApiEvent) => this.listeners.forEach((listener) => listener(event));
    const attachLater = () => {
      const timer = stopped ? undefined : setTimeout(attach, OWNERLESS_POLL_MS);
      undo = () => clearTimeout(timer);
    };
    const attach = () => {
      if (stopped) return;
      this.using((access) => {
        if (stopped) return;
        if (isConnection(access)) {
          undo = access.subscribe(tell);
          void access.closed.then(attach);
          if (!access.isOpen) return;
        } else if (access.release) attachLater();
        else undo = access.api.subscribe(tell);
        tell({ type: 'reset' });
      }).catch(attachLater);
    };
    this.stopFollowing = () => {
      stopped = true;
      undo?.();
    };
    attach();
  }

  private unfollow(): void {
    this.stopFollowing?.();
    this.stopFollowing = undefined;
  }
}
