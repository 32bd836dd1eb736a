import { logLine, logged } from '../../base/own-log.js';
import { SECOND } from '../../base/units.js';
import type { Task } from '../../engine/index.js';
import { pauseLimitOfPrograms } from '../../catalog/tools/index.js';
import type { Exit, FrozenTree, Processes, StopOptions, Tree } from '../../platform/processes.js';

/** The pauses between samples grow from the first to the longest. A command that is over by the first costs no search. */
const SAMPLE_MS = { first: 50, longest: 5 * SECOND };
/** Where a sample is slow to take, the pause is this many times as long. */
const SPARING = 100;

export interface Followed {
  sample(): Promise<void>;
  /** `last` is what the system, or the process itself, said at its end. */
  end(last?: Exit['usage']): void;
}

/** Measures a process tree for its task, and freezes it whenever the run is. */
export function followTree(task: Task, processes: Processes, tree: Tree, stop?: StopOptions): Followed {
  const told = { cpuMs: 0, memory: 0 };
  let isOver = false;
  let timer: NodeJS.Timeout | undefined;
  let frozen: FrozenTree | undefined;

  function tell(cpuMs: number, memory: number, peakMemory: number): void {
    task.countUsage({ cpuMs: Math.max(0, cpuMs - told.cpuMs), memory: memory - told.memory, peakMemory });
    told.cpuMs = Math.max(told.cpuMs, cpuMs);
    told.memory = memory;
  }

  async function sample(): Promise<void> {
    // Without the tag, which would take reading every process's environment.
    const usage = await processes.usageOf({ ...tree, tag: undefined }).catch(logged('measuring a run'));
    if (usage && !isOver) tell(usage.cpuMs, usage.memory?.now ?? 0, usage.memory?.peak ?? 0);
  }

  function sampleIn(ms: number): void {
    timer = setTimeout(() => {
      const begun = performance.now();
      void sample().then(() => {
        const spared = (performance.now() - begun) * SPARING;
        if (!isOver) sampleIn(Math.min(ms * 2, Math.max(SAMPLE_MS.longest, spared)));
      });
    }, ms).unref();
  }

  tell(0, 0, processes.peakMemoryOf?.(tree.marks[0]?.pid ?? 0) ?? 0);
  sampleIn(SAMPLE_MS.first);
  const unlisten = task.freezing.listen((isFrozen) => {
    frozen?.thaw();
    frozen = isFrozen ? processes.freezeTree?.(tree, stop) : undefined;
    // A script may call a backup tool without the job saying so.
    const limit = pauseLimitOfPrograms(frozen?.programs ?? []);
    if (limit < Infinity) task.freezing.limit?.(limit);
    if (!frozen?.refused.length) return;
    logLine(
      `"${task.job}" is stopped instead of paused, since Lull may not freeze ${frozen.refused.join(', ')}`,
      'warn',
    );
    // The freezing must be through before it is undone.
    queueMicrotask(() => task.freezing.giveUp?.());
  });
  return {
    sample,
    end(last) {
      isOver = true;
      clearTimeout(timer);
      unlisten();
      frozen?.thaw();
      tell(last?.cpuMs ?? 0, 0, last?.peakMemory ?? 0);
    },
  };
}
