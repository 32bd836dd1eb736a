import os from 'node:os';
import { logError } from '../../base/own-log.js';
import { closeHandle, openProcess } from './process-table.js';
import { win32 } from './win32.js';

const PROCESS_SET_INFORMATION = 0x200;
const PROCESS_IO_PRIORITY = 33;
const VERY_LOW = 0;

/** Its children inherit both priorities. The disk's takes a call that Node lacks, and is skipped without Koffi. */
export function lowerPriority(pid: number): void {
  try {
    os.setPriority(pid, os.constants.priority.PRIORITY_LOW);
    const handle = openProcess(PROCESS_SET_INFORMATION, pid);
    const setInformation = win32('ntdll', 'int NtSetInformationProcess(intptr_t, int, void *, uint)');
    setInformation(handle, PROCESS_IO_PRIORITY, Buffer.from([VERY_LOW, 0, 0, 0]), 4);
    closeHandle(handle);
  } catch (error) {
    logError('lowering the priority of a run', error);
    // It has ended already, or Koffi is not installed.
  }
}
