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
 * Runs one of Lull's own functions apart: in a process that can be killed, and whose memory is capped. It is for all
 * that waits on a user's path or parses outside data. `host/apart-main.ts` is that process, and lists the functions.
 */

export const HEAP_MB = 512;
/** The next call, such as for the next folder of a scan, is spared the start of a process. */
const KEPT_MS = SECOND;

/** What a function that runs apart gets besides its argument. */
export interface Caller<Owner extends Methods = Methods> {
  signal: AbortSignal;
  owner: Remote<Owner>;
}

/** Its argument and its result must survive `structuredClone`. */
type ApartFunction = (argument: never, caller: never) => unknown;

export type ApartMethods = {
  run(name: string, argument: unknown): unknown;
  stop(reason: unknown): void;
};

export interface ApartOptions {
  signal?: AbortSignal;
  /** How long it has to end by itself after `signal`. Without it, it is killed at once. */
  graceMs?: number;
  /** After this long it is killed, and the call fails with the code ETIMEDOUT. */
  patienceMs?: number;
  /** What the function may call in this process. */
  methods?: Methods;
  /** Given, the function gets a process of its own, which ends with it. */
  onProcess?: (pid: number) => void;
  env?: Record<string, string>;
}

const idle = new Map<ApartProcess, NodeJS.Timeout>();

class ApartProcess {
  readonly channel: Channel<ApartMethods>;
  readonly child: ChildProcess;
  private lastWords = '';

  constructor(env: ApartOptions['env']) {
    const child = spawn(ownProgram(), [`--max-old-space-size=${HEAP_MB}`, packagePath('dist', 'apart.js')], {
      cwd: path.parse(process.execPath).root,
      env: { ...process.env, ...env, ELECTRON_RUN_AS_NODE: '1' },
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      serialization: 'advanced',
      // Ctrl-C is for the owner, which then stops its work in order.
      detached: true,
      windowsHide: true,
    });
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

function processFor({ onProcess, env }: ApartOptions): ApartProcess {
  const [kept] = onProcess ? [] : idle;
  if (!kept) return new ApartProcess(env);
  clearTimeout(kept[1]);
  idle.delete(kept[0]);
  kept[0].holdParent(true);
  return kept[0];
}

/** `Run` is the type of the function that `name` stands for. */
export async function callApart<Run extends ApartFunction>(
  name: string,
  argument: Parameters<Run>[0],
  options: ApartOptions = {},
): Promise<Awaited<ReturnType<Run>>> {
  const { signal, graceMs = 0, patienceMs } = options;
  signal?.throwIfAborted();
  const apart = processFor(options);
  const { channel, child } = apart;
  const timers: NodeJS.Timeout[] = [];
  const killAfter = (ms: number, cause: Error) => timers.push(setTimeout(() => apart.kill(cause), ms));
  const stop = () => {
    channel.tell('stop', signal?.reason);
    killAfter(graceMs, new Error('stopped'));
  };
  if (patienceMs) {
    const silence = new Error(`there was no answer within ${describeDuration(patienceMs)}`);
    killAfter(patienceMs, Object.assign(silence, { code: 'ETIMEDOUT' }));
  }
  signal?.addEventListener('abort', stop, { once: true });
  channel.methods = { ...options.methods, logLine };
  if (child.pid) options.onProcess?.(child.pid);
  try {
    return (await channel.call('run', name, argument)) as Awaited<ReturnType<Run>>;
  } finally {
    signal?.removeEventListener('abort', stop);
    timers.forEach(clearTimeout);
    apart.holdParent(false);
    if (options.onProcess || child.killed || !child.connected) apart.kill();
    else idle.set(apart, setTimeout(() => apart.kill(), KEPT_MS).unref());
  }
}
