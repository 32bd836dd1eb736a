import type { Environment } from '../environment.js';
import type { Processes } from '../processes.js';
import { findFile } from '../programs.js';
import { loginEnvironment } from './login-shell.js';
import { type ProcessTable, sendSignal, stopTree } from './process-tree.js';

export function posixProcesses(table: ProcessTable, start: Processes['start']): Processes {
  let base: Promise<Environment> | undefined;
  return {
    environment: async (extra) => ({ ...(await (base ??= loginEnvironment())), ...extra }),
    findProgram: (name, search, cwd) => findFile(name, search.split(':'), cwd),
    launchOf(command, shell = '/bin/sh') {
      const [file = '', ...args] = typeof command === 'string' ? [shell, '-c', command] : command;
      return { file, args };
    },
    start,
    markOf: (pid) => ({ pid, started: table.info(pid)?.started ?? '' }),
    groupExists: (group) => sendSignal(-group, 0),
    stopTree: (tree, killAfterMs) => stopTree(table, tree, killAfterMs),
  };
}
