import { spawn } from 'node:child_process';
import { withoutPowerShell7 } from './environment.js';

/** The OS's place for secrets, as seen from one Lull folder. */
export interface Keyring {
  name: string;
  isAvailable(): Promise<boolean>;
  /** Gives a receipt, which is no secret and which `get` needs. */
  put(name: string, value: string): Promise<string>;
  get(name: string, receipt: string): Promise<string | undefined>;
  remove(name: string): Promise<void>;
}

/** How long a person gets to unlock a keyring. */
export const UNLOCK_MS = 60_000;

export interface ToolResult {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** Runs one of the OS's tools. A secret goes in `input`, because anyone can read a command line. */
export function runTool(file: string, args: string[], input = ''): Promise<ToolResult> {
  return new Promise((resolve, reject) => {
    const child = spawn(file, args, {
      env: withoutPowerShell7(process.env),
      windowsHide: true,
      timeout: UNLOCK_MS,
    });
    const printed = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr'] as const)
      child[stream].setEncoding('utf8').on('data', (text: string) => (printed[stream] += text));
    child.stdin.on('error', () => undefined).end(input);
    child.on('error', reject);
    child.on('close', (code) =>
      resolve({ code, stdout: printed.stdout.trim(), stderr: printed.stderr.trim() }),
    );
  });
}
