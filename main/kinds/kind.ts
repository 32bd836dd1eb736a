import type { Json } from '../base/data.js';
import { MINUTE } from '../base/units.js';
import type { Anchor, Fields, Input, Schema } from '../catalog/definition.js';

/** A line of a job's page. */
export interface WorkFact {
  name: string;
  /** A list is a program and its arguments. */
  text: string | string[] | undefined;
  look?: 'link' | 'words';
}

/** How the window shows a kind of work. */
export interface Appearance {
  word: string;
  /** An SVG path in a box of 16 by 16. */
  icon: string;
  /** Its value in a new job. */
  blank: Json;
  /** The editor offers these first. */
  common?: boolean;
  /** It starts processes, and so has a folder and variables. */
  startsProcesses?: boolean;
}

/** A kind of work. What does that work is in `workers/`. */
export interface Work<Value> extends Appearance {
  /** @internal */
  schema(f: Fields): Schema<Value>;
  inputs: Input[];
  /** The first says best what it does. */
  facts(value: Value): WorkFact[];
  /** Its value is a `RequestSpec`: it needs the network, may hold secrets, and is retried after a timeout. */
  isRequest?: boolean;
  /** The time limit of one that gives none, and is not `longRunning`. */
  timeoutMs?: number;
  /** It takes no time, and so waits for no slot. */
  slotless?: boolean;
  /** Its output lists what is `new`, and the jobs after it run only where there is some. */
  bringsNews?: boolean;
  /** Any text of its value may name a secret. */
  takesSecrets?: boolean;
  /** The needs that it has without the job saying so. */
  impliedNeeds?(value: Value): { disks?: string[]; network?: 'any' };
  writesTo?(value: Value): string;
  anchor?(value: Value, anchor: Anchor): Value;
}

export const SHORT_WORK = 10 * MINUTE;
