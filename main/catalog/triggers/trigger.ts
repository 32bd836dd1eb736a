import type { Json } from '../../base/data.js';
import type { Anchor, Fields, Input, Shape } from '../definition.js';
import type { Signals } from '../signals.js';

/** What starts a job besides its time. One that listens to the world has a source in `triggers/`. */
export interface TriggerDefinition<Value> {
  /** In the editor, after "When". */
  label: string;
  /** After "Waiting for". */
  waitsFor(value: Value): string;
  /** For one that is written as keys and values, and not as one word. Its own name is one of the keys. */
  form?: {
    /** @internal */
    schema(f: Fields): Shape<Value>;
    blank: Json;
    /** What `--on NAME=` takes. */
    argument: string;
    inputs: Input[];
  };
  /** The name under which it is fired. */
  key?(value: Value): string;
  anchor?(value: Value, anchor: Anchor): Value;
  /** For one that fires when a signal changes. */
  edge?: {
    signal(key: string): string;
    /** The keys under which this change fires it. */
    fired(before: Signals, now: Signals): string[];
  };
  /** What the job's processes are told of it. */
  variables?(value: Value, signals: Signals): Record<string, string> | undefined;
}
