import { spawn } from 'node:child_process';
import type { Child, ChildOptions, Launch } from '../processes.js';
import { startByNode } from '../programs.js';

/** Passes its input on; once nobody reads that, it takes the rest and drops it. */
export const RELAY = ['/bin/sh', '-c', 'cat; exec cat >/dev/null'] as const;
export const RELAY_ENV = { PATH: '/usr/bin:/bin' };

/** Node's way to start a process, with `isRelayed` kept. */
export async function startRelayed(launch: Launch, options: ChildOptions): Promise<Child> {
  if (!options.isRelayed) return startByNode(launch, options);
  const [shell, ...args] = RELAY;
  const relay = () =>
    spawn(shell, args, { cwd: '/', env: RELAY_ENV, detached: true, stdio: ['pipe', 'pipe', 'ignore'] });
  const output = relay();
  const errors = relay();
  try {
    const child = await startByNode(launch, options, {
      stdio: [options.hasInput ? 'pipe' : null, output.stdin, errors.stdin],
    });
    return { ...child, stdout: output.stdout, stderr: errors.stdout };
  } finally {
    // Closing only this copy: ending the stream would shut the socket for the child too.
    for (const one of [output, errors]) one.on('error', () => undefined).stdin.destroy();
    for (const one of [output, errors]) one.unref();
  }
}
