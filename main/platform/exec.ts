import { execFile } from 'node:child_process';
import path from 'node:path';
import { LullError, codeOf } from '../base/errors.js';
import { withoutPowerShell7 } from './environment.js';

const TIMEOUT_MS = 20_000;

export interface Finished {
  /** Null where the program is missing, or did not end by itself. */
  code: number | null;
  bytes: Buffer;
  stdout: string;
  stderr: string;
  /** Why it could not be started. */
  cause?: unknown;
}

/** Runs one of the system's own tools, in English where it lets us choose, and never rejects. */
export function attempt([file = '', ...args]: string[], input?: Buffer, variables = {}): Promise<Finished> {
  const options = {
    env: { ...withoutPowerShell7(process.env), LC_ALL: 'C', TZ: 'UTC', ...variables },
    encoding: 'buffer',
    timeout: TIMEOUT_MS,
    maxBuffer: 64_000_000,
    windowsHide: true,
  } as const;
  return new Promise((resolve) => {
    const child = execFile(file, args, options, (error, bytes, stderr) => {
      const silence = codeOf(error) === 'ENOENT' ? 'it is not installed' : error?.killed ? 'no answer' : '';
      resolve({
        code: error ? (typeof error.code === 'number' ? error.code : null) : 0,
        cause: error,
        bytes,
        stdout: bytes.toString(),
        stderr: stderr.toString().trim() || silence,
      });
    });
    child.stdin?.on('error', () => undefined).end(input);
  });
}

export const failureOf = ([file = '']: string[], { code, stderr, cause }: Finished): LullError =>
  Object.assign(new LullError('failed', `${path.basename(file)} failed: ${stderr || `exit ${code}`}`), {
    cause,
  });

/** Like `attempt`, but gives the output, and throws the tool's own words where it fails. */
export async function run(argv: string[], input?: Buffer): Promise<string> {
  const finished = await attempt(argv, input);
  if (finished.code !== 0) throw failureOf(argv, finished);
  return finished.stdout;
}
