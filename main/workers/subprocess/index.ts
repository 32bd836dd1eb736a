import { SECOND } from '../../base/units.js';
import { callSubprocess, untilStopped } from '../../platform/subprocess.js';
import type { Guarded } from '../guard.js';
import type { NetworkParts } from '../network/parts.js';
import { type Followed, followTree } from '../process/follow.js';
import { type ProcessParts, tagOf } from '../process/process.js';
import type { Worker } from '../worker.js';
import type { workInside } from './inside.js';
import type { SubprocessKind } from './kinds.js';
import type { Assignment, OwnerMethods } from './messages.js';
import { relayRequests } from './relay.js';

/* Runs a whole worker in a subprocess. For a single function, use `callSubprocess` of `platform/subprocess.ts`. */

declare module '../../platform/subprocess.js' {
  interface SubprocessFunctions {
    work: ReturnType<typeof workInside>;
  }
}

/** Enough to put a download's progress on record. */
const STOP_GRACE = 3 * SECOND;

export const workerInSubprocess =
  (kind: SubprocessKind): Worker<ProcessParts & NetworkParts & Guarded> =>
  async (task, context) => {
    const { log, redactor, written, paths, processes } = context;
    const { runId, job, jobId, step, hook, work, attempt, cause, input } = task;
    const network = relayRequests(task, context);
    const methods: OwnerMethods = {
      ...network.methods,
      setProgress: (progress) => task.setProgress(progress),
      countBytes: (bytes) => task.countBytes(bytes),
      remember: (memory) => task.remember(memory),
      recallCookies: () => task.recallCookies(),
      rememberCookies: (jar) => task.rememberCookies(jar),
      log: (chunk, stream) => log.write(chunk, stream),
      measure: async () => followed?.sample(),
      hide: (value) => redactor.hide(value),
    };
    const assignment: Assignment = {
      kind,
      task: { runId, job, jobId, step, hook, work, attempt, cause, input },
      recalled: task.recall(),
      paths: { home: paths.home },
      written,
      hidden: [...redactor.hidden],
    };
    let followed: Followed | undefined;
    try {
      return await callSubprocess('work', assignment, {
        ...untilStopped(task.signal),
        graceMs: STOP_GRACE,
        methods,
        env: { LULL_RUN: tagOf(task, paths) },
        onProcess(pid) {
          const mark = processes.markOf(pid);
          task.trackProcess(mark);
          followed = followTree(task, processes, { marks: [mark], group: pid });
        },
      });
    } finally {
      followed?.end();
      network.close();
    }
  };
