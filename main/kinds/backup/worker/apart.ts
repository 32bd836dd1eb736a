import { callApart } from '../../../platform/apart.js';
import type { FUNCTIONS, runBackupFunction } from './inside.js';

type Functions = typeof FUNCTIONS;

/** Runs one of the functions that touch a user's folders or read a listing, in a process that can be killed. */
export const apart = <Name extends keyof Functions>(
  name: Name,
  argument: Parameters<Functions[Name]>[0],
  signal?: AbortSignal,
) =>
  callApart<typeof runBackupFunction>('backup', { name, argument }, { signal }) as Promise<
    Awaited<ReturnType<Functions[Name]>>
  >;
