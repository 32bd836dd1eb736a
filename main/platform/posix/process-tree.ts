import { setTimeout as delay } from 'node:timers/promises';
import type { Tree } from '../processes.js';

export const KILL_AFTER_MS = 10_000;

export interface ProcessInfo {
  pid: number;
  parent: number;
  group: number;
  /** With the pid, this names one process for all time. */
  started: string;
  /** A zombie counts as gone. */
  alive: boolean;
}

/** What the OS says of its processes. */
export interface ProcessTable {
  info(pid: number): ProcessInfo | undefined;
  all(): ProcessInfo[];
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

/** Sends TERM to a run's whole tree, KILL to what is left after `killAfterMs`, and settles once all of it is gone. */
export async function stopTree(system: ProcessTable, tree: Tree, killAfterMs = KILL_AFTER_MS): Promise<void> {
  const known = new Map(tree.marks.map(({ pid, started }) => [pid, started]));
  const killAt = performance.now() + killAfterMs;
  // Only once: what a job starts from here on may be its own clean-up.
  let left = members(system, tree, known);
  for (const { pid } of left) {
    sendSignal(pid, 'SIGTERM');
    sendSignal(pid, 'SIGCONT');
  }
  for (let pause = 5; left.length; pause = Math.min(200, pause * 2)) {
    await delay(pause);
    left = members(system, tree, known);
    if (performance.now() >= killAt) left = left.filter(({ pid }) => sendSignal(pid, 'SIGKILL'));
  }
}
