import { execFileSync } from 'node:child_process';
import type { ProcessInfo, ProcessTable } from '../posix/process-tree.js';
import { posixProcesses } from '../posix/processes.js';
import { startByNode } from '../programs.js';

export function parsePs(output: string): ProcessInfo[] {
  return [...output.matchAll(/^ *(\d+) +(\d+) +(\d+) +(\S+) +(.+?) *$/gm)].map(
    ([, pid, parent, group, state = '', started = '']) => ({
      pid: Number(pid),
      parent: Number(parent),
      group: Number(group),
      started,
      alive: !state.startsWith('Z'),
    }),
  );
}

function ps(...args: string[]): string {
  try {
    return execFileSync('/bin/ps', args, {
      encoding: 'utf8',
      env: { LC_ALL: 'C', TZ: 'UTC' },
      maxBuffer: 256_000_000,
    });
  } catch {
    return '';
  }
}

const PS_COLUMNS = ['-o', 'pid=,ppid=,pgid=,stat=,lstart='];

export const psTable: ProcessTable = {
  info: (pid) => parsePs(ps(...PS_COLUMNS, '-p', String(pid)))[0],
  all: () => parsePs(ps('-ax', ...PS_COLUMNS)),
  withEntry: (pids, entry) =>
    ps('-axwwE', '-o', 'pid=,command=')
      .split('\n')
      .flatMap((line) => (line.includes(` ${entry}`) ? parseInt(line, 10) : []))
      .filter((pid) => pids.includes(pid)),
};

export const darwinProcesses = posixProcesses(psTable, startByNode);
