import { badInput, canRead } from '../base/errors.js';
import { DAY, MINUTE, SECOND, describeDuration } from '../base/units.js';
import { instantNamed, parseAt } from './date-words.js';
import { readDuration } from './duration-words.js';
import { parseTimeOfDay } from './times.js';
import { splitZone } from './zone-words.js';

/* The times that work names for its own next attempt or run. */

export const FARTHEST = { retryAt: 7 * DAY, nextAt: 366 * DAY };

/** "Resets 3pm", said at 15:02, is a server that is a little behind, and does not mean tomorrow. */
const JUST_PASSED = 10 * MINUTE;

function instantOf(text: string, now: number, localZone: string): number {
  const [, unixSeconds] = /^@?(\d{10})$/.exec(text) ?? [];
  if (unixSeconds) return Number(unixSeconds) * SECOND;
  const [words, zone = localZone] = splitZone(text);
  // As for a snooze, 2h is a length and 2h30 a time of day.
  if (parseTimeOfDay(words) && !/^\d+ ?h$/i.test(words))
    return instantNamed(parseAt(words), now - JUST_PASSED, zone);
  const [, length = ''] = /^(?:in |after )?(.*)$/is.exec(text) ?? [];
  const isLength = /\d ?[a-z]|^an? /i.test(length) && canRead(() => readDuration(length));
  return isLength ? now + readDuration(length) : instantNamed(parseAt(words), now, zone);
}

/** Reads it as `at` does, or as a length of time or a Unix time. Throws an error that says why it will not do. */
export function readNamedTime(key: keyof typeof FARTHEST, typed: string, now: number, zone: string): number {
  // A pattern often takes the words around the time along.
  const [clause = ''] = typed.trim().split(/ [·•|—] |; /);
  const text = clause.replace(/^(at|on) /i, '').replace(/(?<![ap]\.m)[.!]$/i, '');
  if (text.length > 100) throw badInput('it is too long to be a time');
  const time = instantOf(text, now, zone);
  if (time <= now) throw badInput(`"${text}" has passed`);
  if (time - now > FARTHEST[key])
    throw badInput(`"${text}" is more than ${describeDuration(FARTHEST[key])} away`);
  return time;
}
