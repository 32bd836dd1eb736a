import fs from 'node:fs';
import path from 'node:path';
import { loggedUnlessMissing } from '../../base/own-log.js';
import { SECOND } from '../../base/units.js';
import type { ProcessInfo, ProcessTable } from '../posix/process-tree.js';
import { posixProcesses } from '../posix/processes.js';
import { startChild } from './child.js';

/** The unit of times in /proc, on every architecture that Lull runs on. */
const TICK_MS = 10;

let bootId: string | undefined;

export function parseProcStat(stat: string, boot: string): ProcessInfo {
  // The program's name may hold spaces and brackets, so fields count from its end.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const alive = fields[0] !== 'Z' && fields[0] !== 'X';
  return {
    pid: parseInt(stat, 10),
    parent: Number(fields[1]),
    group: Number(fields[2]),
    name: stat.slice(stat.indexOf('(') + 1, stat.lastIndexOf(')')),
    // Its own time, and that of the children that it has waited for.
    cpuMs: fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks) * TICK_MS, 0),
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
  ageMs: ({ started }) => parseFloat(procFile('uptime')) * SECOND - Number(started.split(' ')[1]) * TICK_MS,
  ioBytes: (pid) =>
    [...procFile(`${pid}/io`).matchAll(/^(?:rchar|wchar|read_bytes): (\d+)/gm)].reduce(
      (sum, [, bytes]) => sum + Number(bytes),
      0,
    ),
  memoryOf(pid) {
    const status = procFile(`${pid}/status`);
    const bytesOf = (field: string) =>
      1024 * Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(status)?.[1] ?? 0);
    return { now: bytesOf('VmRSS'), peak: bytesOf('VmHWM') };
  },
  withEntry: (pids, entry) => pids.filter((pid) => `\0${procFile(`${pid}/environ`)}`.includes(`\0${entry}`)),
};

/** Empty for a process that has gone, or is another user's. */
function procFile(name: string): string {
  try {
    return fs.readFileSync(`/proc/${name}`, 'utf8');
  } catch {
    return '';
  }
}

const USUAL_AGENTS = ['gcr/ssh', 'keyring/ssh', 'openssh_agent', 'ssh-agent.socket', 'ssh-agent'];

/** Those that the user's processes know, the newest first; then the places at which desktops start one. */
function agentSockets(): (string | undefined)[] {
  const environments = fs
    .readdirSync('/proc')
    .map(Number)
    .filter(Boolean)
    .reverse()
    .map((pid) => `\0${procFile(`${pid}/environ`)}`);
  const own = environments.filter(
    (text) => text.includes(`\0HOME=${process.env.HOME}\0`) && !text.includes('\0LULL_RUN='),
  );
  const runtime = process.env.XDG_RUNTIME_DIR ?? `/run/user/${process.getuid?.()}`;
  return [
    ...own.map((text) => /\0SSH_AUTH_SOCK=([^\0]+)/.exec(text)?.[1]),
    ...USUAL_AGENTS.map((name) => path.join(runtime, name)),
  ];
}

const NICENESS = '10';

export const linuxProcesses = posixProcesses({
  table: procTable,
  async start(launch, options) {
    const child = await startChild(launch, options);
    // Where the kernel groups processes by session, as desktops have it, a niceness counts only within its group.
    if (options.isLow)
      fs.promises
        .writeFile(`/proc/${child.pid}/autogroup`, NICENESS)
        .catch(loggedUnlessMissing('lowering the priority of a run'));
    return child;
  },
  lowerers: [
    ['nice', '-n', NICENESS],
    ['ionice', '-t', '-c', '3'],
  ],
  agentSockets: () => Promise.resolve(agentSockets()),
});
