import type { Usage } from '../processes.js';
import { kernel32 } from './win32.js';

export interface WindowsProcess {
  pid: number;
  parent: number;
  created: number;
  /** Without `.exe`, in lower case. */
  name: string;
}

const SNAPSHOT_OF_PROCESSES = 2;
const TERMINATE = 0x1;
const SET_QUOTA = 0x100;
const QUERY = 0x1000;
const SYNCHRONIZE = 0x100000;
/** A `PROCESSENTRY32W` on 64 bits. */
const ENTRY = { size: 568, pid: 8, parent: 32, name: 44 };
/** A `JOBOBJECT_BASIC_ACCOUNTING_INFORMATION`. */
const ACCOUNTS = { kind: 1, size: 48, active: 40 };
const MS_FROM_1601_TO_1970 = 11_644_473_600_000;

const closeHandle = (handle: number) => kernel32('int CloseHandle(intptr_t)')(handle);
const openProcess = (access: number, pid: number) =>
  kernel32('intptr_t OpenProcess(uint, int, uint)')(access, 0, pid);
const hasEnded = (handle: number) => kernel32('uint WaitForSingleObject(intptr_t, uint)')(handle, 0) === 0;

/** Undefined where the process has gone, or is not ours to look at. */
function withProcess<T>(pid: number, use: (handle: number) => T): T | undefined {
  const handle = openProcess(QUERY | SYNCHRONIZE, pid);
  if (!handle) return undefined;
  try {
    return hasEnded(handle) ? undefined : use(handle);
  } finally {
    closeHandle(handle);
  }
}

function timesOf(handle: number): { created: number; cpuMs: number } {
  const times = Array.from({ length: 4 }, () => Buffer.alloc(8));
  kernel32('int GetProcessTimes(intptr_t, void *, void *, void *, void *)')(handle, ...times);
  const [created = 0, , kernel = 0, user = 0] = times.map((time) => Number(time.readBigUInt64LE() / 10_000n));
  return { created: created - MS_FROM_1601_TO_1970, cpuMs: kernel + user };
}

export const creationOf = (pid: number): number | undefined => withProcess(pid, timesOf)?.created;

export const usageOfProcess = (pid: number): Usage | undefined =>
  withProcess(pid, (handle) => {
    const counters = new BigUint64Array(6);
    kernel32('int GetProcessIoCounters(intptr_t, void *)')(handle, Buffer.from(counters.buffer));
    return { cpuMs: timesOf(handle).cpuMs, ioBytes: Number(counters.slice(3).reduce((a, b) => a + b)) };
  });

export function listProcesses(): WindowsProcess[] {
  const snapshot = kernel32('intptr_t CreateToolhelp32Snapshot(uint, uint)')(SNAPSHOT_OF_PROCESSES, 0);
  const entry = Buffer.alloc(ENTRY.size);
  entry.writeUInt32LE(ENTRY.size);
  const step = (which: string) => kernel32(`int Process32${which}W(intptr_t, void *)`)(snapshot, entry);
  const found: WindowsProcess[] = [];
  for (let more = step('First'); more; more = step('Next')) {
    const pid = entry.readUInt32LE(ENTRY.pid);
    const parent = entry.readUInt32LE(ENTRY.parent);
    const name = entry
      .toString('utf16le', ENTRY.name)
      .replace(/(\.exe)?\0.*/is, '')
      .toLowerCase();
    const created = creationOf(pid);
    if (created !== undefined) found.push({ pid, parent, created, name });
  }
  closeHandle(snapshot);
  return found;
}

/** A job object: whatever its processes start belongs to it too, so nothing slips away while they are being stopped. */
export class Enclosure {
  private readonly job = kernel32('intptr_t CreateJobObjectW(void *, void *)')(null, null);
  /** An open handle also keeps Windows from giving the id to another process. */
  private readonly handles = new Map<number, number>();

  add(pid: number): void {
    if (this.handles.has(pid)) return;
    const handle = openProcess(TERMINATE | SET_QUOTA | QUERY | SYNCHRONIZE, pid);
    if (!handle) return;
    this.handles.set(pid, handle);
    kernel32('int AssignProcessToJobObject(intptr_t, intptr_t)')(this.job, handle);
  }

  get living(): number[] {
    return [...this.handles].flatMap(([pid, handle]) => (hasEnded(handle) ? [] : pid));
  }

  /** Also of what was started in it, to clean up, say. */
  get isEmpty(): boolean {
    const accounts = Buffer.alloc(ACCOUNTS.size);
    const query = kernel32('int QueryInformationJobObject(intptr_t, int, void *, uint, void *)');
    query(this.job, ACCOUNTS.kind, accounts, ACCOUNTS.size, null);
    return !this.living.length && !accounts.readUInt32LE(ACCOUNTS.active);
  }

  terminate(): void {
    kernel32('int TerminateJobObject(intptr_t, uint)')(this.job, 1);
    // Windows refuses a process that is in a job of an unrelated family.
    for (const handle of this.handles.values()) kernel32('int TerminateProcess(intptr_t, uint)')(handle, 1);
  }

  close(): void {
    for (const handle of [this.job, ...this.handles.values()]) closeHandle(handle);
  }
}
