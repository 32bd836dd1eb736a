import fs from 'node:fs';
import type { ProcessInfo, ProcessTable } from '../posix/process-tree.js';
import { posixProcesses } from '../posix/processes.js';
import { startChild } from './child.js';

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

export const procTable: ProcessTable = {
  info(pid) {
    try {
      bootId ??= fs.readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim();
      return parseProcStat(fs.readFileSync(`/proc/${pid}/stat`, 'latin1'), bootId);
    } catch {
      return undefined;
    }
  },
  all: () =>
    fs
      .readdirSync('/proc')
      .flatMap((name) => (/^\d+$/.test(name) ? (procTable.info(Number(name)) ?? []) : [])),
  withEntry: (pids, entry) =>
    pids.filter((pid) => {
      try {
        return `\0${fs.readFileSync(`/proc/${pid}/environ`, 'utf8')}`.includes(`\0${entry}`);
      } catch {
        return false;
      }
    }),
};

export const linuxProcesses = posixProcesses(procTable, startChild);
