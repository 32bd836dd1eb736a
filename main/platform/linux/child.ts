import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import { RELAY, RELAY_ENV, startRelayed } from '../posix/relay.js';
import type { Child, ChildOptions, Exit, Launch } from '../processes.js';
import { findFile, startByNode } from '../programs.js';
import { libc, type Libc, type Reaped } from './libc.js';

function exitOf(reaped: Reaped | null): Exit {
  if (reaped === null) return { code: null, signal: 'an unknown cause' };
  const { status, cpuMs, maxResident } = reaped;
  // Only a peak above Lull's own is certainly the job's. The kernel's counts are a few pages apart.
  const usage = {
    cpuMs,
    peakMemory: maxResident > process.resourceUsage().maxRSS * 1024 + 4e6 ? maxResident : 0,
  };
  const number = status & 0x7f;
  if (number === 0) return { code: (status >> 8) & 0xff, signal: null, usage };
  const name = Object.entries(os.constants.signals).find(([, known]) => known === number)?.[0];
  return { code: null, signal: name ?? `signal ${number}`, usage };
}

/** Null where it did not start. Node then tries too: it knows why not, and how to run a script that has no `#!`. */
function startDirectly(
  system: Libc,
  { file, args }: Launch,
  { cwd, env }: ChildOptions,
  stdio: (number | null)[],
): Pick<Child, 'pid' | 'exited' | 'letGo'> | null {
  const program = file.includes('/') ? file : findFile(file, (env.PATH ?? '').split(':'), cwd);
  const environment = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  const pid = program && system.spawn(program, { argv: [file, ...args], environment, cwd }, stdio);
  if (!pid) return null;
  const { reaped, unref } = system.wait(pid);
  return { pid, exited: reaped.then(exitOf), letGo: unref };
}

export async function startChild(launch: Launch, options: ChildOptions, system = libc()): Promise<Child> {
  if (!system) return startRelayed(launch, options);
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
  const outputPipe = (): [read: number, write: number] => {
    const [read, write] = pipe();
    if (!options.isRelayed) return [read, write];
    const relayed = pipe();
    const call = { argv: [...RELAY], environment: [`PATH=${RELAY_ENV.PATH}`], cwd: '/' };
    const pid = system.spawn(RELAY[0], call, [read, relayed[1], null]);
    if (pid) system.wait(pid).unref();
    return [pid ? relayed[0] : read, write];
  };
  try {
    system.withholdOpenFiles();
    const input = options.hasInput ? pipe() : null;
    const output = outputPipe();
    const errors = outputPipe();
    const stdio = [input?.[0] ?? null, output[1], errors[1]];
    const started =
      (options.hasChannel ? null : startDirectly(system, launch, options, stdio)) ??
      (await startByNode(launch, options, { stdio }));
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
