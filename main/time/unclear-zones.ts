import { badInput } from '../base/errors.js';
import { listed } from '../base/units.js';
import { isZone } from './zone.js';

/* Names that the runtime takes for a zone, though often not for the one that was meant: its BST is Dhaka. */

/** Each stands for one set of clocks, which is the one that the runtime gives it. */
const CLEAR = /^(gmt|uct|cet|eet|wet|met|jst|hst|cat|eat)$/i;

const READINGS: Partial<Record<string, string[]>> = {
  ACT: ['Australia/Sydney', 'Australia/Darwin', 'America/Rio_Branco'],
  ART: ['America/Buenos_Aires', 'Africa/Cairo'],
  AST: ['America/Halifax', 'Asia/Riyadh', 'America/Anchorage'],
  BST: ['Europe/London', 'Asia/Dhaka'],
  CST: ['America/Chicago', 'Asia/Shanghai'],
  ECT: ['America/Guayaquil', 'Europe/Paris'],
  EST: ['America/New_York', 'UTC-5 all year'],
  IST: ['Asia/Kolkata', 'Europe/Dublin', 'Asia/Jerusalem'],
  MST: ['America/Denver', 'America/Phoenix'],
  NST: ['America/St_Johns', 'Pacific/Auckland'],
  PST: ['America/Los_Angeles', 'Asia/Manila'],
  SST: ['Asia/Singapore', 'Pacific/Pago_Pago', 'Pacific/Guadalcanal'],
};

/** The zone database has these two as fixed offsets. Runtimes differ in what they call them. */
const OFFSETS: Partial<Record<string, string>> = { EST: 'UTC-05:00', MST: 'UTC-07:00' };

/** `Etc/GMT+2` is two hours behind UTC. */
const INVERTED = /^etc\/gmt([+-])([1-9]\d?)$/i;

const isAbbreviation = (name: string): boolean =>
  /^[a-z]{2}t$/i.test(name) && !CLEAR.test(name) && isZone(name);

/** The zone that a name runs by, spelt so that it has one reading. Any other name stays as it is. */
export function clearZone(name: string): string {
  const [, sign, hours = ''] = INVERTED.exec(name) ?? [];
  if (sign) return `UTC${sign === '+' ? '-' : '+'}${hours.padStart(2, '0')}:00`;
  if (!isAbbreviation(name)) return name;
  return (
    OFFSETS[name.toUpperCase()] ??
    new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone
  );
}

/** For a name from another scheduler, which reads the zone database. The other abbreviations are not in that. */
export const databaseZone = (name: string): string =>
  INVERTED.test(name) || Object.hasOwn(OFFSETS, name) ? clearZone(name) : name;

export function refuseUnclearZone(name: string): void {
  const [, sign, hours] = INVERTED.exec(name) ?? [];
  if (sign)
    throw badInput(
      `"${name}" could be UTC${sign}${hours}, or UTC${sign === '+' ? '-' : '+'}${hours} as the zone database has it; write one of those, or a city`,
    );
  if (!isAbbreviation(name)) return;
  const readings = READINGS[name.toUpperCase()] ?? [clearZone(name), 'another place'];
  throw badInput(`"${name}" could be ${listed(readings)}; write the zone like ${readings[0]}`);
}

/** A calendar event may end with a zone. */
export const withEventZone = (event: string, spell: (zone: string) => string): string =>
  event.replace(/(?<=\S\s)[a-z]\S*$/i, spell);

/** A stored schedule may hold a name that is refused when typed. This is the same schedule, fit to be read again. */
export function withClearZones<Timing extends { timezone?: string; calendar?: string[] }>(
  timing: Timing,
): Timing {
  const { timezone, calendar } = timing;
  if (!timezone && !calendar) return timing;
  return {
    ...timing,
    ...(timezone && { timezone: clearZone(timezone) }),
    ...(calendar && { calendar: calendar.map((event) => withEventZone(event, clearZone)) }),
  };
}
