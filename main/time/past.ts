import { badInput, canRead } from '../base/errors.js';
import { DAY } from '../base/units.js';
import { parseMoment, pinMoment } from './date-words.js';
import { readDuration } from './duration-words.js';
import { parseTimeOfDay } from './times.js';
import { weekdayNamed } from './weekdays.js';
import { offsetAt, resolveAt } from './zone.js';

/** A moment that has been: "3 days ago", "yesterday 18:00", "2027-01-04". A date alone means its end. */
export function pastInstant(text: string, now: number, zone: string): number {
  if (/^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/.test(text) && !Number.isNaN(Date.parse(text)))
    return Date.parse(text);
  const length = text.replace(/ ago$/i, '');
  if (parseTimeOfDay(text)) return resolveAt(parseMoment(text), now - DAY, zone);
  if (canRead(() => readDuration(length))) return now - readDuration(length);
  const weekday = weekdayNamed(text.toLowerCase().replace(/^last /, ''));
  const today = new Date(now + offsetAt(now, zone)).getUTCDay();
  const moment = parseMoment(weekday < 0 ? text : `${(today - weekday + 7) % 7 || 7} days ago`);
  const pinned = pinMoment(moment, now, zone);
  const isDate = /^\d{4}-\d\d-\d\d$/.test(pinned);
  if (pinned !== moment && resolveAt(isDate ? `${pinned}T00:00:00` : pinned, now, zone) > now)
    throw badInput(
      `"${text}" is read as a time to come; write it like "last monday", "3 days ago" or 2027-01-04`,
    );
  return resolveAt(isDate ? `${pinned}T23:59:59` : pinned, now, zone);
}
