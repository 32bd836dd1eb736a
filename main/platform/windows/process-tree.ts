import { setTimeout as delay } from 'node:timers/promises';
import { packagePath } from '../../base/paths.js';
import { SECOND } from '../../base/units.js';
import type { StopSignal } from '../../catalog/process-keys.js';
import { attempt } from '../exec.js';
import { PLAIN_STOP, type StopOptions, type Tree, type Usage } from '../processes.js';
import { Enclosure, type WindowsProcess, listProcesses, usageOfProcess } from './process-table.js';
import { withoutVersion } from './search-path.js';
import { windowsTool } from './tools.js';
import { ifPossible } from './win32.js';

/*
 * Windows has no process groups and no TERM. A process keeps its parent's id after the parent has gone, and ids
 * are reused quickly, so every link is checked against the times of creation.
 */

/** A mark holds the time at which `spawn` returned, which is this close to the process's creation. */
const SLACK = 5 * SECOND;
const CLOCK_GRAIN = 50;
const POLL_MS = 100;
const CTRL_C = 0;
const CTRL_BREAK = 1;

export function membersOf({ marks, group }: Tree, table: WindowsProcess[]): WindowsProcess[] {
  const found = new Set<WindowsProcess>();
  for (const { pid, started } of marks) {
    const at = Number(started);
    const holder = table.find((candidate) => candidate.pid === pid);
    if (holder && holder.created >= at - SLACK && holder.created <= at + CLOCK_GRAIN) {
      found.add(holder);
      continue;
    }
    // The first process has gone. After a crash its id may have had other holders, so only its first children count.
    const until = Math.min(holder?.created ?? Infinity, pid === group ? Infinity : at + SLACK);
    for (const orphan of table)
      if (orphan.parent === pid && orphan.created >= at - CLOCK_GRAIN && orphan.created < until)
        found.add(orphan);
  }
  for (const member of found)
    for (const child of table)
      if (child.parent === member.pid && child.created >= member.created) found.add(child);
  return [...found];
}

const taskkill = (...args: string[]) => attempt([windowsTool('taskkill.exe'), ...args]);

const livingMembers = (tree: Tree): WindowsProcess[] =>
  membersOf(tree, listProcesses()).filter(({ pid }) => pid !== process.pid);

/** Gives the ids of all who are in those consoles. That includes a process whose parents have all gone. */
async function pressInConsoles(key: number, pids: number[]): Promise<number[]> {
  const helper = [packagePath('dist', 'interrupt.js'), ...[key, process.pid, ...pids].map(String)];
  const { stdout } = await attempt([process.execPath, ...helper], undefined, { ELECTRON_RUN_AS_NODE: '1' });
  return (stdout.match(/\d+/g) ?? []).map(Number);
}

/** Asks with Ctrl+C, or for `QUIT` with Ctrl+Break; a program without a console is asked to close its windows. */
async function askToEnd(enclosure: Enclosure, signal: StopSignal): Promise<void> {
  const heard = await pressInConsoles(signal === 'QUIT' ? CTRL_BREAK : CTRL_C, enclosure.living);
  for (const pid of heard) enclosure.add(pid);
  const deaf = enclosure.living.filter((pid) => !heard.includes(pid));
  if (deaf.length) await taskkill(...deaf.flatMap((pid) => ['/PID', String(pid)]));
}

export async function stopWindowsTree(
  tree: Tree,
  { signal = 'TERM', waitMs, programs }: StopOptions = {},
): Promise<void> {
  const members = ifPossible(() => livingMembers(tree));
  // Without Koffi, a run of this very process can still be ended by its id.
  if (!members) return void (tree.group && (await taskkill('/F', '/T', '/PID', String(tree.group))));
  if (!members.length) return;
  const wait =
    waitMs ??
    Math.max(PLAIN_STOP.waitMs, ...members.map(({ name }) => programs?.[withoutVersion(name)]?.waitMs ?? 0));
  const enclosure = new Enclosure();
  const waitUntilEmpty = async (ms: number) => {
    for (const until = performance.now() + ms; !enclosure.isEmpty && performance.now() < until;)
      await delay(POLL_MS);
  };
  try {
    for (const { pid } of [...members, ...livingMembers(tree)]) enclosure.add(pid);
    if (signal !== 'KILL') {
      await askToEnd(enclosure, signal);
      await waitUntilEmpty(wait);
    }
    enclosure.terminate();
    await waitUntilEmpty(PLAIN_STOP.waitMs);
  } finally {
    enclosure.close();
  }
}

/** Throws without Koffi, and then nothing counts as a stall. */
export const windowsUsage = (tree: Tree): Usage =>
  livingMembers(tree)
    .flatMap(({ pid }) => usageOfProcess(pid) ?? [])
    .reduce((sum, own) => ({ cpuMs: sum.cpuMs + own.cpuMs, ioBytes: sum.ioBytes + own.ioBytes }), {
      cpuMs: 0,
      ioBytes: 0,
    });
