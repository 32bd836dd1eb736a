import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseCalendarEvent } from '../../main/time/on-calendar.js';
import { nextOn } from '../../main/time/wall-schedule.js';
import { scheduler } from '../support/scheduler.js';

const startsOf = (lull) => lull.runs('job').map(({ start }) => start.slice(5, 16).replace('T', ' '));

test.each([
  [
    { at: ['17:30', '9am'], days: 'tue-wed' },
    '3d',
    ['01-05 09:00', '01-05 17:30', '01-06 09:00', '01-06 17:30'],
  ],
  [
    { at: '09:00', days: [30, 2] },
    '87d',
    ['01-30 09:00', '02-02 09:00', '02-28 09:00', '03-02 09:00', '03-30 09:00'],
  ],
  [{ at: '09:00', days: 'last' }, '60d', ['01-31 09:00', '02-28 09:00']],
  [{ at: '09:00', days: 'last weekday' }, '60d', ['01-29 09:00', '02-26 09:00']],
  [{ at: '09:00', days: '1st and 3rd Monday' }, '30d', ['01-04 09:00', '01-18 09:00', '02-01 09:00']],
  [{ at: '09:00', days: 'fifth friday' }, '120d', ['01-29 09:00', '04-30 09:00']],
  [{ every: '3d', at: '07:00' }, '8d', ['01-05 07:00', '01-08 07:00', '01-11 07:00']],
  [{ every: '2 weeks', at: '07:00', days: 'mon, fri' }, '20d', ['01-08 07:00', '01-18 07:00', '01-22 07:00']],
  [{ every: '2 weeks', at: '09:00', days: 'fri', from: '2027-01-01' }, '30d', ['01-15 09:00', '01-29 09:00']],
  [{ every: 'month', at: '2027-01-30 09:00' }, '90d', ['01-30 09:00', '02-28 09:00', '03-30 09:00']],
  [{ every: 'quarterly', at: '09:00', days: 'last friday' }, '120d', ['01-29 09:00', '04-30 09:00']],
  [{ every: '1 month' }, '32d', ['01-04 08:00', '02-04 08:00']],
  [{ every: '5h', at: '10:00' }, '13h', ['01-04 10:00', '01-04 15:00', '01-04 20:00']],
  [{ every: '12h', days: 'tue' }, '3d', ['01-05 00:00', '01-05 12:00']],
  [{ every: '1d', from: '2027-01-06 12:00', until: '2027-01-07' }, '9d', ['01-06 12:00', '01-07 12:00']],
  [{ cron: '0 9 * * 5L' }, '60d', ['01-29 09:00', '02-26 09:00']],
  [{ cron: '0 9 15,L * ?' }, '30d', ['01-15 09:00', '01-31 09:00']],
  [{ cron: '0 9 * * mon#2,sun#1' }, '40d', ['01-11 09:00', '02-07 09:00', '02-08 09:00']],
  [{ calendar: ['Tue 09:00 Asia/Tokyo', 'Wed 09:00'] }, '3d', ['01-05 00:00', '01-06 09:00']],
])('%j', async (keys, span, starts) => {
  const lull = await scheduler({ name: 'job', ...keys });
  await lull.advance(span);
  expect(startsOf(lull)).toEqual(starts);
});

describe('by the rules of cron', () => {
  const forms = [
    { every: '2d', at: '02:30' },
    { at: '02:30', days: [26, 28, 30] },
    { calendar: '03-26..30/2 02:30' },
  ];

  test.each(forms)('%j keeps its local time, and runs when the spring gap ends', async (keys) => {
    const lull = await scheduler(
      { name: 'job', ...keys },
      { start: '2027-03-25T12:00Z', timezone: 'Europe/Berlin' },
    );
    await lull.advance('5d');
    expect(startsOf(lull)).toEqual(['03-26 01:30', '03-28 01:00', '03-30 00:30']);
  });

  test.each(forms)('%j makes one run of those missed asleep', async (keys) => {
    const lull = await scheduler({ name: 'job', ...keys }, { start: '2027-03-25T12:00Z' });
    await lull.sleep('4d');
    await lull.advance('1m');
    expect(lull.runs('job').map(({ missed }) => missed)).toEqual([2]);
  });

  test.each(forms)('%j follows the machine to a new zone', async (keys) => {
    const lull = await scheduler({ name: 'job', ...keys }, { start: '2027-03-25T12:00Z' });
    await lull.machine.setZone('Asia/Tokyo');
    await lull.advance('12h');
    expect(startsOf(lull)).toEqual(['03-25 17:30']);
  });
});

describe('from and until', () => {
  test('a job finishes with its last run', async () => {
    const lull = await scheduler({ name: 'job', at: '09:00', days: 'daily', until: '2027-01-05 09:00' });
    await lull.advance('5d');
    expect(lull.job('job')).toMatchObject({ state: 'succeeded', runCount: 2, nextRunAt: null });
  });

  test('a missed run is not made up after the end, and a run by hand still works', async () => {
    const lull = await scheduler({ name: 'job', at: '09:00', days: 'daily', until: '2027-01-05' });
    await lull.sleep('3d');
    await lull.advance('1h');
    expect(lull.job('job')).toMatchObject({ runCount: 0, reason: 'Cancelled: its schedule has ended' });
    await lull.run('job');
    await lull.advance('1m');
    expect(lull.results('job')).toEqual(['succeeded']);
  });

  test('triggers count only between them', async () => {
    const lull = await scheduler({ name: 'job', on: { event: 'go' }, from: 'tomorrow', until: 'tomorrow' });
    for (let day = 0; day < 3; day++) {
      await lull.emit('go');
      await lull.advance('1d');
    }
    expect(startsOf(lull)).toEqual(['01-05 08:00']);
    expect(lull.job('job').reason).toBe('Its schedule has ended');
  });
});

test.each([{ cron: '0 * * * *' }, { every: '1h' }])(
  'jitter makes each run of %j later, the same after a restart',
  async (keys) => {
    const job = { name: 'job', ...keys, jitter: '50m' };
    const [steady, restarted] = [await scheduler(job), await scheduler(job)];
    await steady.advance('47h59m');
    for (let hour = 0; hour < 48; hour++) {
      await restarted.advance('55m');
      await restarted.powerCut('1m');
      await restarted.advance('4m');
    }
    const runs = steady.runs('job');
    const delays = runs.map(
      ({ start }, hour) => (Date.parse(start) - Date.UTC(2027, 0, 4, 8 + hour)) / 60_000,
    );
    expect(delays).toHaveLength(48);
    expect(Math.min(...delays)).toSatisfy((least) => least >= 0 && least < 10);
    expect(Math.max(...delays)).toSatisfy((most) => most > 40 && most < 50);
    expect(runs.every(({ missed }) => missed === 0)).toBe(true);
    expect(restarted.starts('job').slice(0, 48)).toEqual(steady.starts('job'));
  },
);

test('a relative time is worked out once for a file, and anew for a command', async () => {
  const job = { name: 'job', at: 'tomorrow 9am' };
  const lull = await scheduler(job);
  await lull.advance('2d');
  await lull.add(job, { ifExists: 'update', fromFile: true });
  expect(lull.job('job')).toMatchObject({ state: 'succeeded', generation: 0 });
  await lull.add(job, { ifExists: 'update' });
  expect(lull.job('job').nextRunAt).toBe('2027-01-07T09:00:00.000Z');
});

describe.skipIf(spawnSync('systemd-analyze', ['--version']).error)('against systemd-analyze', () => {
  function field(min, max) {
    const number = fc.integer({ min, max });
    const item = fc.oneof(
      number.map(String),
      fc.tuple(number, number).map(([a, b]) => `${Math.min(a, b)}..${Math.max(a, b)}`),
      fc.tuple(number, fc.integer({ min: 1, max: 5 })).map(([a, step]) => `${a}/${step}`),
      fc
        .tuple(number, number, fc.integer({ min: 1, max: 3 }))
        .map(([a, b, step]) => `${Math.min(a, b)}..${Math.max(a, b)}/${step}`),
    );
    return fc.oneof(fc.constant('*'), fc.array(item, { minLength: 1, maxLength: 2 }).map(String));
  }
  const weekdays = fc.constantFrom('', '', 'Mon ', 'sat,SUN ', 'Tue..Thu ', 'Monday-Wednesday,Sun ', 'Fri, ');
  const date = fc.oneof(
    fc.constant(''),
    fc.tuple(field(1, 12), field(1, 31)).map(([month, day]) => `${month}-${day} `),
    fc.tuple(field(2027, 2031), field(1, 12), field(1, 31)).map((parts) => `${parts.join('-')} `),
    fc
      .tuple(field(1, 12), fc.constantFrom('01', '07/1', '2..5', '3,9', '9/4'))
      .map(([month, day]) => `*-${month}~${day} `),
  );
  const time = fc
    .tuple(field(0, 23), field(0, 59), fc.option(field(0, 59)))
    .map((parts) => parts.filter(Boolean).join(':'));
  // Zones without summer time: there Lull keeps to cron's rule, and systemd has its own.
  const event = fc
    .tuple(weekdays, date, time, fc.constantFrom('', '', ' UTC', ' Asia/Kolkata'))
    .map((parts) => parts.join(''));
  const named = 'minutely hourly daily weekly monthly quarterly semiannually yearly'.split(' ');

  test.each(['2027-01-04 08:00:00', '2028-02-28 23:59:30', '2029-12-31 12:34:56'])('from %s', (base) => {
    const events = [
      ...named,
      'Sat',
      'daily UTC',
      '28-02-29',
      ...fc.sample(event, {
        numRuns: 700,
        seed: Number(process.env.LULL_SEED ?? 0) + Date.parse(base) / 1000,
      }),
    ];
    const { stdout } = spawnSync(
      'systemd-analyze',
      ['calendar', '--iterations=5', `--base-time=${base} UTC`, ...events],
      {
        encoding: 'utf8',
        env: { ...process.env, TZ: 'UTC', LC_ALL: 'C' },
      },
    );
    const answers = stdout.split('\n\n').flatMap((block) => {
      const expression = /(?:Original|Normalized) form: (.*)/.exec(block)?.[1];
      const times = [...block.matchAll(/(?:Next elapse|Iter\S* #\d): \w+ (\S+ \S+) UTC/g)].map(([, at]) =>
        Date.parse(`${at}Z`),
      );
      return times.length ? { expression, times } : [];
    });
    expect(answers.length).toBeGreaterThan(400);
    for (const { expression, times } of answers) {
      let last = Date.parse(`${base}Z`);
      const ours = times.map(() => (last = nextOn(parseCalendarEvent(expression), last, 'UTC')));
      expect(
        ours.map((at) => new Date(at)),
        expression,
      ).toEqual(times.map((at) => new Date(at)));
    }
  });
});
