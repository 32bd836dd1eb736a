import { execFileSync } from 'node:child_process';
import { logError } from '../../base/own-log.js';
import { SECOND } from '../../base/units.js';
import { attempt } from '../exec.js';
import type { ProcessInfo, ProcessTable } from '../posix/process-tree.js';
import { posixProcesses } from '../posix/processes.js';
import { startRelayed } from '../posix/relay.js';

export function parsePs(output: string): ProcessInfo[] {
  const rows = output.matchAll(
    /^ *(\d+) +(\d+) +(\d+) +(\S+) +([\d:.]+) +(\w+ \w+ +\d+ [\d:]+ \d+) +(.*?) *$/gm,
  );
  return [...rows].map(([, pid, parent, group, state = '', time = '', started = '', name = '']) => ({
    pid: Number(pid),
    parent: Number(parent),
    group: Number(group),
    name,
    cpuMs: time.split(':').reduce((sum, part) => sum * 60 + Number(part), 0) * SECOND,
    started,
    alive: !state.startsWith('Z'),
  }));
}

function ps(...args: string[]): string {
  try {
    return execFileSync('/bin/ps', args, {
      encoding: 'utf8',
      env: { LC_ALL: 'C', TZ: 'UTC' },
      maxBuffer: 256_000_000,
    });
  } catch (error) {
    logError('listing processes', error);
    return '';
  }
}

const PS_COLUMNS = ['-o', 'pid=,ppid=,pgid=,stat=,time=,lstart=,ucomm='];

export const psTable: ProcessTable = {
  info: (pid) => parsePs(ps(...PS_COLUMNS, '-p', String(pid)))[0],
  all: () => parsePs(ps('-ax', ...PS_COLUMNS)),
  ageMs: ({ started }) => Date.now() - Date.parse(`${started} UTC`),
  withEntry: (pids, entry) =>
    ps('-axwwE', '-o', 'pid=,command=')
      .split('\n')
      .flatMap((line) => (line.includes(` ${entry}`) ? parseInt(line, 10) : []))
      .filter((pid) => pids.includes(pid)),
};

export const darwinProcesses = posixProcesses({
  table: psTable,
  start: startRelayed,
  lowerers: [
    ['taskpolicy', '-d', 'throttle'],
    ['nice', '-n', '10'],
  ],
  agentSockets: async () => [(await attempt(['/bin/launchctl', 'getenv', 'SSH_AUTH_SOCK'])).stdout.trim()],
});
