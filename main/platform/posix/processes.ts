import type { Environment } from '../environment.js';
import type { ChildOptions, Launch, Processes } from '../processes.js';
import { findFile } from '../programs.js';
import { loginEnvironment } from './login-shell.js';
import { freezeTree, type ProcessTable, sendSignal, stopTree, usageOf } from './process-tree.js';
import { agentFinder } from './ssh-agent.js';

export interface PosixSystem {
  table: ProcessTable;
  start: Processes['start'];
  /** The programs that lower a priority and then become the command, so that it never runs at the usual one. */
  lowerers: string[][];
  /** Where the desktop's ssh-agent may be listening. */
  agentSockets(): Promise<Iterable<string | undefined>>;
}

function lowered(launch: Launch, { env, cwd }: ChildOptions, lowerers: string[][]): Launch {
  const find = (name: string) =>
    findFile(name, ['/usr/bin', '/usr/sbin', ...(env.PATH ?? '').split(':')], cwd);
  // One that is missing must fail as it would without them.
  if (!find(launch.file)) return launch;
  const wrappers = lowerers.flatMap(([name = '', ...args]) =>
    find(name) ? [find(name) ?? name, ...args] : [],
  );
  const [file = '', ...args] = [...wrappers, launch.file, ...launch.args];
  return { file, args };
}

export function posixProcesses(system: PosixSystem): Processes {
  const { table } = system;
  const agent = agentFinder(() => system.agentSockets());
  let base: Promise<Environment> | undefined;
  return {
    environment: async (extra) => {
      const env = await (base ??= loginEnvironment());
      return { ...env, ...(await agent(env.SSH_AUTH_SOCK)), ...extra };
    },
    findProgram: (name, search, cwd) => findFile(name, search.split(':'), cwd),
    launchOf(command, shell = '/bin/sh') {
      const words = [shell].flat().filter((word) => word !== '-c');
      const [file = '', ...args] = typeof command === 'string' ? [...words, '-c', command] : command;
      return { file, args };
    },
    start: (launch, options) =>
      system.start(options.isLow ? lowered(launch, options, system.lowerers) : launch, options),
    indirectly: ({ file, args }, cwd) => ({
      file: '/bin/sh',
      args: ['-c', 'cd "$0" && exec "$@"', cwd, file, ...args],
    }),
    freezeTree: (tree, options) => freezeTree(table, tree, options),
    peakMemoryOf: (pid) => table.memoryOf?.(pid).peak ?? 0,
    usageOf: (tree) => Promise.resolve(usageOf(table, tree)),
    markOf: (pid) => ({ pid, started: table.info(pid)?.started ?? '' }),
    groupExists: (group) => sendSignal(-group, 0),
    stopTree: (tree, options) => stopTree(table, tree, options),
  };
}
