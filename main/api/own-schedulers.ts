import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { codeOf, LullError } from '../base/errors.js';
import { decodeText } from '../base/text-file.js';
import type { Findings, ImportFormat } from '../contract/imports.js';
import { crontabFindings } from '../importers/crontab.js';
import { readForeign, together } from '../importers/index.js';
import { parseTasks } from '../importers/schtasks.js';
import { ownUnitFolders } from '../importers/unit-file.js';
import type { Backend, BackendName } from '../platform/entries.js';
import type { Platform } from '../platform/platform.js';

/* What this user's own schedulers hold. Nothing here changes any of it. */

const inHome = (...files: string[]) => files.map((file) => path.join(os.homedir(), file));
const readIfThere = (format: ImportFormat, places: string[]) =>
  readForeign(
    format,
    places.filter((place) => fs.existsSync(place)),
  );

async function jobsIn(scheduler: Backend, label: string): Promise<string> {
  const jobs = (await scheduler.readJobs?.()) ?? '';
  return typeof jobs === 'string' ? jobs : decodeText(jobs, label);
}

const SOURCES: [ImportFormat, BackendName, (scheduler: Backend) => Promise<Findings>][] = [
  ['systemd', 'systemd', () => readIfThere('systemd', ownUnitFolders())],
  ['crontab', 'cron', async (cron) => crontabFindings(await jobsIn(cron, 'your crontab'))],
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
  ['schtasks', 'schtasks', async (tasks) => parseTasks(await jobsIn(tasks, 'your tasks'), 'task', true)],
];

/** All of the system's schedulers, or else the one that is asked for. */
export async function scanSchedulers(
  platform: Pick<Platform, 'schedulers' | 'scheduler'>,
  only?: ImportFormat,
): Promise<Findings> {
  const { schedulers } = platform;
  // A Mac has a cron too, though Lull does not use it.
  const has = (backend: BackendName) =>
    schedulers.includes(backend) || (backend === 'cron' && schedulers.includes('launchd'));
  const sources = SOURCES.filter(([format, backend]) => (only ? format === only : has(backend)));
  return together(
    await Promise.all(
      sources.map(([format, backend, read]) =>
        platform
          .scheduler(backend)
          .then(read)
          .catch((error: unknown) => {
            if (only || !(error instanceof LullError)) throw error;
            return {
              found: [],
              warnings: codeOf(error.cause) === 'ENOENT' ? [] : [`${format}: ${error.message}`],
            };
          }),
      ),
    ),
  );
}
