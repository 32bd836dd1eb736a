import { logLine, logTo } from '../base/own-log.js';
import '../base/plain-files.js';
import { Channel, type Message } from '../platform/channel.js';
import { currentPlatform } from '../platform/current.js';
import type { Platform } from '../platform/platform.js';
import type { SubprocessFunctions, SubprocessMethods } from '../platform/subprocess.js';
import { KIND_FUNCTIONS } from '../workers/subprocess/kinds.js';

/* The process that `callSubprocess` starts. */

type Name = keyof SubprocessFunctions;

/** Each loads at its first use. */
const FUNCTIONS: { [One in Name]: (platform: Platform) => Promise<SubprocessFunctions[One]> } = {
  ...KIND_FUNCTIONS,
  work: async (platform) => {
    const { workInside } = await import('../workers/subprocess/inside.js');
    return workInside(platform);
  },
  checkStart: async () => (await import('../workers/process/start-check.js')).checkStart,
  matchLines: async () => (await import('../workers/process/match.js')).matchLines,
  fileTypeOf: async () => (await import('../platform/file-type.js')).fileTypeOf,
  readShare: async () => (await import('../triggers/folder-reader.js')).readShare,
  readLink: async (platform) => {
    const { readLink } = await import('../links/read.js');
    return (question) => readLink(question, platform);
  },
  readToApply: async () => (await import('../jobs/sources.js')).readToApply,
  readTextFile: async () => (await import('../base/text-file.js')).readTextFile,
  writeTextFile: async () => (await import('../base/text-file.js')).writeTextFile,
  readForeign: async () => {
    const { readForeign } = await import('../importers/index.js');
    return ({ format, places }) => readForeign(format, places);
  },
  readEnvFiles: async () => (await import('../env-file/read.js')).readEnvFiles,
  removeFiles: async () => (await import('../api/part-files.js')).removeFiles,
  freeBytes: async () => (await import('../signals/disks.js')).freeBytes,
  scanSchedulers: async (platform) => {
    const { scanSchedulers } = await import('../api/own-schedulers.js');
    return (only) => scanSchedulers(platform, only);
  },
};

const isName = (name: string): name is Name => Object.hasOwn(FUNCTIONS, name);

const owner = new Channel<{ logLine: typeof logLine }>(
  (message) => void (process.connected && process.send?.(message)),
);
let controller = new AbortController();

owner.methods = {
  async run(name, argument) {
    controller = new AbortController();
    const caller = { signal: controller.signal, owner };
    if (!isName(name))
      throw new Error(`a subprocess has no function "${name}"; restart Lull if it has been updated`);
    const run: (argument: never, caller: never) => unknown = await FUNCTIONS[name](currentPlatform);
    return run(argument as never, caller as never);
  },
  stop: (reason) => controller.abort(reason),
} satisfies SubprocessMethods;

logTo((level, text) => owner.tell('logLine', text, level));
process.on('message', (message: Message) => owner.receive(message));
// An exit would wait for the threads that wait on a dead share.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
