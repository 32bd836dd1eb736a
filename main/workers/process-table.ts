import { execFileSync } from 'node:child_process';
import fs from 'node:fs';

/* What the OS says of running processes, on Linux and macOS. A zombie counts as gone. */

export interface ProcessInfo {
  pid: number;
  parent: number;
  group: number;
  /** With the pid, this names one process for all time. */
  started: string;
  alive: boolean;
}

let bootId: string | undefined;

export function parseProcStat(stat: string, boot: string): ProcessInfo {
  // The program's name may hold spaces and brackets, so fields count from its end.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const alive = fields[0] !== 'Z' && fields[0] !== 'X';
  return {
    pid: parseInt(stat, 10),
    parent: Number(fields[1]),
    group: Number(fields[2]),
    started: `${boot} ${fields[19]}`,
    alive,
  };
}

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

export function processInfo(pid: number): ProcessInfo | undefined {
  if (process.platform !== 'linux') return parsePs(ps(...PS_COLUMNS, '-p', String(pid)))[0];
  try {
    bootId ??= fs.readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim();
    return parseProcStat(fs.readFileSync(`/proc/${pid}/stat`, 'latin1'), bootId);
  } catch {
    return undefined;
  }
}

export function liveProcesses(): ProcessInfo[] {
  const all =
    process.platform === 'linux'
      ? fs
          .readdirSync('/proc')
          .flatMap((name) => (/^\d+$/.test(name) ? (processInfo(Number(name)) ?? []) : []))
      : parsePs(ps('-ax', ...PS_COLUMNS));
  return all.filter((info) => info.alive);
}

/** Those of `pids` whose environment holds an entry that begins with `entry`. */
export function withEnvironmentEntry(pids: number[], entry: string): number[] {
  if (process.platform !== 'linux') {
    const lines = ps('-axwwE', '-o', 'pid=,command=').split('\n');
    return lines
      .flatMap((line) => (line.includes(` ${entry}`) ? parseInt(line, 10) : []))
      .filter((pid) => pids.includes(pid));
  }
  return pids.filter((pid) => {
    try {
      return `\0${fs.readFileSync(`/proc/${pid}/environ`, 'utf8')}`.includes(`\0${entry}`);
    } catch {
      return false;
    }
  });
}
