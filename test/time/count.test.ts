import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DAY } from '../../main/base/units.js';
import { parseCron } from '../../main/time/cron.js';
import { parseCalendarEvent } from '../../main/time/on-calendar.js';
import { countOn, nextOn } from '../../main/time/wall-schedule.js';

const SCHEDULES = [
  ...['*/7 * * * *', '30 2 * * *', '0,30 1-3 * * *', '15 */5 * * 1-5'].map(parseCron),
  ...['*-*-* 02:10,40:05,50', '*:0/20'].map(parseCalendarEvent),
];
const CHANGES = ['2027-03-27', '2027-10-30', '2027-04-02', '2027-10-01', '2027-09-03'].map(Date.parse);

test('counting by days gives what counting one by one does, also across clock changes', () => {
  const zones = fc.constantFrom('UTC', 'Europe/Berlin', 'Australia/Lord_Howe', 'America/Santiago');
  fc.assert(
    fc.property(
      fc.constantFrom(...SCHEDULES),
      zones,
      fc.constantFrom(...CHANGES),
      fc.nat(DAY),
      fc.nat(3 * DAY),
      (schedule, zone, day, time, length) => {
        const after = day + time;
        let count = 0;
        for (let next = after; (next = nextOn(schedule, next, zone)) <= after + length;) count += 1;
        expect(countOn(schedule, after, after + length, zone)).toBe(count);
      },
    ),
    { seed: 1, numRuns: 400 },
  );
});
