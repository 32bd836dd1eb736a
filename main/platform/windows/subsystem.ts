import fs from 'node:fs/promises';
import { logError } from '../../base/own-log.js';

const HEADER_BYTES = 4096;
/** Where the DOS header says that the PE header is, and how far into that the subsystem lies. */
const PE_POINTER = 0x3c;
const SUBSYSTEM = 92;
const WINDOWS_GUI = 2;

/** Whether a program is one with windows, rather than one for a console. */
export async function hasWindows(file: string): Promise<boolean> {
  try {
    const handle = await fs.open(file);
    const { buffer } = await handle.read(Buffer.alloc(HEADER_BYTES)).finally(() => handle.close());
    const start = buffer.readUInt32LE(PE_POINTER);
    const isProgram =
      start + SUBSYSTEM + 2 <= HEADER_BYTES && buffer.toString('latin1', start, start + 4) === 'PE\0\0';
    return isProgram && buffer.readUInt16LE(start + SUBSYSTEM) === WINDOWS_GUI;
  } catch (error) {
    logError('reading the header of a program', error);
    return false;
  }
}
