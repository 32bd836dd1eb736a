import fs from 'node:fs';
import { sameData } from '../base/data.js';
import { messageOf } from '../base/errors.js';
import { logError, logLine } from '../base/own-log.js';
import { MINUTE, SECOND } from '../base/units.js';
import type { Role } from '../contract/views.js';
import { type Engine, doubtedTime, nextAlarm } from '../engine/index.js';
import { type Cue, type Times, precheckFile } from '../platform/entries.js';
import { launcherToKeep } from './launcher.js';
import { CALM, type Outlook, aheadOfRunning, outlookOf, whileClosed, whileRunning } from './next-wake.js';
import { type Site, type WakeRecord, changeRecord, hasPrecheck, readRecord, serially } from './record.js';

/* Keeps the OS entry at the next deadline. Every command comes through here, so it loads nothing until it must. */

const GATHER = SECOND;
/** An entry that is this far behind has been missed by the OS. */
const LONG_PAST = 20 * MINUTE;

export type Armed = Site & { engine: Engine; role: Role; lost?: string };

const UNARMED = { at: null, isWatching: false };

/** The times for an entry of this back end, as things stand. */
function timesFor({ engine, role }: Armed, outlook: Outlook, wake: WakeRecord): Times {
  const now = Date.now();
  const armed = wake.isWatching === undefined ? UNARMED : { at: wake.at, isWatching: wake.isWatching };
  const alarm = nextAlarm(engine.store, engine.clock);
  // A time by a clock that is ahead would not come for as long. The precheck notices when that is put right.
  const recheck = outlook.recheck || (hasPrecheck(wake.backend) && doubtedTime(engine.store, now) > 0);
  if (!engine.isRunning) return { ...whileClosed({ ...outlook, recheck }, now, armed.at), alarm };
  if (!hasPrecheck(wake.backend) && role !== 'run-due')
    return { ...aheadOfRunning(outlook, now, armed), alarm };
  return { ...whileRunning(outlook, now, armed, Math.abs(now - (wake.changedAt ?? 0)) >= CALM), alarm };
}

/** Only a scheduler that is leaving knows what the jobs wait for. One that stays hears of it by itself. */
async function cuesFor(owner: Armed, { recheck }: Outlook, wake: WakeRecord, tried: boolean): Promise<Cue[]> {
  const { engine, role } = owner;
  if (engine.isRunning) return role === 'run-due' ? (wake.cues ?? []) : [];
  if (!recheck) return [];
  return tried ? (await import('./cues.js')).cuesOf(owner, wake.backend) : (wake.cues ?? []);
}

export const dropPrecheck = (home: string): void => fs.rmSync(precheckFile(home), { force: true });

/** Writes the script that the entry runs first, and gives the times that the entry should have. */
export async function prepare(owner: Armed, wake: WakeRecord, tried: boolean): Promise<Times> {
  const outlook = outlookOf(owner.engine.store, owner.engine.clock, tried);
  if (hasPrecheck(wake.backend))
    await (await import('./precheck.js')).writePrecheck(owner, outlook, wake.launcher);
  return { ...timesFor(owner, outlook, wake), cues: await cuesFor(owner, outlook, wake, tried) };
}

/**
 * Brings the entry up to date, if there is one. Gives the cause where that fails, which `doctor` also finds.
 * `jobs` is what has become of the jobs in this process: nothing, an edit, or a scheduler's try at starting them.
 */
export function rearm(owner: Armed, jobs: 'untouched' | 'edited' | 'tried'): Promise<string | undefined> {
  const { home } = owner.paths;
  return serially(async () => {
    const { wake } = readRecord(home);
    if (!wake || owner.lost) return undefined;
    try {
      const launcher = launcherToKeep(wake.launcher, owner.role === 'app');
      const isSound = launcher === wake.launcher && !wake.failure && wake.isWatching !== undefined;
      if (jobs === 'untouched' && isSound && (wake.at ?? Infinity) > Date.now() - LONG_PAST) return undefined;
      const times = await prepare(owner, { ...wake, launcher }, jobs === 'tried');
      const isSame = (['at', 'isWatching', 'alarm'] as const).every((key) => times[key] === wake[key]);
      if (!isSound || !isSame || !sameData(times.cues, wake.cues ?? []))
        await (await import('./entry.js')).arm(owner, { backend: wake.backend, launcher, ...times });
      return undefined;
    } catch (error) {
      const failure = `cannot set the next wake-up: ${messageOf(error)}`;
      logLine(failure, 'warn');
      try {
        dropPrecheck(home);
        changeRecord(home, { wake: { ...wake, failure } });
      } catch (unwritable) {
        // The disk is full, say. The caller is still told.
        logError('recording that failure', unwritable);
      }
      return failure;
    }
  });
}

/** Re-arms as a running scheduler's deadlines change. Returns a function that stops it. */
export function keepArmed(owner: Armed): () => void {
  let timer: NodeJS.Timeout | undefined;
  let pause = GATHER;
  // It knows nothing of the runs that are about to start, which a crash would leave open.
  dropPrecheck(owner.paths.home);
  const update = async () => {
    timer = undefined;
    // An OS that refuses is not asked again each second.
    pause = (await rearm(owner, 'tried')) ? MINUTE : GATHER;
  };
  // While there is an entry, the heartbeat makes turns, so an entry that draws near is seen in time.
  const unlisten = owner.engine.listen((event) => {
    if (event.type !== 'turn' || timer) return;
    // A turn that changed nothing leaves nothing to gather, and is not worth a second waking.
    if (event.changed.length || pause > GATHER) timer = setTimeout(() => void update(), pause).unref();
    else void update();
  });
  return () => {
    unlisten();
    clearTimeout(timer);
  };
}
