import { createRequire } from 'node:module';
import os from 'node:os';
import type * as Koffi from 'koffi';

const PROCESS_SET_INFORMATION = 0x200;
const PROCESS_IO_PRIORITY = 33;
const VERY_LOW = 0;

/** Its children inherit both priorities. The disk's takes a call that Node lacks, and is skipped without Koffi. */
export function lowerPriority(pid: number): void {
  try {
    os.setPriority(pid, os.constants.priority.PRIORITY_LOW);
    const koffi = createRequire(import.meta.url)('koffi') as typeof Koffi;
    const call = (library: string, signature: string, ...args: unknown[]): unknown =>
      koffi.load(library).func(signature)(...args);
    const handle = call(
      'kernel32.dll',
      'void * __stdcall OpenProcess(uint32, int, uint32)',
      PROCESS_SET_INFORMATION,
      0,
      pid,
    );
    call(
      'ntdll.dll',
      'int32 __stdcall NtSetInformationProcess(void *, int, void *, uint32)',
      handle,
      PROCESS_IO_PRIORITY,
      Buffer.from([VERY_LOW, 0, 0, 0]),
      4,
    );
    call('kernel32.dll', 'int __stdcall CloseHandle(void *)', handle);
  } catch {
    // It has ended already, or Koffi is not installed.
  }
}
