import type * as Chrono from 'chrono-node/en';
import { badInput } from '../base/errors.js';
import { DAY, SECOND, refuseMonthsOrMinutes } from '../base/units.js';
import { readDuration } from './duration-words.js';
import {
  checkDate,
  dayAfter,
  eitherHalf,
  isEndOfDay,
  pad,
  parseDate,
  parseTimeOfDay,
  timeInPhrase,
  withYearFirst,
} from './times.js';
import { WEEKDAYS, weekdayNamed } from './weekdays.js';
import { offsetAt, resolveAt } from './zone.js';

/*
 * Moments as people say them. A canonical moment is an instant (`…Z`), a local date and time, a date, a time of day,
 * or else the words themselves, where their meaning depends on when they are said.
 */

// eslint-disable-next-line @typescript-eslint/no-require-imports -- read only when a date in words is met
const chrono = () => require('chrono-node/en') as typeof Chrono;

const TIME = String.raw`\d\d?(?:[:.h]\d\d){1,2}(?: ?[ap]\.?m\.?)?|\d\d? ?(?:[ap]\.?m\.?|h|o['’]?clock)|noon|midday|midnight|(?<=at )\d\d?`;
const TIME_LAST = new RegExp(`^(?<date>.+?),? (?:at |@ ?)?(?<time>${TIME})$`);
const TIME_FIRST = new RegExp(`^(?:at )?(?<time>${TIME}),? (?<date>.+)$`);
const PART_OF_DAY = /,? ?(?:in the |at )?\b(?:to)?(morning|afternoon|evening|night)\b/;
const FROM_NOW = /^(?:(?:in |after |now ?\+ ?|\+)(.+)|(.+) from now|now)$/;

const notATime = (text: string) =>
  badInput(`"${text}" is not a time; write it like 9:00, tomorrow 9am or 2027-01-04 09:00`);
const dateOfWall = (wall: number): string => new Date(wall).toISOString().slice(0, 10);

/** "Next Friday", said on a Monday, is in four days to some and in eleven to others. */
function nextWeekday(words: string, today: number): string | undefined {
  const name = /^next ([a-z]{3,})$/.exec(words)?.[1];
  const weekday = weekdayNamed(name);
  if (weekday < 0) return undefined;
  const sinceMonday = (new Date(today).getUTCDay() + 6) % 7;
  const ahead = ((weekday + 6) % 7) - sinceMonday;
  const nextWeek = dateOfWall(today + (ahead + 7) * DAY);
  if (ahead <= 0) return nextWeek;
  throw badInput(
    `"${words}" could be ${dateOfWall(today + ahead * DAY)} or ${nextWeek}; write "${name}" for the first, or give the date`,
  );
}

/** The date that words name, seen from the wall time `today`. */
function dateInWords(words: string, today: number, typed: string): string {
  const figures = parseDate(words, typed) ?? nextWeekday(words, today);
  if (figures) return figures;
  if (words === 'day after tomorrow') return dateOfWall(today + 2 * DAY);
  const noon = new Date(Math.floor(today / DAY) * DAY + DAY / 2);
  const [found] = chrono().casual.parse(words, { instant: noon, timezone: 0 }, { forwardDate: true });
  if (found?.text !== words || found.end || (found.start.isCertain('hour') && !/^in /.test(words)))
    throw /^\d\d?\w* (of )?[a-z]{3,9},?( \d{4})?$|^[a-z]{3,9} \d\d?\w*,? \d{4}$/.test(words)
      ? badInput(`there is no date "${typed}"`)
      : notATime(typed);
  const { start } = found;
  if (!start.isCertain('day') && !start.isCertain('weekday') && !/week/.test(words))
    throw badInput(`"${typed}" names no day; write it like 14 March 9:00`);
  const date = checkDate(
    `${pad(start.get('year') ?? 0, 4)}-${pad(start.get('month') ?? 0)}-${pad(start.get('day') ?? 0)}`,
    typed,
  );
  const weekday = new Date(date).getUTCDay();
  if (start.isCertain('year') && start.isCertain('weekday') && start.get('weekday') !== weekday)
    throw badInput(`"${typed}" contradicts itself: ${date} is a ${WEEKDAYS[weekday]}`);
  return date;
}

function momentInWords(words: string, now: number, zone: string, typed = words): string {
  const period = PART_OF_DAY.exec(words)?.[1];
  const plain = words
    .replace(/\btonight\b|\bthis (?=morning|afternoon|evening)/, 'today ')
    .replace(PART_OF_DAY, '')
    .replace(/ +/g, ' ')
    .trim();
  const parts = (TIME_LAST.exec(plain) ?? TIME_FIRST.exec(plain))?.groups;
  const fromNow =
    (!parts || /^(in|after)$|from now/.test(parts.date ?? '') || /\d ?h$/.test(plain)) &&
    FROM_NOW.exec(plain);
  if (fromNow) {
    const time = now + readDuration(fromNow[1] ?? fromNow[2] ?? '0');
    return new Date(Math.floor(time / SECOND) * SECOND).toISOString().replace('.000Z', 'Z');
  }
  if (period && !parts) throw badInput(`"${typed}" names no hour; add one, like "${typed} at 8"`);
  const time = parts && timeInPhrase(parts.time ?? '', period);
  if (parts && !time) throw notATime(typed);
  const dateWords = (parts?.date ?? plain).replace(/^(on )?(the )?/, '');
  const seenFrom = (today: number) => {
    const date = dateInWords(dateWords, today, typed);
    const isNightAfter = isEndOfDay(parts?.time ?? '') || (period === 'night' && (time ?? '') < '06');
    return time ? `${isNightAfter ? dayAfter(date) : date}T${time}` : date;
  };
  const today = now + offsetAt(now, zone);
  const moment = seenFrom(today);
  // "Friday 9:00", said on a Friday afternoon, is a week away.
  const comesAgain = time && !/^(today|yesterday)$|ago$|^last /.test(dateWords);
  return comesAgain && resolveAt(moment, now, zone) < now ? seenFrom(today + DAY) : moment;
}

/** Two Sundays, far apart: what is the same from both does not depend on when it is said. */
const VANTAGE_POINTS = [Date.UTC(2024, 0, 7), Date.UTC(2040, 0, 1)];

/** The canonical form of a moment. */
export function parseMoment(text: string): string {
  if (text.length > 80) throw notATime(`${text.slice(0, 80)}…`);
  refuseMonthsOrMinutes(text);
  const typed = text.trim().toLowerCase().replace(/\s+/g, ' ');
  const timeOnly = parseTimeOfDay(typed);
  if (timeOnly) return timeOnly.replace(/:00$/, '');
  if (/^([1-9]|1[0-2])$/.test(typed)) throw eitherHalf(typed);
  if (/^(0\d|1[3-9]|2[0-3])$/.test(typed)) return `${typed}:00`;
  if (!/[a-z]|\d\D\d/.test(typed)) throw notATime(text);
  const words = withYearFirst(typed);
  const figures = parseDate(words, text);
  if (figures) return figures;
  const [early, late] = VANTAGE_POINTS.map((now) => momentInWords(words, now, 'UTC', text));
  return early && early === late ? early : words;
}

/** The same, where a date alone means its start. */
export const parseAt = (text: string): string =>
  parseMoment(text).replace(/^\d{4}-\d\d-\d\d$/, '$&T00:00:00');

export const isRelative = (moment: string): boolean =>
  !/^(\d{4}-\d\d-\d\d(T[\d:.]+Z?)?|\d\d:\d\d[\d:, ]*)$/.test(moment);

/** A canonical moment with its words replaced by what they mean at `now`. */
export const pinMoment = (moment: string, now: number, zone: string): string =>
  isRelative(moment) ? momentInWords(moment, now, zone) : moment;

/** The instant that a canonical moment names, seen from `now`. */
export const instantNamed = (moment: string, now: number, zone: string): number =>
  resolveAt(pinMoment(moment, now, zone), now, zone);
