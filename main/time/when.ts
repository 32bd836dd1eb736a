import { badInput, canRead } from '../base/errors.js';
import { refuseMonthsOrMinutes } from '../base/units.js';
import { parseDays } from './days.js';
import { readPeriod } from './duration-words.js';
import { eitherHalf, monthNamed, pad, timeInPhrase } from './times.js';
import { splitZone } from './zone-words.js';

/* A schedule in one typed line, as the keys of a job. Their values are checked where all others are. */

type Keys = Partial<
  Record<'every' | 'at' | 'days' | 'cron' | 'from' | 'until' | 'timezone' | 'on', string> & {
    calendar: string | string[];
  }
>;

const TIME = String.raw`(?:\d\d?(?:[:.h]\d\d){0,2}(?: ?(?:[ap]\.?m\.?|h|o['’]?clock))?|noon|midday|midnight)`;
const TIMES = String.raw`${TIME}(?:(?:,? and |, ?| ?& ?)(?:at )?${TIME})*`;
const TIMES_AFTER_AT = new RegExp(`(?:^|,? )(?:at |@ ?)(${TIMES})(?=,? |$)`);
/** "weekdays 2h" is every two hours. "17h" and "9h30" cannot be such a period, and so are times. */
const TIME_AFTER_DAYS = String.raw`(?<=(?:[a-z]{2}days?|daily|weekends?),? )(?:(?:1[3-9]|2[0-3])h|0?[1-9]\d?h(?!00)\d\d)`;
const TIMES_ALONE = new RegExp(
  String.raw`(?:^|,? )(?=\d\d?(?:[:.]\d\d| ?[ap]\.?m)|noon|mid|${TIME_AFTER_DAYS})(${TIMES})(?=,? |$)`,
);
const PART_OF_DAY = /(?:in the |at )?\b(morning|afternoon|evening|night)(?:s|ly)?\b/;
const REPEATS =
  /\b(every|each|everyday|(hour|dai|night|week|fortnight|month|quarter|year|annual)ly|(week ?|work ?|mon|tues|wednes|thurs|fri|satur|sun)days|weekday|weekends|(morning|afternoon|evening|night)s|(a|per|the) month|(an?|per) (hour|day|week)$|twice)\b|\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*( ?[-–,] ?| to | through | and )(mon|tue|wed|thu|fri|sat|sun)|^(on )?(the )?(first|second|third|fourth|last) [a-z]*day|^(on )?(the )?\d\d?(st|nd|rd|th)((, ?|,? and )(the )?\d\d?(st|nd|rd|th))+( at |$)/;
const TRIGGER =
  /^(?:at|on|after|when|whenever) (?:i |it |the computer )?(log ?[io]n|start-?up|boot|resume|wak(?:e|es|ing)(?: up)?|(?:is )?plugged in|(?:is )?(?:back )?online)$/;

function timesIn(list: string, period: string | undefined): string {
  const words = list.split(/(?:,? and |, ?| ?& ?)(?:at )?/);
  const times = words.map((word) => timeInPhrase(word, period) ?? word);
  // "At 9 and 8" hardly means eight in the morning.
  const backwards = words.find(
    (word, index) => /^([1-9]|1[01])$/.test(word) && (times[index] ?? '') < (times[index - 1] ?? ''),
  );
  if (backwards) throw eitherHalf(backwards);
  return times.join(', ');
}

/** "2 weeks on friday", "other friday", "weekday", "first monday of every month" */
function periodAndDays(text: string): Keys | undefined {
  const [, alternate = ''] = /^(?:every )?other (.+)$/.exec(text) ?? [];
  if (canRead(() => readPeriod(text))) return { every: text };
  if (alternate && canRead(() => parseDays([alternate]))) return { every: '2 weeks', days: alternate };
  const [, ordinal] = /^every (?:second|2nd) ([a-z]+day)$/.exec(text) ?? [];
  if (ordinal)
    throw badInput(
      `"${text}" has two meanings; write "every other ${ordinal}" or "second ${ordinal} of the month"`,
    );
  if (canRead(() => parseDays([text]))) return { days: text };
  const words = text.split(' ');
  for (let cut = 1; cut < words.length; cut++) {
    const [head, tail] = [words.slice(0, cut), words.slice(cut)].map((part) =>
      part.join(' ').replace(/,$| of$/, ''),
    );
    for (const [every = '', days = ''] of [
      [head, tail],
      [tail, head],
    ])
      if (canRead(() => readPeriod(every)) && canRead(() => parseDays([days]))) return { every, days };
  }
  return undefined;
}

/** "every year on 14 march", "every march 14th": the date of a calendar event. */
function yearlyDate(text: string): string | undefined {
  const date = text
    .replace(/\b(every|each|year(ly)?|annually|on|the|of)\b|,|(?<=\d)(st|nd|rd|th)\b/g, ' ')
    .trim();
  const [day, name = ''] = date.split(/ +/).sort();
  const month = monthNamed(name);
  return month > 0 && /^(\d\d? +[a-z]+|[a-z]+ +\d\d?)$/.test(date)
    ? `*-${pad(month)}-${pad(day ?? '')}`
    : undefined;
}

function repeating(text: string, line: string): Keys {
  const period = PART_OF_DAY.exec(text)?.[1];
  const found = TIMES_AFTER_AT.exec(text) ?? TIMES_ALONE.exec(text);
  const rest = (found ? text.replace(found[0], ' ') : text)
    .replace(PART_OF_DAY, '')
    .replace(/ +/g, ' ')
    .replace(/^[ ,]+|[ ,]+$/g, '');
  const date = yearlyDate(rest);
  const keys = date || /^(every|each|)$/.test(rest) ? { days: 'daily' } : periodAndDays(rest);
  if (!keys) {
    const hint = /between|from \d/.test(line)
      ? 'for a span of hours, use the need "hours"'
      : 'write it like "every weekday at 9 and 17:30"';
    throw badInput(`"${line}" is not a schedule; ${hint}`);
  }
  if (!found && (period || !keys.every))
    throw badInput(`"${line}" names no time of day; add one, like "${line} at 9"`);
  if (!found) return keys;
  const at = timesIn(found[1] ?? '', period);
  return date ? { calendar: at.split(', ').map((time) => `${date} ${time}`) } : { ...keys, at };
}

export function parseWhen(typed: string): Keys {
  const line = typed.trim().replace(/\s+/g, ' ');
  if (line.length > 300) throw badInput('must be at most 300 characters long');
  if (/^@[a-z]+$|^([\d*][\d*,/-]* ){2}[\dl*?]\S* \S+ \S+$/i.test(line)) return { cron: line };
  if (/\*[-~:]|[-:]\*|\w\.\.\w/.test(line)) return { calendar: line };
  refuseMonthsOrMinutes(line);
  const keys: Keys = {};
  let text = line.replace(/(?<![ap]\.m)\.$/i, '');
  const bound =
    /^(.+),? (until|till|through|ending(?: on)?|starting(?: on| from)?|beginning(?: on)?|from) (.+)$/i;
  for (let found = bound.exec(text); found; found = bound.exec(text)) {
    const [, rest = '', word = '', moment = ''] = found;
    const isSpanOfDays = /^through$/i.test(word) && /\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*$/i.test(rest);
    if (isSpanOfDays || /^(mon|tue|wed|thu|fri|sat|sun|\d)\S* (to|through) /i.test(moment)) break;
    keys[/^(start|begin|from)/i.test(word) ? 'from' : 'until'] = moment;
    text = rest.replace(/,$/, '');
  }
  const [rest, timezone] = splitZone(text);
  if (timezone) keys.timezone = timezone;
  text = rest
    .toLowerCase()
    .replace(/\bfrom (?=[a-z]+ (to|through) )/, '')
    .replace(/^once,? (?!a|per)/, '');
  const trigger = TRIGGER.exec(text)?.[1];
  if (trigger) return { ...keys, on: trigger.replace(/^is /, '').replace(/^wak.*/, 'resume') };
  if (/^(now|once|at once|right now|immediately)$/.test(text)) return keys;
  if (REPEATS.test(text) && !/^(in|after) /.test(text)) return { ...keys, ...repeating(text, line) };
  const [, dayOfMonth] = /^(?:on )?the (\d\d?(?:st|nd|rd|th))(?: at |$)/.exec(text) ?? [];
  if (dayOfMonth)
    throw badInput(
      `"${line}" could be once or each month; give the date, or write "every month on the ${dayOfMonth} at 9"`,
    );
  const timesOnly = new RegExp(`^at (${TIMES})$`).exec(text)?.[1];
  return { ...keys, at: timesOnly ? timesIn(timesOnly, undefined) : text };
}
