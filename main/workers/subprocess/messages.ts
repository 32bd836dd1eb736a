import type { Json } from '../../base/data.js';
import type { Paths } from '../../base/paths.js';
import type { Task, WorkSpec } from '../../engine/index.js';
import type { LogWriter } from '../../store/logs.js';
import { Failure, connectionFailure } from '../network/failure.js';
import type { SubprocessKind } from './kinds.js';

/* What passes between the owner and a worker that runs in a subprocess. */

export interface Assignment {
  kind: SubprocessKind;
  task: Pick<Task, 'runId' | 'job' | 'jobId' | 'step' | 'hook' | 'work' | 'attempt' | 'cause' | 'input'>;
  recalled: Json | undefined;
  paths: Pick<Paths, 'home'>;
  written: WorkSpec;
  /** The values that must not be shown. */
  hidden: string[];
}

/** A network error crosses as a value, since more of it counts than its message. */
export type Crossed<T> =
  { value: T } | { failure: Pick<Failure, 'message' | 'passing' | 'retryAfterMs' | 'summary'> };

export interface SentRequest {
  url: string;
  method: string | undefined;
  headers: [string, string][];
  /** `streamed`: it follows in calls of `sendChunk`. */
  body: Uint8Array | 'streamed' | undefined;
  raw: boolean | undefined;
}

/** The owner makes the requests, since it has the proxy, the certificates and the tokens. They are told apart by `id`. */
export type NetworkMethods = {
  request(
    id: number,
    request: SentRequest,
  ): Promise<Crossed<{ status: number; headers: [string, string][] }>>;
  /** Settles once the chunk has been sent. Null ends the body. */
  sendChunk(id: number, chunk: Uint8Array | null): Promise<void>;
  /** Null at the end of the body. */
  readChunk(id: number): Promise<Crossed<Uint8Array | null>>;
  closeRequest(id: number): void;
  accessToken(refused: string | undefined): Promise<Crossed<string>>;
};

export type OwnerMethods = NetworkMethods &
  Pick<Task, 'setProgress' | 'countBytes' | 'remember' | 'recallCookies' | 'rememberCookies'> & {
    log: LogWriter['write'];
    hide(value: string): void;
    /** Takes a last sample of what the process has used. */
    measure(): Promise<void>;
  };

export async function crossing<T>(host: string, work: () => Promise<T>): Promise<Crossed<T>> {
  try {
    return { value: await work() };
  } catch (error) {
    const { message, passing, retryAfterMs, summary } = connectionFailure(error, host);
    return { failure: { message, passing, retryAfterMs, summary } };
  }
}

export function unpack<T>(crossed: Crossed<T>): T {
  if ('value' in crossed) return crossed.value;
  const { message, passing, retryAfterMs, summary } = crossed.failure;
  throw new Failure(message, passing, retryAfterMs, summary);
}
