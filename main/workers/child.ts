import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import type { Readable, Writable } from 'node:stream';
import type { Environment } from './environment.js';
import { type Launch, findProgram } from './launch.js';
import { type Libc, libc } from './libc.js';

export interface Exit {
  code: number | null;
  signal: string | null;
}

export interface ChildOptions {
  cwd: string;
  env: Environment;
  /** Without it, stdin is empty. */
  hasInput: boolean;
  /** Opens Node's message channel. */
  hasChannel: boolean;
}

/** A started process, which leads a group of its own. */
export interface Child {
  pid: number;
  stdin: Writable | null;
  stdout: Readable | null;
  stderr: Readable | null;
  exited: Promise<Exit>;
  channel?: ChildProcess;
}

function exitOf(status: number | null): Exit {
  if (status === null) return { code: null, signal: 'an unknown cause' };
  const number = status & 0x7f;
  if (number === 0) return { code: (status >> 8) & 0xff, signal: null };
  const name = Object.entries(os.constants.signals).find(([, known]) => known === number)?.[0];
  return { code: null, signal: name ?? `signal ${number}` };
}

async function startByNode(
  { file, args, verbatim }: Launch,
  { cwd, env, hasChannel }: ChildOptions,
  stdio: (number | 'pipe' | null)[],
): Promise<Child> {
  const child = spawn(file, args, {
    cwd,
    env,
    detached: process.platform !== 'win32',
    windowsHide: true,
    windowsVerbatimArguments: verbatim,
    stdio: [...stdio.map((end) => end ?? 'ignore'), ...(hasChannel ? ['ipc' as const] : [])],
  });
  if (child.pid === undefined) await once(child, 'spawn');
  child.on('error', () => undefined);
  const { pid = 0, stdin, stdout, stderr } = child;
  const exited = new Promise<Exit>((resolve) =>
    child.once('exit', (code, signal) => resolve({ code, signal })),
  );
  return { pid, stdin, stdout, stderr, exited, channel: hasChannel ? child : undefined };
}

/** Null where it did not start. Node then tries too: it knows why not, and how to run a script that has no `#!`. */
function startDirectly(
  system: Libc,
  { file, args }: Launch,
  { cwd, env }: ChildOptions,
  stdio: (number | null)[],
): Pick<Child, 'pid' | 'exited'> | null {
  const program = file.includes('/') ? file : findProgram(file, env.PATH ?? '', cwd);
  const environment = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  const pid = program && system.spawn(program, { argv: [file, ...args], environment, cwd }, stdio);
  return pid ? { pid, exited: system.wait(pid).then(exitOf) } : null;
}

/** Rejects with the system's error if the program cannot be started. */
export async function startChild(launch: Launch, options: ChildOptions, system = libc()): Promise<Child> {
  if (!system) return startByNode(launch, options, [options.hasInput ? 'pipe' : null, 'pipe', 'pipe']);
  const unowned = new Set<number>();
  const pipe = () => {
    const ends = system.pipe();
    for (const end of ends) unowned.add(end);
    return ends;
  };
  const streamOf = (fd: number, writable: boolean) => {
    unowned.delete(fd);
    return new net.Socket({ fd, writable, readable: !writable });
  };
  try {
    const [input, output, errors] = [options.hasInput ? pipe() : null, pipe(), pipe()];
    const stdio = [input?.[0] ?? null, output[1], errors[1]];
    system.withholdOpenFiles();
    const started =
      (options.hasChannel ? null : startDirectly(system, launch, options, stdio)) ??
      (await startByNode(launch, options, stdio));
    return {
      ...started,
      stdin: input && streamOf(input[1], true),
      stdout: streamOf(output[0], false),
      stderr: streamOf(errors[0], false),
    };
  } finally {
    for (const end of unowned) fs.closeSync(end);
  }
}
