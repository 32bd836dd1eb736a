import { LullError, badInput } from '../../base/errors.js';
import { DAY } from '../../base/units.js';
import { isRelative, pinMoment } from '../../time/date-words.js';
import { offsetAt, resolveAt } from '../../time/zone.js';
import type { Move } from '../clock/moves.js';
import type { Job } from '../life/job.js';
import type { JobSpec } from '../spec.js';

/* "Tomorrow 9am" is worked out once, when the job is stored. The words are kept, so that they are known again. */

const MOMENT_KEYS = ['at', 'from', 'until'] as const;

type Said = NonNullable<Job['said']>;

function fixed(
  key: keyof Said,
  words: string,
  { name, timezone }: JobSpec,
  now: number,
  machineZone: string,
): string {
  const zone = timezone ?? machineZone;
  try {
    const moment = pinMoment(words, now, zone);
    if (moment.includes('-')) return key === 'at' && !moment.includes('T') ? `${moment}T00:00:00` : moment;
    const time = resolveAt(moment, now, zone);
    return new Date(time + offsetAt(time, zone)).toISOString().slice(0, 19);
  } catch (error) {
    if (!(error instanceof LullError)) throw error;
    throw badInput(`job "${name}": ${key}: ${error.message}`, [{ path: [key], message: error.message }]);
  }
}

/** A spec with fixed times. Words that `earlier` was given keep what they meant then, if they come from a file again. */
export function pinTimes(
  typed: JobSpec,
  { now, zone }: { now: number; zone: string },
  earlier?: Job,
  fromFile = false,
): Pick<Job, 'spec' | 'said' | 'saidAt'> {
  let spec = typed;
  let said = undefined as Said | undefined;
  let saidAt = undefined as Job['saidAt'];
  for (const key of MOMENT_KEYS) {
    const words = typed[key];
    if (words === undefined) continue;
    if (isRelative(words) || (key !== 'at' && !words.includes('-'))) {
      const known = fromFile && earlier?.said?.[key] === words ? earlier.spec[key] : undefined;
      spec = { ...spec, [key]: known ?? fixed(key, words, typed, now, zone) };
      said = { ...said, [key]: words };
      saidAt = { ...saidAt, [key]: known ? earlier?.saidAt?.[key] : now };
    } else if (earlier?.said?.[key] && earlier.spec[key] === words) {
      said = { ...said, [key]: earlier.said[key] };
      saidAt = { ...saidAt, [key]: earlier.saidAt?.[key] };
    }
  }
  return { spec, said, saidAt };
}

/** A job's spec after the clock has been set: words that were said by the old clock get their meaning by the new. */
export function pinAgain({ spec, said, saidAt }: Job, move: Move, zone: string): JobSpec {
  let pinned = spec;
  for (const key of MOMENT_KEYS) {
    const words = said?.[key];
    const time = saidAt?.[key];
    if (words === undefined || time === undefined || move(time) === time) continue;
    // "In 2 hours" is an instant, and follows any change. "Tomorrow" must not become today for a few minutes.
    if (!spec[key]?.endsWith('Z') && Math.abs(move(time) - time) < DAY) continue;
    try {
      pinned = { ...pinned, [key]: fixed(key, words, spec, move(time), zone) };
    } catch (error) {
      // Words such as "29 February" may name no day by the new clock, and then keep their time.
      if (!(error instanceof LullError)) throw error;
    }
  }
  return pinned;
}
