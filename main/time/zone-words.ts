import { badInput } from '../base/errors.js';
import { refuseUnclearZone } from './unclear-zones.js';
import { isZone } from './zone.js';

const REGIONS = [
  'Europe',
  'America',
  'Asia',
  'Africa',
  'Australia',
  'Pacific',
  'Atlantic',
  'Indian',
  'America/Argentina',
];

/** Names that stand for one set of clocks, though the database has no zone by them. */
const COMMON = new Map(
  Object.entries({
    'America/New_York': 'eastern, et, edt, us eastern, washington, boston',
    'America/Chicago': 'central, ct, cdt, us central',
    'America/Denver': 'mountain, mt, mdt, us mountain',
    'America/Los_Angeles': 'pacific, pt, pdt, us pacific, san francisco, seattle',
    'Europe/Berlin': 'cest, mez, mesz, central european, central europe, w. europe, germany',
    'Europe/Athens': 'eest, eastern european',
    'Europe/London': 'uk, british',
    'Asia/Kolkata': 'india, delhi, new delhi, mumbai',
    'Asia/Shanghai': 'china, beijing',
    UTC: 'z',
  }).flatMap(([zone, names]) => names.split(', ').map((name) => [name, zone] as const)),
);

/** The zone that `berlin`, `New York`, `UTC+2` or `Europe/Berlin` names, if any. Throws for a name with two readings. */
export function zoneNamed(text: string): string | undefined {
  const typed = text.trim();
  if (typed.length > 60) return undefined;
  refuseUnclearZone(typed.replace(/ time$/i, ''));
  if (isZone(typed)) return typed;
  const [, sign, hours = '', minutes = '00'] =
    /^(?:utc|gmt)? ?([+−-]) ?(\d\d?)(?::?([0-5]\d))?$/i.exec(typed) ?? [];
  if (sign)
    return Number(hours) > 14
      ? undefined
      : `UTC${sign === '+' ? '+' : '-'}${hours.padStart(2, '0')}:${minutes}`;
  const name = typed
    .toLowerCase()
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/( standard| daylight| summer)? time$/, '');
  const city = name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase()).replace(/\s+/g, '_');
  return COMMON.get(name) ?? [city, ...REGIONS.map((region) => `${region}/${city}`)].find(isZone);
}

export function readZone(text: string): string {
  const zone = zoneNamed(text);
  if (!zone) throw badInput(`"${text}" is not a time zone; write it like Europe/Berlin`);
  return zone;
}

/** Takes a zone off the end of "9:00 UTC" or "at 9 Berlin time". */
export function splitZone(text: string): [rest: string, zone?: string] {
  const [, rest, name = ''] =
    /^(.{0,200}(?:\d|\d ?[ap]\.?m\.?|noon|midnight)),? (?:in )?\(?(?![ap]\.?m\.?\b)([a-z][\w/ +:-]*)\)?$/i.exec(
      text.trim(),
    ) ?? [];
  const zone = rest && zoneNamed(name);
  return zone ? [rest, zone] : [text];
}
