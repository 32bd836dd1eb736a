import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { LullError } from '../../base/errors.js';
import { ownProgram } from '../../base/own-program.js';
import { packagePath } from '../../base/paths.js';
import type { SelfTestProgress } from '../../contract/self-test.js';
import type { Platform } from '../../platform/platform.js';

export interface SelfTestOrder {
  /** The user's own Lull folder. */
  home: string;
  platform: Platform;
  signal: AbortSignal;
  tell: (progress: SelfTestProgress) => void;
}

export type Message = SelfTestProgress | { error: string };

/** Has a process of its own do one part of the self-test, and settles once that has gone. */
export async function inProcess(
  part: 'keeper' | 'steps',
  { home, signal, tell }: SelfTestOrder,
): Promise<void> {
  const child = spawn(ownProgram(), [packagePath('dist', 'self-test.js'), part, home], {
    cwd: path.parse(process.execPath).root,
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    detached: true,
    windowsHide: true,
  });
  let error: string | undefined;
  child.on('message', (message: Message) => ('error' in message ? (error = message.error) : tell(message)));
  const stop = () => child.send('stop', () => undefined);
  if (signal.aborted) stop();
  signal.addEventListener('abort', stop);
  await Promise.all([once(child, 'exit'), once(child, 'disconnect')]);
  if (child.exitCode !== 0) error = `the self-test has ended halfway (${child.signalCode ?? child.exitCode})`;
  if (error) throw new LullError('failed', error);
}
