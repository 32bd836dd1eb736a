import { expect, test } from 'vitest';
import { readNamedTime } from '../../main/time/named-time.js';

/** A Monday, at 09:00 in Berlin. */
const NOW = Date.parse('2027-01-04T08:00:00Z');
const read = (text, key = 'retryAt') =>
  new Date(readNamedTime(key, text, NOW, 'Europe/Berlin')).toISOString();

test.each([
  ['3pm', '04T14:00:00'],
  ['3:45 PM.', '04T14:45:00'],
  ['4 a.m.', '05T03:00:00'],
  ['15:30', '04T14:30:00'],
  ['12:50am (America/Los_Angeles)', '04T08:50:00'],
  ['4 a.m. (Asia/Tokyo)', '04T19:00:00'],
  ['Jan 6, 5pm (Europe/London)', '06T17:00:00'],
  ['Jan 6 at 5pm', '06T16:00:00'],
  ['Jan 6th, 2027 5:10 PM', '06T16:10:00'],
  ['at Jan 6th, 2027 5:10 PM.', '06T16:10:00'],
  ['6pm (UTC) · /upgrade to go on', '04T18:00:00'],
  ['tomorrow 9am', '05T08:00:00'],
  ['2027-01-04T20:00:00Z', '04T20:00:00'],
  ['2027-01-04T20:00:00.000Z', '04T20:00:00'],
  ['2027-01-04T20:00:00+02:00', '04T18:00:00'],
  ['2027-01-04 20:00 UTC', '04T20:00:00'],
  ['Mon, 04 Jan 2027 20:00:00 GMT', '04T20:00:00'],
  ['in 2 hours', '04T10:00:00'],
  ['2h', '04T10:00:00'],
  ['90s', '04T08:01:30'],
  ['4 days 20 hours 9 minutes', '09T04:09:00'],
  ['1799096400', '04T21:00:00'],
])('"%s" is read as a time', (text, time) => {
  expect(read(text)).toBe(`2027-01-${time}.000Z`);
});

test.each([
  ['soon', 'is not a time'],
  ['', 'is not a time'],
  ['8:58', 'has passed'],
  ['2026-01-01 09:00', 'has passed'],
  ['in 8 days', 'is more than 7 d'],
  ['9'.repeat(5000), 'too long'],
])('"%s" is refused', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test('a next run may be further away than a retry', () => {
  expect(read('in 60 days', 'nextAt')).toBe('2027-03-05T08:00:00.000Z');
});
