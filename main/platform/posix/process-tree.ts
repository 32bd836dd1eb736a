import { spawn } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import { growingPause } from '../../base/backoff.js';
import { logged, logLine } from '../../base/own-log.js';
import { type FrozenTree, PLAIN_STOP, type StopOptions, type Tree, type Usage } from '../processes.js';

export interface ProcessInfo {
  pid: number;
  parent: number;
  group: number;
  name: string;
  cpuMs: number;
  /** With the pid, this names one process for all time. */
  started: string;
  /** A zombie counts as gone. */
  alive: boolean;
}

/** What the OS says of its processes. */
export interface ProcessTable {
  info(pid: number): ProcessInfo | undefined;
  all(): ProcessInfo[];
  ageMs(info: ProcessInfo): number;
  /** All that it has read and written, where the system counts that. */
  ioBytes?(pid: number): number;
  /** In bytes. */
  memoryOf?(pid: number): { now: number; peak: number };
  /** Those of `pids` whose environment holds an entry that begins with `entry`. */
  withEntry(pids: number[], entry: string): number[];
}

function members(system: ProcessTable, { group, tag }: Tree, known: Map<number, string>): ProcessInfo[] {
  const table = system.all().filter(({ pid, alive }) => alive && pid !== process.pid);
  const pids = table.map(({ pid }) => pid);
  const tagged = new Set(tag ? system.withEntry(pids, tag) : []);
  // A pid is only ever trusted together with its start time.
  const found = new Set(
    table.filter(
      (info) => known.get(info.pid) === info.started || tagged.has(info.pid) || info.group === group,
    ),
  );
  for (const member of found) {
    known.set(member.pid, member.started);
    for (const info of table) if (info.parent === member.pid || info.group === member.pid) found.add(info);
  }
  return [...found];
}

/** False for a process that this user may not signal, such as one under sudo. */
export function sendSignal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}

const knownOf = ({ marks }: Tree) => new Map(marks.map(({ pid, started }) => [pid, started]));

export function usageOf(system: ProcessTable, tree: Tree): Usage {
  const all = members(system, tree, knownOf(tree));
  const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
  const memories = all.flatMap(({ pid }) => system.memoryOf?.(pid) ?? []);
  return {
    cpuMs: sum(all.map(({ cpuMs }) => cpuMs)),
    ioBytes: sum(all.map(({ pid }) => system.ioBytes?.(pid) ?? 0)),
    memory: {
      now: sum(memories.map(({ now }) => now)),
      peak: Math.max(0, ...memories.map(({ peak }) => peak)),
    },
  };
}

const orderIn = (programs: StopOptions['programs'] = {}, { name }: ProcessInfo) =>
  Object.hasOwn(programs, name) ? programs[name] : undefined;

/** Whether a program with an order of its own has started it, however far up. */
function isHelper(programs: StopOptions['programs'], { parent }: ProcessInfo, all: ProcessInfo[]): boolean {
  const above = all.find(({ pid }) => pid === parent);
  return above !== undefined && (orderIn(programs, above) !== undefined || isHelper(programs, above, all));
}

/** A process may start another just as it is frozen, so the tree is searched until nothing new turns up. */
const FREEZE_ROUNDS = 10;

export function freezeTree(
  system: ProcessTable,
  tree: Tree,
  { signal, programs }: StopOptions = {},
): FrozenTree {
  const known = knownOf(tree);
  const refused: string[] = [];
  const frozen = new Map<number, ProcessInfo>();
  for (let round = 0; round < FREEZE_ROUNDS; round++) {
    const more = members(system, tree, known).filter(({ pid }) => !frozen.has(pid));
    if (!more.length) break;
    for (const info of more) frozen.set(info.pid, info);
    for (const { pid, name } of more)
      if (!sendSignal(pid, 'SIGSTOP') && system.info(pid)?.alive) refused.push(name);
  }
  const all = [...frozen.values()];
  const stops = all
    .filter((info) => !isHelper(programs, info, all))
    .map((info) => `kill -s ${signal ?? (orderIn(programs, info) ?? PLAIN_STOP).signal} ${info.pid}`);
  // Its input ends when Lull does, however that dies. Nothing else would ever let these processes go on.
  const script = `read -r _ || { kill -s CONT ${[...frozen.keys()].join(' ')}; ${stops.join('; ') || ':'}; }`;
  const guard = spawn('/bin/sh', ['-c', script], {
    cwd: '/',
    env: {},
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  guard.on('error', logged('guarding a frozen run')).unref();
  guard.stdin.on('error', logged('guarding a frozen run'));
  return {
    programs: all.map(({ name }) => name),
    refused,
    thaw() {
      for (const { pid } of members(system, tree, known).reverse()) sendSignal(pid, 'SIGCONT');
      guard.stdin.end('\n');
    },
  };
}

/** A process that waits on a dead share dies only when that answers. It does nothing more meanwhile. */
const UNKILLABLE_MS = 2000;

export async function stopTree(
  system: ProcessTable,
  tree: Tree,
  { signal, waitMs, programs }: StopOptions = {},
): Promise<void> {
  const known = knownOf(tree);
  const orderOf = (info: ProcessInfo) => orderIn(programs, info);
  let left = members(system, tree, known);
  const killAt =
    performance.now() +
    (waitMs ?? Math.max(PLAIN_STOP.waitMs, ...left.map((info) => orderOf(info)?.waitMs ?? 0)));
  // Only these, and each once: what a job starts from here on may be its own clean-up.
  const unasked = new Set(left.map(({ pid }) => pid));
  for (const pid of unasked) sendSignal(pid, 'SIGCONT');
  for (let round = 0; left.length; round += 1) {
    const pause = growingPause({ first: 5, longest: 200 }, round);
    for (const info of left.filter(({ pid }) => unasked.has(pid))) {
      const own = orderOf(info);
      const isStarting =
        own?.startUpMs && system.ageMs(info) < own.startUpMs && performance.now() + own.startUpMs < killAt;
      if (isStarting || isHelper(programs, info, left)) continue;
      unasked.delete(info.pid);
      sendSignal(info.pid, `SIG${signal ?? (own ?? PLAIN_STOP).signal}`);
    }
    await delay(pause);
    left = members(system, tree, known);
    if (performance.now() >= killAt) left = left.filter(({ pid }) => sendSignal(pid, 'SIGKILL'));
    if (left.length && performance.now() > killAt + UNKILLABLE_MS)
      return logLine(
        `even a kill does not end the processes ${left.map(({ pid }) => pid).join(', ')}`,
        'warn',
      );
  }
}
