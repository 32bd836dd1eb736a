import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';
import { logError } from '../../base/own-log.js';

type Call = (...args: unknown[]) => number;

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

/** Undefined where the call cannot be made. */
export function ifPossible<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch (error) {
    logError('loading Koffi', error);
    return undefined;
  }
}
