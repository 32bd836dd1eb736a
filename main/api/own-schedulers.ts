import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { LullError } from '../base/errors.js';
import { decodeText } from '../base/text-file.js';
import type { Findings, ImportFormat } from '../contract/imports.js';
import { crontabFindings } from '../jobs/import/crontab.js';
import { readForeign, together } from '../jobs/import/index.js';
import { parseTasks } from '../jobs/import/schtasks.js';
import { ownUnitFolders } from '../jobs/import/unit-file.js';
import type { BackendName } from '../platform/entries.js';
import { readCrontab } from '../platform/posix/cron.js';
import { readWindowsTasks } from '../platform/windows-tasks.js';

/* What this user's own schedulers hold. Nothing here changes any of it. */

const inHome = (...files: string[]) => files.map((file) => path.join(os.homedir(), file));
const readIfThere = (format: ImportFormat, places: string[]) =>
  readForeign(
    format,
    places.filter((place) => fs.existsSync(place)),
  );

const SOURCES: [ImportFormat, BackendName, () => Promise<Findings>][] = [
  ['systemd', 'systemd', () => readIfThere('systemd', ownUnitFolders())],
  ['crontab', 'cron', async () => crontabFindings(decodeText(await readCrontab(), 'your crontab'))],
  [
    'anacrontab',
    'cron',
    () =>
      readIfThere(
        'anacrontab',
        inHome(
          '.anacron/etc/anacrontab',
          '.anacron/anacrontab',
          '.anacrontab',
          '.config/anacrontab',
          '.local/etc/anacrontab',
        ),
      ),
  ],
  ['launchd', 'launchd', () => readIfThere('launchd', inHome('Library/LaunchAgents'))],
  ['schtasks', 'schtasks', async () => parseTasks(await readWindowsTasks(), 'task', true)],
];

/** All of the system's schedulers, or else the one that is asked for. */
export async function scanSchedulers(schedulers: BackendName[], only?: ImportFormat): Promise<Findings> {
  // A Mac has a cron too, though Lull does not use it.
  const has = (backend: BackendName) =>
    schedulers.includes(backend) || (backend === 'cron' && schedulers.includes('launchd'));
  const sources = SOURCES.filter(([format, backend]) => (only ? format === only : has(backend)));
  return together(
    await Promise.all(
      sources.map(([format, , read]) =>
        read().catch((error: unknown) => {
          if (only || !(error instanceof LullError)) throw error;
          return {
            found: [],
            warnings: error.message.includes('not installed') ? [] : [`${format}: ${error.message}`],
          };
        }),
      ),
    ),
  );
}
