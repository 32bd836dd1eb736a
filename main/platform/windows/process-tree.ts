import { SECOND } from '../../base/units.js';
import { attempt, run } from '../exec.js';
import type { Tree, Usage } from '../processes.js';
import { powershell, windowsTool } from './tools.js';

/*
 * Windows has no process groups and no TERM. A process keeps its parent's id after the parent has gone, and ids
 * are reused quickly, so every link is checked against the times of creation.
 */

export interface WindowsProcess {
  pid: number;
  parent: number;
  created: number;
}

const LIST = `Get-CimInstance Win32_Process | Where-Object CreationDate | ForEach-Object {
  "$($_.ProcessId) $($_.ParentProcessId) $(([DateTimeOffset]$_.CreationDate).ToUnixTimeMilliseconds())"
}`;

/** A mark holds the time at which `spawn` returned, which is this close to the process's creation. */
const SLACK = 5 * SECOND;
const CLOCK_GRAIN = 50;
const MAX_ROUNDS = 5;

export const parseProcessList = (output: string): WindowsProcess[] =>
  [...output.matchAll(/(\d+) (\d+) (\d+)\s*$/gm)].map(([, pid, parent, created]) => ({
    pid: Number(pid),
    parent: Number(parent),
    created: Number(created),
  }));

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

const taskkill = (...args: string[]) => attempt([windowsTool('taskkill.exe'), '/F', ...args]);

export async function stopWindowsTree(tree: Tree): Promise<void> {
  for (let round = 0; round < MAX_ROUNDS; round += 1) {
    const table = parseProcessList((await attempt(powershell(LIST))).stdout);
    // Where policy forbids PowerShell, a run of this very process can still be ended by its id.
    if (!table.length && tree.group) return void (await taskkill('/T', '/PID', String(tree.group)));
    const members = membersOf(tree, table).filter(({ pid }) => pid !== process.pid);
    if (!members.length) return;
    await taskkill(...members.flatMap(({ pid }) => ['/PID', String(pid)]));
  }
}

const USAGE = (
  pids: number[],
): string => `Get-CimInstance Win32_Process | Where-Object ProcessId -in ${pids.join(',')} | ForEach-Object {
  "$(($_.UserModeTime + $_.KernelModeTime) / 10000 -as [long]) $($_.ReadTransferCount + $_.WriteTransferCount + $_.OtherTransferCount)"
}`;

/** Rejects where PowerShell is forbidden, and then nothing counts as a stall. */
export async function windowsUsage(tree: Tree): Promise<Usage> {
  const pids = membersOf(tree, parseProcessList(await run(powershell(LIST)))).map(({ pid }) => pid);
  const rows = pids.length ? [...(await run(powershell(USAGE(pids)))).matchAll(/(\d+) (\d+)/g)] : [];
  return rows.reduce(
    (sum, [, cpu, io]) => ({ cpuMs: sum.cpuMs + Number(cpu), ioBytes: sum.ioBytes + Number(io) }),
    { cpuMs: 0, ioBytes: 0 },
  );
}
