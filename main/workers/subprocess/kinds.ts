import { BACKUP_FUNCTIONS } from '../../kinds/backup/worker/subprocess.js';
import type { Platform } from '../../platform/platform.js';
import type { NetworkContext } from '../network/parts.js';
import type { Worker } from '../worker.js';

/** The workers that wait on a user's path, or parse outside data. */
export const SUBPROCESS_WORKERS = {
  copy: async (platform: Platform) => (await import('../../kinds/copy/worker/copy.js')).copyWorker(platform),
  watch: async () => (await import('../../kinds/watch/worker/watch.js')).runWatch,
  download: async () => (await import('../../kinds/download/worker/download.js')).runDownload,
  upload: async () => (await import('../../kinds/upload/worker/upload.js')).runUpload,
} satisfies Record<string, (platform: Platform) => Promise<Worker<NetworkContext>>>;

export type SubprocessKind = keyof typeof SUBPROCESS_WORKERS;

/** The single functions of kinds that `callSubprocess` can call. */
export const KIND_FUNCTIONS = { ...BACKUP_FUNCTIONS };
