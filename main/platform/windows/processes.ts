import { resolveUserPath } from '../../base/paths.js';
import { cleanEnvironment, searchPathOf } from '../environment.js';
import type { Processes } from '../processes.js';
import { startByNode } from '../programs.js';
import { inUtf8, windowsLaunch } from './launch.js';
import { lowerPriority } from './priority.js';
import { stopWindowsTree, windowsUsage } from './process-tree.js';
import { findProgram, withNewFolders } from './search-path.js';
import { hasWindows } from './subsystem.js';
import { ifPossible, kernel32 } from './win32.js';

export const windowsProcesses: Processes = {
  environment(extra = {}) {
    // Windows ignores the case of names, and must not get both `PATH` and `Path`.
    const replaced = new Set(Object.keys(extra).map((name) => name.toUpperCase()));
    const kept = Object.entries(cleanEnvironment(process.env))
      .filter(([name]) => !replaced.has(name.toUpperCase()))
      .map(([name, value]): [string, string] => [
        name,
        name.toUpperCase() === 'PATH' ? withNewFolders(value) : value,
      ]);
    return Promise.resolve({ ...Object.fromEntries(kept), ...extra });
  },
  findProgram,
  launchOf(command, shell, { cwd = '~', env = {} }) {
    const search = searchPathOf(env) ?? withNewFolders(process.env.PATH);
    return windowsLaunch(command, shell, (name) => findProgram(name, search, resolveUserPath(cwd)));
  },
  async start(launch, options) {
    // A Lull that was started detached ignores Ctrl+C, and its children would inherit that.
    ifPossible(() => kernel32('int SetConsoleCtrlHandler(void *, int)')(null, 0));
    // Hiding is meant for a console, but would also hide a program's first window.
    const program = findProgram(launch.file, searchPathOf(options.env) ?? '', options.cwd);
    const windowsHide = !program || !(await hasWindows(program));
    const { launch: started, env } = inUtf8(launch);
    const child = await startByNode(
      started,
      { ...options, env: { ...options.env, ...env } },
      { detached: false, windowsHide },
    );
    if (options.isLow) lowerPriority(child.pid);
    return child;
  },
  usageOf: (tree) => new Promise((resolve) => resolve(windowsUsage(tree))),
  markOf: (pid) => ({ pid, started: String(Date.now()) }),
  groupExists: () => false,
  stopTree: stopWindowsTree,
};
