import type { Json } from '../base/data.js';
import type { Paths } from '../base/paths.js';
import type { Clock } from '../engine/index.js';
import type { Platform } from '../platform/platform.js';
import type { SecretStore } from '../secrets/store.js';

export interface SourceParts {
  clock: Pick<Clock, 'after'>;
  paths: Pick<Paths, 'home'>;
  platform: Pick<Platform, 'probes' | 'watchesTrees' | 'beingWritten'>;
  secrets: Pick<SecretStore, 'require'>;
  signals: { onSleep(listener: (asleep: boolean) => void): void };
  /** The options with which a connection takes the proxy and trusts the system's authorities. */
  reach?(url: URL): Promise<object>;
  /** Shows a warning, until the function that it returns is called. */
  warn(warning: string): () => void;
}

export interface SourceContext {
  parts: SourceParts;
  /** What happened before this time is no news. */
  since: number;
  recall: (name: string) => Json | undefined;
  /**
   * Asks for a run of the job with this input, if there is one, and stores `notes` in the same commit; null drops a
   * note. Settles once that is durable, and rejects if the job can hold no more messages.
   */
  fire: (input: Json | undefined, notes?: Map<string, Json>) => Promise<void>;
}

export interface Source {
  stop(): void | Promise<void>;
  /** Settles once it has fired for what happened while nobody watched. */
  caughtUp?: Promise<void>;
}

/** Watches the world for one trigger of one job. */
export type TriggerSource<Spec> = (spec: Spec, context: SourceContext) => Source;
