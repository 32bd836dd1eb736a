import { spawn } from 'node:child_process';
import { logged } from '../base/own-log.js';

/** The machine's sleep, without Electron. */
export interface Sleep {
  /** Keeps the machine from falling asleep until the function that it gives is called, or this process ends. */
  prevent(): () => void;
  /** Calls back when the wall clock jumps: it was set, or the machine has slept. Gives nothing if it cannot. */
  watchClock?(jumped: () => void): (() => void) | undefined;
  /** Whether it is up only for a moment of its own upkeep. */
  isDozing?(): Promise<boolean>;
}

/**
 * Holds a lock by running `cat` under a tool that takes it, so that it ends with this process even after a kill.
 * Where one tool fails, the next is tried.
 */
export function holdThrough([tool, ...others]: string[][]): () => void {
  if (!tool) return () => undefined;
  const [file = '', ...args] = tool;
  const child = spawn(file, [...args, 'cat'], { stdio: ['pipe', 'ignore', 'ignore'] });
  let isHeld = true;
  let release = (): void => void child.stdin.destroy();
  child.stdin.on('error', () => undefined);
  child
    .on('error', logged('keeping the machine awake'))
    .once('close', () => isHeld && (release = holdThrough(others)));
  return () => {
    isHeld = false;
    release();
  };
}
