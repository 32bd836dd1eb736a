import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import path from 'node:path';
import { LullError } from '../base/errors.js';
import { logLine } from '../base/own-log.js';
import { ownProgram } from '../base/own-program.js';
import { packagePath } from '../base/paths.js';
import { SECOND, describeDuration } from '../base/units.js';
import { Channel, type Message, type Methods, type Remote } from './channel.js';

/*
 * Runs one of Lull's own functions in a subprocess, which can be killed and whose memory is capped. It is for all
 * that waits on a user's path or parses outside data. `host/subprocess-main.ts` is that process.
 */

/**
 * The functions, by name. A module adds its own with `declare module`, and the compiler then asks for them in the
 * subprocess's table. An argument and a result must survive `structuredClone`.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- other modules fill it
export interface SubprocessFunctions {}

/** The functions of a table that loads each at its first use. */
export type FunctionsOf<Table extends Record<string, (platform: never) => unknown>> = {
  [Name in keyof Table]: Awaited<ReturnType<Table[Name]>>;
};

export const HEAP_MB = 512;
/** The next call, such as for the next folder of a scan, is spared the start of a process. */
const KEPT_MS = SECOND;
const DEFAULT_TIMEOUT = 30 * SECOND;
const TIMEOUT_WHILE_QUITTING = 5 * SECOND;

/** What a function gets besides its argument. */
export interface Caller<Owner extends Methods = Methods> {
  signal: AbortSignal;
  owner: Remote<Owner>;
}

export type SubprocessMethods = {
  run(name: string, argument: unknown): unknown;
  stop(reason: unknown): void;
};

/** After its timeout a call is killed, and fails with the code ETIMEDOUT. Only one that can be stopped may have none. */
type Limit = { signal?: AbortSignal; timeoutMs?: number } | { signal: AbortSignal; timeoutMs: 'none' };

/** For work that takes as long as its data is large. Both a cancel and a quit must abort `signal`. */
export const untilStopped = (signal: AbortSignal): Limit => ({ signal, timeoutMs: 'none' });

interface SubprocessOptions {
  /** How long it has to end by itself after `signal`. Without it, it is killed at once. */
  graceMs?: number;
  /** What the function may call in this process. */
  methods?: Methods;
  /** Given, the function gets a process of its own, which ends with it. */
  onProcess?: (pid: number) => void;
  env?: Record<string, string>;
}

const idle = new Map<Subprocess, NodeJS.Timeout>();

class Subprocess {
  readonly channel: Channel<SubprocessMethods>;
  readonly child: ChildProcess;
  private lastWords = '';

  constructor(env: SubprocessOptions['env']) {
    const child = spawn(
      ownProgram(),
      [`--max-old-space-size=${HEAP_MB}`, packagePath('dist', 'subprocess.js')],
      {
        cwd: path.parse(process.execPath).root,
        env: { ...process.env, ...env, ELECTRON_RUN_AS_NODE: '1' },
        stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
        serialization: 'advanced',
        // Ctrl-C is for the owner, which then stops its work in order.
        detached: true,
        windowsHide: true,
      },
    );
    this.child = child;
    this.channel = new Channel((message) => void (child.connected && child.send(message)));
    child.stderr?.on(
      'data',
      (chunk: Buffer) => (this.lastWords = (this.lastWords + chunk.toString()).slice(-8000)),
    );
    child.on('message', (message: Message) => this.channel.receive(message));
    child.on('error', (error) => this.kill(error));
    child.on('close', (code, signal) => this.kill(this.explainEnd(signal ?? `exit code ${code}`)));
  }

  /** Does not wait for its end: one that waits on a dead share may not even die. */
  kill(cause?: unknown): void {
    clearTimeout(idle.get(this));
    idle.delete(this);
    this.child.kill('SIGKILL');
    this.holdParent(false);
    this.channel.methods = {};
    this.channel.abandon(cause);
  }

  holdParent(holds: boolean): void {
    const { child } = this;
    for (const part of [child, child.channel, child.stderr as Socket | null])
      part?.[holds ? 'ref' : 'unref']();
  }

  private explainEnd(how: string): Error {
    if (this.lastWords.includes('out of memory'))
      return new LullError('failed', `it needed more than the ${HEAP_MB} MB of memory that it may have`);
    if (this.lastWords)
      logLine(`a process of Lull's ended with ${how}: ${this.lastWords.slice(-1000)}`, 'warn');
    return new LullError('failed', `the process that did the work ended with ${how}`);
  }
}

function processFor({ onProcess, env }: SubprocessOptions): Subprocess {
  const [kept] = onProcess ? [] : idle;
  if (!kept) return new Subprocess(env);
  clearTimeout(kept[1]);
  idle.delete(kept[0]);
  kept[0].holdParent(true);
  return kept[0];
}

/** For each call under way, what gives it a further timeout. */
const calls = new Set<(timeoutMs: number) => void>();
let isQuitting = false;

/** Shortens the timeout of all calls, present and future, until the function that it returns is called. */
export function hurrySubprocesses(): () => void {
  isQuitting = true;
  for (const limit of calls) limit(TIMEOUT_WHILE_QUITTING);
  return () => void (isQuitting = false);
}

export async function callSubprocess<Name extends keyof SubprocessFunctions>(
  name: Name,
  argument: Parameters<SubprocessFunctions[Name]>[0],
  options: Limit & SubprocessOptions = {},
): Promise<Awaited<ReturnType<SubprocessFunctions[Name]>>> {
  const { signal, graceMs = 0, timeoutMs = DEFAULT_TIMEOUT } = options;
  signal?.throwIfAborted();
  const subprocess = processFor(options);
  const { channel, child } = subprocess;
  const timers: NodeJS.Timeout[] = [];
  const killAfter = (ms: number, cause: Error) => timers.push(setTimeout(() => subprocess.kill(cause), ms));
  const stop = () => {
    channel.tell('stop', signal?.reason);
    killAfter(graceMs, new Error('stopped'));
  };
  const limit = (ms: number) => {
    const silence = new Error(`there was no answer within ${describeDuration(ms)}`);
    killAfter(ms, Object.assign(silence, { code: 'ETIMEDOUT' }));
  };
  // One without a timeout ends by its signal, and may need its time to stop in order.
  if (timeoutMs !== 'none') {
    limit(isQuitting ? Math.min(timeoutMs, TIMEOUT_WHILE_QUITTING) : timeoutMs);
    calls.add(limit);
  }
  signal?.addEventListener('abort', stop, { once: true });
  channel.methods = { ...options.methods, logLine };
  if (child.pid) options.onProcess?.(child.pid);
  try {
    return (await channel.call('run', name, argument)) as Awaited<ReturnType<SubprocessFunctions[Name]>>;
  } finally {
    signal?.removeEventListener('abort', stop);
    calls.delete(limit);
    timers.forEach(clearTimeout);
    subprocess.holdParent(false);
    if (options.onProcess || child.killed || !child.connected) subprocess.kill();
    else idle.set(subprocess, setTimeout(() => subprocess.kill(), KEPT_MS).unref());
  }
}
