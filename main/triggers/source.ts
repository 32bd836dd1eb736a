import type { Json } from '../base/data.js';
import type { Paths } from '../base/paths.js';
import type { Clock } from '../engine/ports.js';
import type { Platform } from '../platform/platform.js';
import type { SecretStore } from '../secrets/store.js';

export interface SourceParts {
  clock: Pick<Clock, 'after'>;
  paths: Pick<Paths, 'home'>;
  platform: Pick<Platform, 'probes'>;
  secrets: Pick<SecretStore, 'require'>;
  signals: { onSleep(listener: (asleep: boolean) => void): void };
  /** Shows a warning, until the function that it returns is called. */
  warn(warning: string): () => void;
}

export interface SourceContext {
  parts: SourceParts;
  /** Asks for a run of the job, with this input. */
  fire: (input: Json) => void;
}

/** Watches the world for one trigger of one job. Returns a function that stops it. */
export type TriggerSource<Spec> = (spec: Spec, context: SourceContext) => () => void | Promise<void>;
