import { describe, expect, test } from 'vitest';
import { enqueue } from '../../main/engine/edit/add.js';
import { definitionOf } from '../../main/engine/edit/export.js';
import { nextByCalendar } from '../../main/engine/life/calendar.js';
import { describeSchedule } from '../../main/words/schedule.js';
import { parseCrontab } from '../../main/importers/crontab.js';
import { parseJobFile } from '../../main/jobs/job-file.js';
import { parseJob } from '../../main/jobs/parse.js';
import { selectJobs } from '../../main/store/job-rows.js';
import { SqliteStore } from '../../main/store/store.js';
import { sandbox } from '../support/sandbox.js';

const read = (keys, above = '') =>
  parseJobFile(`${above}\njobs:\n  - { name: a, command: x, ${keys} }`, 'f').jobs[0];

function starts(spec, count, from = '2027-01-04') {
  const job = { spec, anchor: Date.parse(from) };
  let time = job.anchor;
  return Array.from({ length: count }, () => {
    time = nextByCalendar(job, time, 'UTC');
    return new Date(time).toISOString().slice(5, 16);
  });
}

describe('a capital M', () => {
  test.each([
    'every: 1M',
    'every: 1 M',
    'every: every 1M',
    'every: 1y1m',
    'when: every 1M',
    'when: every 1M at 9:00',
    'at: in 1M',
    'every: 1d, until: in 1M',
    'delay: 1M',
    'keep: 1M',
    'overdue: 1M',
    'timeout: 1M',
    'needs: { idle: 1M }',
    'retry: { delay: 1M }',
    'on: { files: a, quiet: 1M }',
  ])('is refused in %s', (keys) => {
    expect(() => read(keys)).toThrow('could be minutes or months; write "1 minute" or "1 month"');
  });

  test.each([
    ['1m', '1m'],
    ['1H30M', '1h30m'],
    ['1M30S', '1m30s'],
    ['5 MIN', '5m'],
    ['PT5M', '5m'],
    ['P1M', '1 month'],
    ['2 MONTHS', '2 months'],
  ])('is clear in %s', (typed, every) => {
    expect(read(`every: ${typed}`).every).toBe(every);
  });
});

describe('a zone', () => {
  test.each([
    ['at: 9am, timezone: BST', 'Europe/London or Asia/Dhaka'],
    ['at: 9am, timezone: bst time', 'Europe/London or Asia/Dhaka'],
    ['at: 9am BST', 'Europe/London or Asia/Dhaka'],
    ['when: every day at 9:00 IST', 'Asia/Kolkata, Europe/Dublin or'],
    ['every: day at 9am CST', 'America/Chicago or Asia/Shanghai'],
    ['calendar: "Mon 09:00 EST"', 'America/New_York or UTC-5'],
    ['at: 9am, timezone: NET', 'Asia/Yerevan or another place'],
    ['at: 9am, timezone: Etc/GMT+2', 'could be UTC+2, or UTC-2'],
  ])('is refused in %s', (keys, readings) => {
    expect(() => read(keys)).toThrow(readings);
  });

  test.each([
    ['UTC', '09:00'],
    ['GMT', '09:00'],
    ['CET', '07:00'],
    ['EDT', '13:00'],
    ['JST', '00:00'],
  ])('%s has one reading', (zone, time) => {
    expect(starts(read(`cron: 0 9 5 7 *, timezone: ${zone}`), 1)).toEqual([`07-05T${time}`]);
  });

  test.each([
    [{ cron: '0 9 5 7 *', timezone: 'BST' }, 'Asia/Dhaka', '03:00'],
    [{ cron: '0 9 5 7 *', timezone: 'est' }, 'UTC-05:00', '14:00'],
    [{ cron: '0 9 5 7 *', timezone: 'Etc/GMT+2' }, 'UTC-02:00', '11:00'],
    [{ calendar: ['07-05 09:00 BST'] }, 'Asia/Dhaka', '03:00'],
  ])('that is stored as in %j keeps its times, and is shown and exported clearly', (keys, zone, time) => {
    const spec = { name: 'a', command: 'x', ...keys };
    const store = SqliteStore.inMemory();
    enqueue({ store, now: 0, zone: 'UTC', effects: [] }, [spec], {});
    const [stored] = selectJobs(store.db, '');
    const again = parseJob(definitionOf(stored));
    expect([starts(spec, 1), starts(again, 1)]).toEqual(Array(2).fill([`07-05T${time}`]));
    expect(describeSchedule(stored.spec)).toContain(`(${zone})`);
  });

  test('of a crontab keeps the meaning that cron gives it', () => {
    const { jobs, warnings } = parseCrontab('CRON_TZ=EST\n0 9 * * * a\nCRON_TZ=BST\n0 9 * * * b');
    expect(jobs.map(({ timezone }) => timezone)).toEqual(['UTC-05:00']);
    expect(warnings).toEqual([expect.stringMatching(/line 4: skipped: .*Europe\/London or Asia\/Dhaka/)]);
  });
});

describe('a key without a value', () => {
  const KEYS = [
    'at: "9:00", days: _',
    'every: 1h, Until: _',
    'cron: "@daily", timezone: _',
    'every: _',
    'on: _',
    'paused: _',
    'needs: _',
    'needs: { power: _ }',
    'needs: [online, { wifi: _ }]',
    'prefers: { idle: _ }, deadline: 1d',
    'only: { os: linux, hostname: _ }',
    'on: [{ files: a, changes: _ }]',
    'steps: [{ name: s, command: x, after: _ }]',
    'steps: { s: { command: x, after: _ } }',
  ];
  test.each(KEYS.flatMap((keys) => [keys.replace('_', ''), keys.replace('_', 'null')]))(
    'is refused in %s',
    (keys) => {
      expect(() => read(keys)).toThrow(/line 3: .*has no value, which could mean .*, or /);
    },
  );

  test('does without a default only where it says null', () => {
    const defaults = 'defaults: { needs: { power: ac } }';
    expect(read('needs: { power: null }', defaults).needs).toBeUndefined();
    expect(() => read('needs: { power: }', defaults)).toThrow('needs.power: has no value');
  });

  test('is left out where that changes no schedule, and is data in an input', () => {
    const text = 'jobs: [{ name: a, tags: , steps: [{ name: s, command: x, input: { after: } }] }]';
    expect(parseJobFile(text, 'f').jobs).toEqual([
      { name: 'a', steps: [{ name: 's', command: 'x', input: { after: null } }] },
    ]);
  });
});

test.each([
  ['at: "9:00", days: 31', '01-31 02-28 03-31 04-30'],
  ['at: "9:00", days: [29, 30]', '01-29 01-30 02-28 03-29'],
  ['when: every month on the 31st at 9', '01-31 02-28 03-31 04-30'],
  ['when: on the 30th of each month at 9', '01-30 02-28 03-30 04-30'],
  ['when: every 3 months on the 31st at 9', '01-31 04-30 07-31 10-31'],
  ['cron: 0 9 31 * *', '01-31 03-31 05-31 07-31'],
  ['calendar: "*-*-31 09:00"', '01-31 03-31 05-31 07-31'],
])('%s runs on %s', (keys, dates) => {
  expect(starts(read(keys), 4)).toEqual(dates.split(' ').map((date) => `${date}T09:00`));
});

test('the 31st is 29 February in a leap year', () => {
  expect(starts(read('at: "9:00", days: 31'), 1, '2028-02-01')).toEqual(['02-29T09:00']);
});

test.each([
  [['--every', '1M'], 'minutes or months'],
  [['--at', '9:00', '--timezone', 'BST'], 'Europe/London or Asia/Dhaka'],
  [['--at', '9:00', '--days', ''], 'days: must not be empty'],
  [['--needs', 'power='], 'needs.power: must be'],
  [['--set', 'needs={"power":null}'], 'needs.power: has no value'],
])('lull add refuses %j', async (flags, message) => {
  const { code, stderr } = await sandbox().lull('add', 'a', ...flags, '--', 'true');
  expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
});

test('an empty list of triggers is refused where the job would run at once', () => {
  expect(() => read('on: []')).toThrow('never starts, or at once');
  expect(read('on: [], every: 1d')).toEqual(read('every: 1d'));
});
