import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nextCron, parseCron } from '../../main/time/cron.js';

function next(expression, from, count, zone = 'UTC') {
  let time = Date.parse(from);
  return Array.from({ length: count }, () =>
    new Date((time = nextCron(expression, time, zone))).toISOString().slice(0, 16),
  );
}

test.each([
  [
    'either day field, when both are restricted',
    '0 0 13 * fri',
    ['2027-01-08T00:00', '2027-01-13T00:00', '2027-01-15T00:00'],
  ],
  [
    'both, when the day of the month begins with a star',
    '0 0 */2 * fri',
    ['2027-01-15T00:00', '2027-01-29T00:00', '2027-02-05T00:00'],
  ],
  [
    'both, when the weekday begins with a star',
    '0 0 1 * */3',
    ['2027-05-01T00:00', '2027-08-01T00:00', '2027-09-01T00:00'],
  ],
  ['a full range is a restriction', '0 0 1-31 * mon', ['2027-01-05T00:00', '2027-01-06T00:00']],
  ['7 is Sunday', '0 0 * * 7', ['2027-01-10T00:00', '2027-01-17T00:00']],
  ['a range to Sunday', '0 0 * * Sat-SUN', ['2027-01-09T00:00', '2027-01-10T00:00', '2027-01-16T00:00']],
  ['a step through 7', '0 0 * * 1-7/3', ['2027-01-07T00:00', '2027-01-10T00:00', '2027-01-11T00:00']],
  [
    'a step starts anew each hour',
    '*/25 * * * *',
    ['2027-01-04T08:25', '2027-01-04T08:50', '2027-01-04T09:00'],
  ],
  ['a step larger than its field', '*/90 * * * *', ['2027-01-04T09:00', '2027-01-04T10:00']],
  [
    'month names and steps',
    '0 0 1 feb-dec/5 *',
    ['2027-02-01T00:00', '2027-07-01T00:00', '2027-12-01T00:00'],
  ],
  ['the 31st', '0 0 31 * *', ['2027-01-31T00:00', '2027-03-31T00:00', '2027-05-31T00:00']],
  ['a leap day', '0 0 29 2 *', ['2028-02-29T00:00', '2032-02-29T00:00']],
  ['an impossible date beside a weekday', '0 0 30 2 mon', ['2027-02-01T00:00', '2027-02-08T00:00']],
  ['a nickname', '@weekly', ['2027-01-10T00:00']],
])('%s: %s', (_rule, expression, times) => {
  expect(next(expression, '2027-01-04T08:00Z', times.length)).toEqual(times);
});

test.each([
  [
    'a skipped time runs when the gap ends',
    '30 2 * * *',
    '2027-03-13T12:00Z',
    ['2027-03-14T07:00', '2027-03-15T06:30'],
  ],
  [
    'several skipped times make one run',
    '0,30 2,3 * * *',
    '2027-03-14T05:00Z',
    ['2027-03-14T07:00', '2027-03-14T07:30'],
  ],
  ['a repeated time runs once', '30 1 * * *', '2027-11-07T04:00Z', ['2027-11-07T05:30', '2027-11-08T06:30']],
  ['not again from inside the repeat', '30 1 * * *', '2027-11-07T06:10Z', ['2027-11-08T06:30']],
  [
    'a starred hour runs through autumn',
    '30 * * * *',
    '2027-11-07T05:00Z',
    ['2027-11-07T05:30', '2027-11-07T06:30', '2027-11-07T07:30'],
  ],
  ['and through spring', '30 * * * *', '2027-03-14T06:00Z', ['2027-03-14T06:30', '2027-03-14T07:30']],
  [
    'a starred step does not catch up',
    '0 */2 * * *',
    '2027-03-14T04:30Z',
    ['2027-03-14T05:00', '2027-03-14T08:00'],
  ],
])('in New York, %s', (_rule, expression, from, times) => {
  expect(next(expression, from, times.length, 'America/New_York')).toEqual(times);
});

test('a gap of half an hour, and one at midnight', () => {
  expect(next('15 2 * * *', '2027-10-02T00:00Z', 1, 'Australia/Lord_Howe')).toEqual(['2027-10-02T15:30']);
  expect(next('@daily', '2027-09-04T12:00Z', 2, 'America/Santiago')).toEqual([
    '2027-09-05T04:00',
    '2027-09-06T03:00',
  ]);
});

test.each([
  ['* * * *', 'five fields'],
  ['* * * * * *', 'five fields'],
  ['60 * * * *', '"60" is not a valid minute'],
  ['0 0 15W * *', 'day of the month'],
  ['0 0 * * 5#6', 'day of the week'],
  ['*/0 * * * *', 'minute'],
  ['0 9-5 * * *', 'runs backwards'],
  ['0 0 31 2 *', 'never comes'],
  ['@reboot', 'on: login'],
])('%s is refused', (expression, message) => {
  expect(() => parseCron(expression)).toThrow(message);
});

/** A field as text, with the values that it stands for. */
function field(min, max) {
  const number = fc.integer({ min, max });
  const span = (from, to, step) =>
    Array.from({ length: to - from + 1 }, (_, n) => from + n).filter((n) => (n - from) % step === 0);
  const step = fc.integer({ min: 1, max: 7 });
  const item = fc.oneof(
    number.map((n) => [`${n}`, [n]]),
    fc
      .tuple(number, number, step)
      .map(([a, b, by]) => [
        `${Math.min(a, b)}-${Math.max(a, b)}/${by}`,
        span(Math.min(a, b), Math.max(a, b), by),
      ]),
  );
  return fc.oneof(
    fc.constant(['*', span(min, max, 1)]),
    step.map((by) => [`*/${by}`, span(min, max, by)]),
    fc
      .array(item, { minLength: 1, maxLength: 3 })
      .map((items) => [items.map(([text]) => text).join(','), items.flatMap(([, values]) => values)]),
  );
}

test("agrees with Vixie's rule, tried day by day and minute by minute", () => {
  const fields = fc.tuple(field(0, 59), field(0, 23), field(1, 31), field(1, 12), field(0, 7));
  const check = (all, startMinute) => {
    const [minutes, hours, days, months, weekdays] = all.map(([, values]) => values);
    const from = Date.UTC(2027, 0, 1, 0, startMinute);
    let expected;
    for (let day = Math.floor(from / 864e5); expected === undefined && day < from / 864e5 + 366 * 30; day++) {
      const date = new Date(day * 864e5);
      const [byDay, byWeekday] = [
        days.includes(date.getUTCDate()),
        weekdays.some((n) => n % 7 === date.getUTCDay()),
      ];
      const starred = all[2][0][0] === '*' || all[4][0][0] === '*';
      if (!months.includes(date.getUTCMonth() + 1) || !(starred ? byDay && byWeekday : byDay || byWeekday))
        continue;
      const times = Array.from({ length: 1440 }, (_, n) => n).filter(
        (n) => hours.includes(Math.floor(n / 60)) && minutes.includes(n % 60),
      );
      expected = times.map((n) => day * 864e5 + n * 60_000).find((time) => time > from);
    }
    fc.pre(expected !== undefined);
    expect(nextCron(all.map(([text]) => text).join(' '), from, 'UTC')).toBe(expected);
  };
  fc.assert(fc.property(fields, fc.integer({ min: 0, max: 2 * 525_600 }), check), { numRuns: 3000, seed: 1 });
});
