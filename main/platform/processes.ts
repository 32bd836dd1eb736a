import type { ChildProcess } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { SECOND } from '../base/units.js';
import type { StopSignal } from '../catalog/process-keys.js';
import type { ProcessMark } from '../engine/index.js';
import type { Environment } from './environment.js';

/** A program to start. */
export interface Launch {
  file: string;
  args: string[];
  /** Windows only: the arguments are already quoted. */
  verbatim?: boolean;
}

export interface Exit {
  code: number | null;
  signal: string | null;
  /** Of it and the children that it waited for, where the system tells. The memory is that of the largest. */
  usage?: { cpuMs: number; peakMemory: number };
}

export interface ChildOptions {
  cwd: string;
  env: Environment;
  /** Without it, stdin is empty. */
  hasInput: boolean;
  /** Opens Node's message channel. */
  hasChannel: boolean;
  /** Other programs go first, for the processor and the disk. */
  isLow?: boolean;
  /** Its output still has a reader should Lull die. A program that dies of a broken pipe cleans nothing up. */
  isRelayed?: boolean;
}

/** A started process, which leads a group of its own. */
export interface Child {
  pid: number;
  stdin: Writable | null;
  stdout: Readable | null;
  stderr: Readable | null;
  exited: Promise<Exit>;
  channel?: ChildProcess;
  /** Lets Lull end though it has not. */
  letGo?(): void;
}

/** How to find the processes of a run. */
export interface Tree {
  /** Its first processes, each the leader of a group. */
  marks: ProcessMark[];
  /** A group that is known to be the run's even though its leader has gone. */
  group?: number;
  /** The beginning of an environment entry that all of them inherit. It finds those that left the group. */
  tag?: string;
}

export interface StopOrder {
  signal: StopSignal;
  /** How long until force is used. */
  waitMs: number;
}

export const PLAIN_STOP: StopOrder = { signal: 'TERM', waitMs: 10 * SECOND };

export interface StopOptions extends Partial<StopOrder> {
  /**
   * By process name, the programs that have an order of their own, where `signal` and `waitMs` give none. What such
   * a program has started is left to it until it has gone: it may need its `ssh` to release a lock.
   */
  programs?: Partial<Record<string, StopOrder & { startUpMs?: number }>>;
}

/** Totals for the living processes of a tree. */
export interface Usage {
  cpuMs: number;
  ioBytes: number;
  /** In bytes, where the system tells: what they hold now, and the most that one of them has held. */
  memory?: { now: number; peak: number };
}

/** How a system starts, finds and stops the processes of jobs. */
export interface FrozenTree {
  /** The names of its processes. */
  programs: string[];
  /** Those that this user may not freeze, such as one under sudo. They run on. */
  refused: string[];
  thaw(): void;
}

export interface Processes {
  /** The environment that jobs start from, with `extra` laid over it. */
  environment(extra?: Environment): Promise<Environment>;
  /** The file that a program's name stands for, in the folders of `search`, a PATH. */
  findProgram(name: string, search: string, cwd: string): string | undefined;
  /** A string goes to the shell as it is. A list is a program and its arguments, with no shell in between. */
  launchOf(
    command: string | string[],
    shell: string | string[] | undefined,
    where: { cwd?: string; env?: Environment },
  ): Launch;
  /** Rejects with the system's error if the program cannot be started. */
  start(launch: Launch, options: ChildOptions): Promise<Child>;
  /** A launch that enters `cwd` and finds the program by itself, once it is a process of its own. */
  indirectly?(launch: Launch, cwd: string): Launch;
  markOf(pid: number): ProcessMark;
  /** Whether anything is left in a process group. */
  groupExists(group: number): boolean;
  /** Asks a whole tree to end, ends by force what is left after the wait, and settles once all of it is gone. */
  stopTree(tree: Tree, options?: StopOptions): Promise<void>;
  /** Holds a whole tree still, until it is thawed. Should Lull die first, it is asked to end. */
  freezeTree?(tree: Tree, options?: StopOptions): FrozenTree;
  /** Of one process, which takes no search. */
  peakMemoryOf?(pid: number): number;
  usageOf(tree: Tree): Promise<Usage>;
}
