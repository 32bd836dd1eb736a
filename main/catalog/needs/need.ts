import type { Json } from '../../base/data.js';
import type { Anchor, Fields, Input, Schema, Shape } from '../definition.js';
import type { MachineSignal, Reading, Signals } from '../signals.js';

/** `met` is null where the signal cannot be read. */
export type Verdict = [met: boolean | null, wants: string, detail: string];

/** What a need may know of its job. */
export interface NeedyJob {
  cwd?: string;
  shell?: string | string[];
  env?: Record<string, string>;
  envFile?: string[];
  addPath?: string[];
  timezone?: string;
  /** The file that its work writes. */
  writesTo?: string;
  needs: { path?: string };
}

/** A condition for a job to run. `Told` is what a simulation may say of its signal. */
export interface Need<Value, Told> {
  /** @internal */
  schema(f: Fields): Schema<Value | undefined>;
  /** The signal that it reads; or the target of its probe, whose reader has the need's name. */
  signal: MachineSignal | 'clock' | { target(value: Value, at: string): string };
  /** What it must know besides its value. That is stored beside the value, and given to `target`. */
  at?(job: NeedyJob): string;
  judge(value: Value, signals: Signals, probe: Json | undefined, at: string): Verdict;
  /** For one that goes by the clock: the next time after `now` at which its verdict may change. */
  changesAt?(value: Value, at: string, now: number, zone: string): number;
  /** For one that is not met: how long that must last at the least. */
  unmetFor?(value: Value, signals: Signals): number;
  /** It holds a start, and never stops a run. Its signal is read only while the job is due. */
  startOnly?: boolean;
  /**
   * Set for a need that keeps a job from doing harm, and so does not count as met while it cannot be read. It says
   * what the system does not tell then.
   */
  guards?: string;
  /** Reading it runs a command of the user's, which a look at a list of jobs must not. */
  isCostly?: boolean;
  /** What the job's processes are told of it. */
  variables?(probe: Json | undefined): Record<string, string> | undefined;
  /** Why a run was stopped, where this was lost. */
  lost: string;
  /** What a reason calls the signal while it is unknown. A probe has no name until a job is due. */
  signalName?: string;
  usesNetwork?(value: Value): boolean;
  anchor?(value: Value, anchor: Anchor): Value;
  input: Input;
  told: {
    /** @internal */
    schema(f: Fields): Shape<Told>;
    readings?: (told: Told) => Reading | false | undefined;
    /** `known` is the last real reading, where the simulation begins from those. */
    probe?(told: Told, target: string, known: Json | undefined, signals: Signals): Json;
  };
}

export const RARE = 'More needs';

export const not = (reading: boolean | null): boolean | null => (reading === null ? null : !reading);
export const yesOrNo = (probe: Json | undefined): boolean | null =>
  typeof probe === 'boolean' ? probe : null;
