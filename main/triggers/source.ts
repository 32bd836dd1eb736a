import type { Json } from '../base/data.js';
import type { Services } from '../host/services.js';

export interface SourceContext {
  services: Services;
  /** Asks for a run of the job, with this input. */
  fire: (input: Json) => void;
}

/** Watches the world for one trigger of one job. Returns a function that stops it. */
export type TriggerSource<Spec> = (spec: Spec, context: SourceContext) => () => void | Promise<void>;
