import { SECOND } from '../../base/units.js';
import { callApart } from '../../platform/apart.js';
import type { Guarded } from '../guard.js';
import type { NetworkParts } from '../network/parts.js';
import { type Followed, followTree } from '../process/follow.js';
import { type ProcessParts, tagOf } from '../process/process.js';
import type { Worker } from '../worker.js';
import { workInside } from './inside.js';
import type { ApartKind, Assignment, OwnerMethods } from './messages.js';
import { relayRequests } from './relay.js';

/* Runs a whole worker apart. For a single function, use `callApart` of `platform/apart.ts`. */

/** Enough to put a download's progress on record. */
const STOP_GRACE = 3 * SECOND;

export const workerApart =
  (kind: ApartKind): Worker<ProcessParts & NetworkParts & Guarded> =>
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
      return await callApart<ReturnType<typeof workInside>>('work', assignment, {
        signal: task.signal,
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
