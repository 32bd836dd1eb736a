import fs from 'node:fs';
import { LullError, badInput, messageOf } from '../base/errors.js';
import { logged } from '../base/own-log.js';
import { toIso } from '../base/units.js';
import type { OsStatus } from '../contract/views.js';
import {
  type BackendName,
  type Entry,
  type Found,
  type Plan,
  type Times,
  absent,
  firstOf,
  precheckFile,
} from '../platform/entries.js';
import { MOVE_FIRST, currentLauncher, isPassing, lastingLauncher } from './launcher.js';
import { type Site, type WakeRecord, changeRecord, entryName, readRecord } from './record.js';

/* "Run jobs when Lull is closed": one entry in whichever scheduler this OS has. */

type Wake = Times & Pick<WakeRecord, 'backend' | 'launcher'>;

async function usualBackend({ paths, platform }: Site): Promise<BackendName> {
  const [first = 'cron', second = first] = platform.schedulers;
  return (
    readRecord(paths.home).wake?.backend ??
    ((await (await platform.scheduler(first)).isThere?.()) === false ? second : first)
  );
}

/** Each of these formats is read line by line. */
export function refuseControlCharacters(words: string[]): void {
  const word = words.find((candidate) => /\p{Cc}/u.test(candidate));
  if (word) throw badInput(`the OS cannot be given a path with a control character: ${JSON.stringify(word)}`);
}

function entryOf(home: string, { launcher, at, isWatching, alarm, cues }: Omit<Wake, 'backend'>): Entry {
  refuseControlCharacters([home, ...launcher.cli]);
  return { name: entryName(home), home, launcher, at, isWatching, alarm, cues };
}

export async function planWake(site: Site, times: Times, backend?: BackendName): Promise<Plan> {
  const entry = entryOf(site.paths.home, { launcher: currentLauncher(), ...times });
  return (await site.platform.scheduler(backend ?? (await usualBackend(site)))).plan(entry);
}

export async function arm({ paths: { home }, platform }: Site, wake: Wake): Promise<void> {
  await (await platform.scheduler(wake.backend)).apply(entryOf(home, wake));
  changeRecord(home, {
    wake: { ...wake, changedAt: Date.now() },
    desktop: (await platform.session()).variables?.() ?? readRecord(home).desktop,
  });
}

/** `prepare` gives the times for the entry that is about to be made. */
export async function installWake(
  site: Site,
  prepare: (wake: WakeRecord) => Promise<Times>,
  asked?: BackendName,
): Promise<void> {
  const {
    paths: { home },
    platform,
  } = site;
  if (asked && !platform.schedulers.includes(asked))
    throw badInput(`this system has no ${asked}; it can use ${platform.schedulers.join(' or ')}`);
  const backend = asked ?? (await usualBackend(site));
  const earlier = readRecord(home).wake?.backend;
  const wake = { backend, launcher: lastingLauncher(), at: null };
  try {
    await arm(site, { ...wake, ...(await prepare(wake)) });
  } catch (error) {
    fs.rmSync(precheckFile(home), { force: true });
    if (backend !== earlier)
      await (await platform.scheduler(backend)).remove(entryName(home)).catch(logged('removing an OS entry'));
    if (error instanceof LullError && error.code === 'bad-input') throw error;
    throw new LullError('failed', `cannot register with ${backend}: ${messageOf(error)}`);
  }
  if (earlier && earlier !== backend) await (await platform.scheduler(earlier)).remove(entryName(home));
}

/** Looks in each scheduler, so that an entry is found even if Lull's record of it is lost. */
export async function uninstallWake({ paths: { home }, platform }: Site): Promise<void> {
  const recorded = readRecord(home).wake?.backend;
  for (const backend of platform.schedulers) {
    await (await platform.scheduler(backend)).remove(entryName(home)).catch((error: unknown) => {
      if (backend === recorded) throw error;
    });
  }
  fs.rmSync(precheckFile(home), { force: true });
  changeRecord(home, { wake: undefined });
}

export async function wakeStatus(site: Site): Promise<OsStatus['wake']> {
  const {
    paths: { home },
    platform,
  } = site;
  const find = (backend: BackendName): Promise<Found> =>
    platform
      .scheduler(backend)
      .then((scheduler) => scheduler.find(entryName(home)))
      .catch((error: unknown) => absent(messageOf(error)));
  let backend = await usualBackend(site);
  let found = await find(backend);
  for (const other of found.installed ? [] : platform.schedulers.filter((name) => name !== backend)) {
    const elsewhere = await find(other);
    if (elsewhere.installed) [backend, found] = [other, elsewhere];
  }
  const { failure, at = null, isWatching = false } = readRecord(home).wake ?? {};
  const scheduler = await platform.scheduler(backend);
  const isInRecord = found.installed && scheduler.isTimeless;
  return {
    installed: found.installed,
    backend,
    nextWakeAt: toIso(isInRecord ? firstOf({ at, isWatching }, Date.now()) : found.at),
    detail: failure ? `${found.detail}; ${failure}` : found.detail,
    obstacle: isPassing(currentLauncher()) ? MOVE_FIRST : scheduler.obstacle?.()?.detail,
  };
}
