import type { Json } from '../base/data.js';
import type { FieldError } from '../base/errors.js';
import { MINUTE } from '../base/units.js';
import type { Anchor, Fields, Input, Schema } from '../catalog/definition.js';
import type { Needs } from '../catalog/needs/index.js';
import type { Progress } from '../catalog/tools/tool.js';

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
  standing: (destinationKey: string) => DestinationStanding;
}

/** A place that work goes to. Of several, each is served by itself. */
export interface Destination<Value> {
  /** It stays when the name changes. */
  key: string;
  name: string;
  /** The user has chosen the name. One that is taken from a path or a host never leaves the machine. */
  isNamed?: boolean;
  /** The work has no list of destinations, and the engine serves it as any other. */
  isSole?: boolean;
  /** The work for this destination alone. */
  value: Value;
  /** These are laid over the job's. */
  env?: Record<string, string>;
  needs?: Needs;
  overdue?: string;
}

/** How a destination stands. Times are in ISO form. */
export interface DestinationStanding {
  lastSuccessAt: string | null;
  /** What it is doing, or waits for. */
  reason: string;
  health: 'failing' | 'overdue' | 'warning' | 'good';
  /** The codes of its problems. */
  problems: string[];
  progress: Progress | null;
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

/**
 * The keys of a job that a kind may have inside its own.
 * @internal
 */
export interface SharedKeys {
  needs: Schema<Needs | undefined>;
  env: Schema<Record<string, string> | undefined>;
}

/** What the variables of a tool depend on besides its work. `resources` is the package's folder of that name. */
export interface ToolSurroundings {
  /** The machine's id. */
  computer: string | undefined;
  env: Record<string, string> | undefined;
  resources: string;
}

/** All that Lull knows of a kind of work, be that a job, a step or a hook. Its worker is listed in `workers/kinds.ts`. */
export interface Kind<Value> extends Appearance {
  /** @internal */
  schema(f: Fields, shared: SharedKeys): Schema<Value>;
  inputs: Input[];
  /** The first says best what it does. */
  facts(value: Value): WorkFact[];
  /** What it does in one line, where the first of `facts` does not say enough. */
  describe?(value: Value): string;
  /** What is probably not meant in it. The paths begin inside its key. */
  warnings?(value: Value, needs: Needs | undefined): FieldError[];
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
  destinations?(value: Value): Destination<Value>[];
  /** For an edit by hand: the job's needs, without those that were only meant for a place that the work had. */
  afterEdit?(value: Value, old: Value, needs: Needs): { value: Value; needs: Needs };
  neededFiles?(value: Value): NeededFile[];
  /** The program that does it. */
  tool?(value: Value): string;
  /** What `lull exec` sets, so that the tool works on the same as the job. */
  toolVariables?(value: Value, around: ToolSurroundings): Record<string, string>;
  writesTo?(value: Value): string;
  anchor?(value: Value, anchor: Anchor): Value;
  /** What of its stored state goes along to another computer, as that one is to have it. */
  carriedState?(state: Json | undefined): Json | undefined;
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
