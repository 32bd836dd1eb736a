import { LullError, badInput, messageOf } from '../base/errors.js';
import { toIso } from '../base/units.js';
import type { OsStatus } from '../contract/views.js';
import { type Backend, type Entry, type Found, type Plan, absent } from './backend.js';
import { cron } from './cron.js';
import { desktopVariables } from './desktop-session.js';
import { launchd } from './launchd.js';
import { currentLauncher } from './launcher.js';
import { type BackendName, type OsRecord, changeRecord, entryName, readRecord } from './record.js';
import { taskScheduler } from './schtasks.js';
import { hasSystemd, systemd } from './systemd.js';

/* "Run jobs when Lull is closed": one entry in whichever scheduler this OS has. */

type Wake = NonNullable<OsRecord['wake']>;

const BACKENDS: Record<BackendName, Backend> = { systemd, cron, launchd, schtasks: taskScheduler };

const ownBackends = (): BackendName[] =>
  process.platform === 'win32'
    ? ['schtasks']
    : process.platform === 'darwin'
      ? ['launchd', 'cron']
      : ['systemd', 'cron'];

async function usualBackend(home: string): Promise<BackendName> {
  const [first = 'cron'] = ownBackends();
  return readRecord(home).wake?.backend ?? (first !== 'systemd' || (await hasSystemd()) ? first : 'cron');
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

export async function planWake(home: string, at: number | null, backend?: BackendName): Promise<Plan> {
  const entry = entryOf(home, { launcher: currentLauncher(), at });
  return BACKENDS[backend ?? (await usualBackend(home))].plan(entry);
}

export async function arm(home: string, wake: Wake): Promise<void> {
  await BACKENDS[wake.backend].apply(entryOf(home, wake));
  changeRecord(home, { wake, desktop: desktopVariables() ?? readRecord(home).desktop });
}

export async function installWake(home: string, at: number | null, asked?: BackendName): Promise<void> {
  if (asked && !ownBackends().includes(asked))
    throw badInput(`this system has no ${asked}; it can use ${ownBackends().join(' or ')}`);
  const [backend, earlier] = [asked ?? (await usualBackend(home)), readRecord(home).wake?.backend];
  try {
    await arm(home, { backend, launcher: currentLauncher(), at });
  } catch (error) {
    if (backend !== earlier) await BACKENDS[backend].remove(entryName(home)).catch(() => undefined);
    if (error instanceof LullError && error.code === 'bad-input') throw error;
    throw new LullError('failed', `cannot register with ${backend}: ${messageOf(error)}`);
  }
  if (earlier && earlier !== backend) await BACKENDS[earlier].remove(entryName(home));
}

/** Looks in each scheduler, so that an entry is found even if Lull's record of it is lost. */
export async function uninstallWake(home: string): Promise<void> {
  const recorded = readRecord(home).wake?.backend;
  for (const backend of ownBackends()) {
    await BACKENDS[backend].remove(entryName(home)).catch((error: unknown) => {
      if (backend === recorded) throw error;
    });
  }
  changeRecord(home, { wake: undefined });
}

export async function wakeStatus(home: string): Promise<OsStatus['wake']> {
  const look = (backend: BackendName): Promise<Found> =>
    BACKENDS[backend].find(entryName(home)).catch((error: unknown) => absent(messageOf(error)));
  let backend = await usualBackend(home);
  let found = await look(backend);
  for (const other of found.installed ? [] : ownBackends().filter((name) => name !== backend)) {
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
