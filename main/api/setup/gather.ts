import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { logged } from '../../base/own-log.js';
import type { Paths } from '../../base/paths.js';
import {
  type Job,
  type JobSpec,
  type Store,
  channelsIn,
  exportable,
  isFinished,
  isRetired,
  linksOf,
  worksOf,
} from '../../engine/index.js';
import { traitsOf } from '../../kinds/index.js';
import type { SecretStore } from '../../secrets/store.js';
import type { SettingsFile } from '../../store/settings-file.js';
import { readRecord } from '../../wake/record.js';
import { seal } from './seal.js';
import type { SavedJob, SavedSecret, Setup } from './setup.js';

export interface SetupParts {
  store: Store;
  secrets: SecretStore;
  settings: Pick<SettingsFile, 'chosen'>;
  paths: Paths;
}

/** A job that has ended is history, unless another comes after it, or its file would run it again. */
const isOfSetup = (store: Store, job: Job): boolean =>
  !isRetired(job) &&
  !job.isTrial &&
  (!isFinished(job) || job.fromFile || store.edges.children(job.id).length > 0);

function savedJobOf(store: Store, job: Job, exported: JobSpec): SavedJob {
  const state = worksOf(job.spec).flatMap(({ step, work }) => {
    const carried = traitsOf(work).carriedState?.(store.workState.get(job.id, step));
    return carried === undefined ? [] : [[step, carried] as const];
  });
  // As its file has it, or applying that file again would resume it.
  const definition = { ...exported, paused: job.spec.paused };
  return {
    definition,
    wasPaused: job.paused,
    fromFile: job.fromFile,
    source: job.source,
    state: Object.fromEntries(state),
  };
}

/** The set-up as a backup holds it. `unread` are the secrets that it lacks. */
export async function sealSetup(
  { store, secrets, settings, paths }: SetupParts,
  password: string,
  savedBy: Setup['savedBy'],
) {
  const saved: SavedSecret[] = [];
  const unread: string[] = [];
  for (const [name, notes] of secrets.notes()) {
    const value = await secrets.get(name).catch(logged(`reading the secret ${name} for a backup`));
    if (value) saved.push({ name, value, ...notes });
    else unread.push(name);
  }
  const jobs = store.jobs.list({}).filter((job) => isOfSetup(store, job));
  const exported = exportable(store, jobs, Date.now());
  const { welcomed: _welcomed, toldOfTray: _toldOfTray, ...chosen } = settings.chosen;
  const { wake, login } = readRecord(paths.home);
  const setup: Setup = {
    format: 1,
    homes: [...new Set([os.homedir(), fs.realpathSync.native(os.homedir())])],
    user: userName(),
    savedBy,
    jobs: jobs.map((job, index) => savedJobOf(store, job, exported[index] ?? job.spec)),
    links: linksOf(store),
    settings: chosen,
    channels: channelsIn(store),
    secrets: saved,
    os: { wake: wake !== undefined, login: login !== undefined },
  };
  return { sealed: await seal(setup, password), unread };
}

export const userName = (): string => process.env.USER || path.basename(os.homedir());
