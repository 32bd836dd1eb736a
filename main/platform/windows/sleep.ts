import type { Sleep } from '../sleep.js';
import { ifPossible, kernel32 } from './win32.js';

const CONTINUOUS = 0x80000000;
const SYSTEM_REQUIRED = 1;

const ask = (state: number): void =>
  void ifPossible(() => kernel32('uint SetThreadExecutionState(uint)')(state));

export const windowsSleep: Sleep = {
  prevent() {
    ask(CONTINUOUS + SYSTEM_REQUIRED);
    return () => ask(CONTINUOUS);
  },
};
