import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';
import { logError } from '../../base/own-log.js';

type Call = ((...args: unknown[]) => number) & {
  /** The same on another thread. Its last argument is a callback. */
  async: (...args: unknown[]) => void;
};

const bound = new Map<string, Call>();

/**
 * A function of one of Windows' own libraries, by its C signature. Handles are passed as `intptr_t`, and structures
 * as buffers. Throws where the install lacks Koffi.
 */
export function win32(library: string, signature: string): Call {
  let call = bound.get(signature);
  if (!call) {
    const koffi = createRequire(import.meta.url)('koffi') as typeof Koffi;
    bound.set(signature, (call = koffi.load(`${library}.dll`).func(signature) as Call));
  }
  return call;
}

export const kernel32 = (signature: string): Call => win32('kernel32', signature);

/** What Windows has written into a buffer, up to its NUL. */
export const wideText = (buffer: Buffer): string => buffer.toString('utf16le').split('\0', 1)[0] ?? '';

/** Undefined where the call cannot be made. */
export function ifPossible<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch (error) {
    logError('loading Koffi', error);
    return undefined;
  }
}
