import type { Json } from '../base/data.js';
import type { FieldError } from '../base/errors.js';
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

/** What the user is shown, and perhaps asked. */
export interface Reminder {
  text: string;
  url?: string;
  /** It asks for a line of text. */
  reply?: boolean;
  /** It offers these answers. */
  choices?: string[];
}

/** A file that must be there for the work to start. A `source` may be on a disk that comes and goes. */
export type NeededFile = { type: 'source' | 'script'; path: string };

/** One piece of a job's work, with what it has stored. `step` is empty for the job's own. */
export interface StoredWork<Value> {
  step: string;
  value: Value;
  /** As it was stored. The kind parses it, since a job of another kind may have left it. */
  state: Json | undefined;
}

/** An action that only this kind has. `command` does it in a terminal, for a job whose name is quoted. */
export interface KindAction {
  title: string;
  command: (job: string) => string;
  /** What the terminal says before that command, where it is the remedy of a problem. */
  advice?: string;
  /** It is offered only while it is the remedy of a problem. */
  isRemedy?: boolean;
}

/** All that Lull knows of a kind of work, be that a job, a step or a hook. Its worker is listed in `workers/kinds.ts`. */
export interface Kind<Value> extends Appearance {
  /** @internal */
  schema(f: Fields): Schema<Value>;
  inputs: Input[];
  /** The first says best what it does. */
  facts(value: Value): WorkFact[];
  /** What it does in one line, where the first of `facts` does not say enough. */
  describe?(value: Value): string;
  /** What is probably not meant in it. The paths begin inside its key. */
  warnings?(value: Value): FieldError[];
  /** Its value is a `RequestSpec`: it needs the network, may hold secrets, and is retried after a timeout. */
  isRequest?: boolean;
  /** The time limit of one that gives none, and is not `longRunning`. */
  timeoutMs?: number;
  /** It takes no time, and so waits for no slot. */
  slotless?: boolean;
  /** It runs inside the owner, and so cannot be frozen. */
  runsInOwner?: boolean;
  /** Its output lists what is `new`, and the jobs after it run only where there is some. */
  bringsNews?: boolean;
  /** Any text of its value may name a secret. */
  takesSecrets?: boolean;
  /** The summary of a failure that has no cause of its own. */
  failureSummary?: string;
  /** What it shows the user when it succeeds. */
  reminder?(value: Value): Reminder;
  /** The needs that it has without the job saying so. */
  impliedNeeds?(value: Value): { disks?: string[]; network?: 'any' };
  neededFiles?(value: Value): NeededFile[];
  /** The program that does it. */
  tool?(value: Value): string;
  /** What `lull exec` sets, so that the tool works on the same as the job. `computer` is the machine's id. */
  toolVariables?(value: Value, computer: string | undefined): Record<string, string>;
  writesTo?(value: Value): string;
  anchor?(value: Value, anchor: Anchor): Value;
  /** The unfinished file that its stored state names, which goes with the job. */
  partFile?(state: Json): string | undefined;
  actions?: Record<string, KindAction>;
  /** The fields that it adds to the view of each job, from that job's works of this kind. There may be none. */
  viewFields?(works: StoredWork<Value>[]): object;
  /** The same for the view of one job in detail. */
  detailFields?(works: StoredWork<Value>[]): object;
}

export const SHORT_WORK = 10 * MINUTE;

/** For the kinds whose files can be got back. */
export const RESTORE: KindAction = {
  title: 'Get files back',
  command: (job) => `lull restore ${job} --to FOLDER`,
};
