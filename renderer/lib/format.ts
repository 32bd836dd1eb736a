import { MINUTE, describeDuration, describeTime } from '../../main/base/units.js';

export const sentence = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

/** "Today 14:00", "Tue 09:00", "4 Jan 2027 09:00". */
export const dayAndTime = (time: string | number, now = Date.now()): string =>
  describeTime(new Date(time).getTime(), now).replace(/^at /, 'Today ');

export const clockTime = (time: string | number): string => new Date(time).toTimeString().slice(0, 5);

/** "in 5 min", "2 h ago". */
export function relative(time: string, now: number): string {
  const ms = Date.parse(time) - now;
  if (ms <= 0) return ms > -MINUTE ? 'just now' : `${describeDuration(-ms)} ago`;
  return `in ${describeDuration(Math.max(1000, ms))}`;
}

export const percent = (fraction: number): string => `${fraction * 100}%`;

/** Keeps a right-to-left name from reordering the words around it. */
export const quoted = (name: string): string => `“\u2068${name}\u2069”`;
