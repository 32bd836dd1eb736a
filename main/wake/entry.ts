import { LullError, badInput, messageOf } from '../base/errors.js';
import { toIso } from '../base/units.js';
import type { OsStatus } from '../contract/views.js';
import { type BackendName, type Entry, type Found, type Plan, absent } from '../platform/entries.js';
import { SCHEDULERS } from '../platform/schedulers.js';
import { currentLauncher } from './launcher.js';
import { type OsRecord, type Site, changeRecord, entryName, readRecord } from './record.js';

/* "Run jobs when Lull is closed": one entry in whichever scheduler this OS has. */

type Wake = NonNullable<OsRecord['wake']>;

async function usualBackend({ paths, platform }: Site): Promise<BackendName> {
  const [first = 'cron', second = first] = platform.schedulers;
  return (
    readRecord(paths.home).wake?.backend ?? ((await SCHEDULERS[first].isThere?.()) === false ? second : first)
  );
}

/** Each of these formats is read line by line. */
export function refuseControlCharacters(words: string[]): void {
  const word = words.find((candidate) => /\p{Cc}/u.test(candidate));
  if (word) throw badInput(`the OS cannot be given a path with a control character: ${JSON.stringify(word)}`);
}

function entryOf(home: string, { launcher, at }: Pick<Wake, 'launcher' | 'at'>): Entry {
  refuseControlCharacters([home, ...launcher.cli]);
  return { name: entryName(home), home, launcher, at };
}

export async function planWake(site: Site, at: number | null, backend?: BackendName): Promise<Plan> {
  const entry = entryOf(site.paths.home, { launcher: currentLauncher(), at });
  return SCHEDULERS[backend ?? (await usualBackend(site))].plan(entry);
}

export async function arm({ paths: { home }, platform }: Site, wake: Wake): Promise<void> {
  await SCHEDULERS[wake.backend].apply(entryOf(home, wake));
  changeRecord(home, { wake, desktop: (await platform.session()).variables?.() ?? readRecord(home).desktop });
}

export async function installWake(site: Site, at: number | null, asked?: BackendName): Promise<void> {
  const {
    paths: { home },
    platform,
  } = site;
  if (asked && !platform.schedulers.includes(asked))
    throw badInput(`this system has no ${asked}; it can use ${platform.schedulers.join(' or ')}`);
  const [backend, earlier] = [asked ?? (await usualBackend(site)), readRecord(home).wake?.backend];
  try {
    await arm(site, { backend, launcher: currentLauncher(), at });
  } catch (error) {
    if (backend !== earlier) await SCHEDULERS[backend].remove(entryName(home)).catch(() => undefined);
    if (error instanceof LullError && error.code === 'bad-input') throw error;
    throw new LullError('failed', `cannot register with ${backend}: ${messageOf(error)}`);
  }
  if (earlier && earlier !== backend) await SCHEDULERS[earlier].remove(entryName(home));
}

/** Looks in each scheduler, so that an entry is found even if Lull's record of it is lost. */
export async function uninstallWake({ paths: { home }, platform }: Site): Promise<void> {
  const recorded = readRecord(home).wake?.backend;
  for (const backend of platform.schedulers) {
    await SCHEDULERS[backend].remove(entryName(home)).catch((error: unknown) => {
      if (backend === recorded) throw error;
    });
  }
  changeRecord(home, { wake: undefined });
}

export async function wakeStatus(site: Site): Promise<OsStatus['wake']> {
  const {
    paths: { home },
    platform,
  } = site;
  const look = (backend: BackendName): Promise<Found> =>
    SCHEDULERS[backend].find(entryName(home)).catch((error: unknown) => absent(messageOf(error)));
  let backend = await usualBackend(site);
  let found = await look(backend);
  for (const other of found.installed ? [] : platform.schedulers.filter((name) => name !== backend)) {
    const elsewhere = await look(other);
    if (elsewhere.installed) [backend, found] = [other, elsewhere];
  }
  const failure = readRecord(home).wake?.failure;
  return {
    installed: found.installed,
    backend,
    nextWakeAt: toIso(found.at),
    detail: failure ? `${found.detail}; ${failure}` : found.detail,
  };
}
