import '../base/plain-files.js';
import { logLine, logTo } from '../base/own-log.js';
import type { ImportFormat } from '../contract/imports.js';
import type { LinkQuestion } from '../links/read.js';
import type { ApartMethods } from '../platform/apart.js';
import { Channel, type Message } from '../platform/channel.js';

/* The process that `callApart` starts. */

/** All that can run apart, by name. Each loads at its first use. */
const FUNCTIONS: Record<string, () => Promise<(argument: never, caller: never) => unknown>> = {
  work: async () => {
    const { workInside } = await import('../workers/apart/inside.js');
    const { currentPlatform } = await import('../platform/current.js');
    return workInside(currentPlatform);
  },
  backup: async () => (await import('../kinds/backup/worker/inside.js')).runBackupFunction,
  checkStart: async () => (await import('../workers/process/start-check.js')).checkStart,
  exists: async () => (await import('../workers/process/start-check.js')).exists,
  readShare: async () => (await import('../triggers/folder-reader.js')).readShare,
  readLink: async () => {
    const { readLink } = await import('../links/read.js');
    const { currentPlatform } = await import('../platform/current.js');
    return (question: LinkQuestion) => readLink(question, currentPlatform);
  },
  readToApply: async () => (await import('../jobs/sources.js')).readToApply,
  readEnvFiles: async () => (await import('../env-file/read.js')).readEnvFiles,
  removeFiles: async () => (await import('../api/part-files.js')).removeFiles,
  freeBytes: async () => (await import('../signals/disks.js')).freeBytes,
  scanSchedulers: async () => {
    const { scanSchedulers } = await import('../api/own-schedulers.js');
    const { currentPlatform } = await import('../platform/current.js');
    return (only?: ImportFormat) => scanSchedulers(currentPlatform, only);
  },
};

const owner = new Channel<{ logLine: typeof logLine }>(
  (message) => void (process.connected && process.send?.(message)),
);
let controller = new AbortController();

owner.methods = {
  async run(name, argument) {
    controller = new AbortController();
    const caller = { signal: controller.signal, owner };
    const run = await FUNCTIONS[name]?.();
    if (!run) throw new Error(`there is no "${name}" to run apart; restart Lull if it has been updated`);
    return run(argument as never, caller as never);
  },
  stop: (reason) => controller.abort(reason),
} satisfies ApartMethods;

logTo((level, text) => owner.tell('logLine', text, level));
process.on('message', (message: Message) => owner.receive(message));
// An exit would wait for the threads that wait on a dead share.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
