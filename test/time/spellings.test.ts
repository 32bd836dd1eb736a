import { expect, test } from 'vitest';
import { checkCall } from '../../main/contract/params.js';
import { spellSpan } from '../../main/time/spans.js';
import { parseWhen } from '../../main/time/when.js';

test.each([
  ['workdays 9h30-17h', 'workdays 09:30-17:00'],
  ['working days 9.30am to 5 p.m.', 'weekdays 09:30-17:00'],
  ['Mondays through Weds 8h-24h', 'mondays-weds 08:00-24:00'],
  ['Mon./Wed. 9h-17h', 'mon,wed 09:00-17:00'],
  ['every day 9h30-17h', 'daily 09:30-17:00'],
  ['10pm-6', '22:00-06:00'],
  ['every saturday 10 o’clock-noon', 'saturday 10:00-12:00'],
])('a span takes the words of "days" and "at": %s', (typed, kept) => {
  expect([spellSpan(typed), spellSpan(kept)]).toEqual([kept, kept]);
});

test.each([
  ['last 9:00-10:00', '"last" is not a day of the week'],
  ['9:00:30-10:00', 'whole minutes'],
  ['9am-5', 'by day or by night'],
  ['9:00-5', 'by day or by night'],
  ['9h-25h', 'there is no time 25h'],
])('the span %s is refused', (typed, message) => {
  expect(() => spellSpan(typed)).toThrow(message);
});

test.each([
  ['workdays 9h30', { days: 'workdays', at: '09:30:00' }],
  ['every weekday 17h', { days: 'every weekday', at: '17:00:00' }],
  ['weekdays 2h', { every: '2h', days: 'weekdays' }],
  ['every 2 days 12h', { every: 'every 2 days 12h' }],
])('a schedule in one line tells a time from a length: %s', (line, keys) => {
  expect(parseWhen(line)).toEqual(keys);
});

test('the quiet hours take any time of day', () => {
  const set = (from) => checkCall('settings.set', { quietHours: { from, to: '7h30' } }).params;
  expect(set('10pm')).toEqual({ quietHours: { from: '22:00', to: '07:30' } });
  expect(() => set('late')).toThrow('must be a time like 22:00');
  expect(() => set(undefined)).toThrow('give both');
});
