import { setTimeout as delay } from 'node:timers/promises';
import type { ProcessMark } from '../engine/job.js';
import { type ProcessInfo, liveProcesses, processInfo, withEnvironmentEntry } from './process-table.js';

export const KILL_AFTER_MS = 10_000;

/** How to find the processes of a run. */
export interface Tree {
  /** Its first processes, each the leader of a group. */
  marks: ProcessMark[];
  /** A group that is known to be the run's even though its leader has gone. */
  group?: number;
  /** The beginning of an environment entry that all of them inherit. It finds those that left the group. */
  tag?: string;
}

export function markOf(pid: number): ProcessMark {
  // Asking Windows would take a second for each job.
  if (process.platform === 'win32') return { pid, started: String(Date.now()) };
  return { pid, started: processInfo(pid)?.started ?? '' };
}

/** Whether anything is left in a process group. */
export function groupExists(group: number): boolean {
  if (process.platform === 'win32') return false;
  try {
    return process.kill(-group, 0);
  } catch {
    return false;
  }
}

function members({ group, tag }: Tree, known: Map<number, string>): ProcessInfo[] {
  const table = liveProcesses().filter(({ pid }) => pid !== process.pid);
  const tagged = new Set(
    tag
      ? withEnvironmentEntry(
          table.map(({ pid }) => pid),
          tag,
        )
      : [],
  );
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
function signal(pid: number, name: NodeJS.Signals): boolean {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}

/** Sends TERM to a run's whole tree, KILL to what is left after `killAfterMs`, and settles once all of it is gone. */
export async function stopTree(tree: Tree, killAfterMs = KILL_AFTER_MS): Promise<void> {
  if (process.platform === 'win32') return (await import('./windows-process-tree.js')).stopWindowsTree(tree);
  const known = new Map(tree.marks.map(({ pid, started }) => [pid, started]));
  const killAt = performance.now() + killAfterMs;
  // Only once: what a job starts from here on may be its own clean-up.
  let left = members(tree, known);
  for (const { pid } of left) {
    signal(pid, 'SIGTERM');
    signal(pid, 'SIGCONT');
  }
  for (let pause = 5; left.length; pause = Math.min(200, pause * 2)) {
    await delay(pause);
    left = members(tree, known);
    if (performance.now() >= killAt) left = left.filter(({ pid }) => signal(pid, 'SIGKILL'));
  }
}
