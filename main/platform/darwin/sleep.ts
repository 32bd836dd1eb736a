import { attempt } from '../exec.js';
import { type Sleep, holdThrough } from '../sleep.js';

/** Reads `pmset -g systemstate`. A Mac that is wide awake lists `Graphics`, even with its display off. */
export function isDarkWake(output: string): boolean {
  const capabilities = /^Current System Capabilities(?: are)?:(.*)/m.exec(output)?.[1];
  return capabilities !== undefined && !capabilities.includes('Graphics');
}

export const darwinSleep: Sleep = {
  prevent: () => holdThrough([['/usr/bin/caffeinate', '-i']]),
  isDozing: async () => isDarkWake((await attempt(['/usr/bin/pmset', '-g', 'systemstate'])).stdout),
};
