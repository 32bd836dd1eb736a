import type { ApiEvent, MethodName, Params, Result } from '../api/contract.js';
import type { WireError } from '../api/wire.js';

/* All that passes between the window and the main process. Both sides take their types from here. */

/** Where the window should be. */
export type Route = { screen: 'jobs' } | { screen: 'new' } | { screen: 'job'; id: number; runId?: number };

/** What the window may ask for. */
export interface Requests {
  api: (method: MethodName, params: unknown) => unknown;
  /** The route that the window was opened for. */
  'initial-route': () => Route;
  /** The jobs that are on screen, whose results therefore need no notification while the window has focus. */
  showing: (jobIds: number[]) => void;
  'open-link': (url: string) => void;
}

/** What the main process tells the window. */
export interface Pushes {
  event: ApiEvent;
  route: Route;
}

/** An error loses all but its message on the way through IPC, so it travels as a value. */
export type Reply<T> = { value: T } | { error: WireError };

/** `window.lull` in the page. */
export interface Bridge {
  request<C extends keyof Requests>(
    channel: C,
    ...args: Parameters<Requests[C]>
  ): Promise<Reply<Awaited<ReturnType<Requests[C]>>>>;
  call<M extends MethodName>(method: M, params: Params<M>): Promise<Reply<Result<M>>>;
  on<C extends keyof Pushes>(channel: C, listener: (value: Pushes[C]) => void): () => void;
}
