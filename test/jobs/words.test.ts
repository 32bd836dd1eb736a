import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { pinTimes } from '../../main/engine/edit/pin.js';
import { describeSchedule } from '../../main/words/schedule.js';
import { formatJobFile, parseJobFile } from '../../main/jobs/job-file.js';
import { parseJob } from '../../main/jobs/parse.js';
import { warningsOfSpec, warningsOfTime } from '../../main/jobs/warnings/index.js';
import { ROOT, sandbox } from '../support/sandbox.js';

/** Monday, at 09:00 in Berlin. */
const MONDAY = { now: Date.UTC(2027, 0, 4, 8), zone: 'Europe/Berlin' };

function read(keys) {
  const file = parseJobFile(`jobs:\n  - { name: a, command: x, ${keys} }`, 'f');
  const { spec } = pinTimes(file.jobs[0], MONDAY);
  const warnings = [...warningsOfSpec(spec), ...warningsOfTime({ spec }, MONDAY.now, MONDAY.zone)].map(
    ({ message }) => message,
  );
  expect(parseJobFile(formatJobFile([spec]), 'export').jobs).toEqual([spec]);
  return { spec, warnings: [...file.warnings, ...warnings] };
}

test.each([
  ['every: half an hour', 'every: 30m'],
  ['every: an hour and a half', 'every: 90m'],
  ['every: every two hours', 'every: 2h'],
  ['every: 1h30', 'every: 90m'],
  ['every: P1DT12H', 'every: 36h'],
  ['every: "0,25 days"', 'every: 6h'],
  ['every: "01:30:00"', 'every: 90m'],
  ['every: twice a day', 'every: 12h'],
  ['every: fortnight', 'every: 14d'],
  ['every: yearly', 'every: 12 months'],
  ['every: day at 9am', 'cron: 0 9 * * *'],
  ['every: Mondays, at: noon', 'cron: 0 12 * * 1'],
  ['every: other friday, at: 6 p.m.', 'every: 14d, days: fri, at: "18:00"'],
  ['at: 9h, days: Friday to Monday', 'cron: "0 9 * * 5,6,0,1"'],
  ['at: 9am and 5pm, days: workdays', 'at: ["09:00", "17:00"], days: weekdays'],
  ['at: 9am, days: the 1st and 15th of each month', 'at: "09:00", days: [1, 15]'],
  ['at: 9am, days: last day of the month', 'at: "09:00", days: last'],
  ['at: 9am, days: last working day', 'at: "09:00", days: last weekday'],
  ['at: tomorrow at 9', 'at: 2027-01-05 09:00'],
  ['at: 5pm on Friday', 'at: 2027-01-08 17:00'],
  ['at: monday 8am', 'at: 2027-01-11 08:00'],
  ['at: monday 10am', 'at: 2027-01-04 10:00'],
  ['at: next monday 10am', 'at: 2027-01-11 10:00'],
  ['at: tonight at 8', 'at: 2027-01-04 20:00'],
  ['at: tomorrow evening at 7:30', 'at: 2027-01-05 19:30'],
  ['at: in 2h', 'at: 2027-01-04T10:00Z'],
  ['at: in 3 days at 9am', 'at: 2027-01-07 09:00'],
  ['at: an hour from now', 'at: 2027-01-04T09:00Z'],
  ['at: "March 14th, 2027 at 9:30pm"', 'at: 2027-03-14 21:30'],
  ['at: Sun 14 March 9h30', 'at: 2027-03-14 09:30'],
  ['at: 14.3.2027 9.30', 'at: 2027-03-14 09:30'],
  ['at: 14/3 noon', 'at: 2027-03-14 12:00'],
  ['at: 05/05/2027 24:00', 'at: 2027-05-06 00:00'],
  ['at: 9am New York', 'at: "09:00", timezone: America/New_York'],
  ['at: 9am, timezone: são paulo', 'at: "09:00", timezone: America/Sao_Paulo'],
  ['at: 9am, timezone: GMT+5:30', 'at: "09:00", timezone: UTC+05:30'],
  ['every: 1h, until: friday', 'every: 1h, until: 2027-01-08'],
  ['needs: [plugged in, online]', 'needs: { power: ac, network: any }'],
  [
    'needs: { power: yes, battery: above 30%, network: no hotspot }',
    'needs: { power: ac, battery: 30, network: unmetered }',
  ],
  ['needs: { storage: "1,5 gigabytes", host: "ssh://nas" }', 'needs: { storage: 1.5GB, host: "nas:22" }'],
  ['retry: twice, notify: on failure, missed: catch up', 'retry: 2, notify: failure, missed: run'],
  ['retry: 5.0, notify: off, timeout: never', 'retry: 5, notify: never, timeout: 0'],
  ['keep: 3 months, on: "wake, plugged in"', 'keep: 90d, on: [resume, ac]'],
  ['env: TZ=UTC', 'env: { TZ: UTC }'],
])('%s', (typed, plain) => {
  expect(read(typed)).toEqual({ spec: read(plain).spec, warnings: [] });
});

test.each([
  ['every weekday at 9 and 17:30', 'On Monday to Friday, at 09:00 and 17:30'],
  ['Every 15 minutes', 'Every 15 min'],
  ['daily 7pm', 'At 19:00, every day'],
  ['evenings at 9:30', 'At 21:30, every day'],
  ['every evening at 7', 'At 19:00, every day'],
  ['at 9am every day', 'At 09:00, every day'],
  ['mon, wed and fri at noon', 'At 12:00, only on Monday, Wednesday, and Friday'],
  ['monday through friday at 8', 'At 08:00, Monday through Friday'],
  ['every 30 minutes on weekdays', 'Every 30 minutes, Monday through Friday'],
  ['every other friday at 18:00', 'Every 2 weeks, on Friday, at 18:00'],
  ['the first monday of every month at 5:30', 'On the first Monday of the month, at 05:30'],
  ['monthly on the 1st and 15th at 9', 'On the 1st and 15th of the month, at 09:00'],
  ['every 3 months on the last day at 23:00', 'Every 3 months, on the last day of the month, at 23:00'],
  ['every hour from tomorrow until 14 March', 'Every hour, from 2027-01-05, until 2027-03-14'],
  ['every day at 9 Berlin time', 'At 09:00, every day (Europe/Berlin)'],
  ['on the 1st and 15th at noon', 'On the 1st and 15th of the month, at 12:00'],
  ['every year on 14 march at 9', 'At 09:00, on the 14th of March'],
  ['tomorrow 9am', 'Once, at 2027-01-05 09:00'],
  ['at 9', 'Once, at 09:00'],
  ['at login', 'Waits for the next login'],
  ['0 9 L * *', 'At 09:00, on the last day of the month'],
  ['0 9 * * 5L', 'At 09:00, on the last Friday of the month'],
  ['Mon *-*-01..07 05:30', 'At 05:30, on Monday, if that is the 1st to 7th of the month'],
  ['*:0/15', 'Every 15 minutes'],
])('"%s" is said back as "%s"', (line, words) => {
  expect(describeSchedule(read(`when: "${line}"`).spec)).toBe(words);
});

test.each([
  ['at: 01/02/2027 09:00', 'write 2027-02-01 09:00 or 2027-01-02 09:00'],
  ['at: 14/03/27', 'short year'],
  ['at: next friday 9am', 'could be 2027-01-08 or 2027-01-15'],
  ['at: tomorrow at 5', 'write 05:00 or 17:00'],
  ['at: tomorrow morning', 'names no hour'],
  ['at: 30 February 2027 9am', 'there is no date'],
  ['at: Mon 14 March 2027 9am', '2027-03-14 is a sunday'],
  ['at: tomorrow or so', 'is not a time'],
  ['at: [9am, 5pm]', 'could be once or each day'],
  ['at: 9am, days: 1-5', 'write mon-fri or [1, 2, 3, 4, 5]'],
  ['at: 9am, days: monday, every: 1 month', '"first monday"'],
  ['every: biweekly', 'two meanings'],
  ['every: "1:30"', 'write 1h30m or 1m30s'],
  ['every: "1,500s"', 'write 1500s or 1.5s'],
  ['every: 1.5 months', 'whole number of months'],
  ['every: monday', 'every: needs "at"'],
  ['every: 1h, from: 2027-02-01, until: 2027-01-31', 'until: is before "from"'],
  ['when: every second monday at 9', '"every other monday" or "second monday of the month"'],
  ['when: every day at 9 and 8', 'write 08:00 or 20:00'],
  ['when: on the 31st at 9', 'could be once or each month'],
  ['when: every evening', 'names no time of day'],
  ['when: every day at 25:00', 'when: "25:00" is not a time'],
  ['when: hourly, every: 2h', 'says "every" too'],
  ['calendar: "*-02-30"', 'never comes'],
  ['calendar: "Mon 25:00"', '"25" is not a valid hour'],
  ['needs: { network: wifi }', '"network: unmetered" or "wifi: NAME"'],
  ['schedule: daily', 'Lull calls it "cron"'],
  ['interval: 5m', 'Lull calls it "every"'],
  ['run: make', 'Lull calls it "command"'],
  ['script: make all', 'a shell line goes in "command"'],
  ['script: rsync -a a/ b/', 'a shell line goes in "command"'],
])('%s is refused', (keys, message) => {
  expect(() => read(keys)).toThrow(message);
});

test.each([
  ['tags: ["a, b"]', { tags: ['a, b'] }, 'is one tag'],
  ['at: 2020-01-04 09:00', { at: '2020-01-04T09:00:00' }, 'which means at once'],
  ['at: tomorrow', { at: '2027-01-05T00:00:00' }, 'read as 00:00'],
  ['cron: "* 9 * * *"', {}, 'each minute'],
  ['cron: 0 9 1-7 * mon', {}, 'either day field'],
  ['cron: "*/45 * * * *"', {}, 'not 45 minutes apart'],
  ['every: 1h, until: 2026-01-01', {}, 'will not run'],
  ['on: boot', { on: ['login'] }, 'when you log in'],
])('%s is taken, with a warning', (keys, spec, warning) => {
  expect(read(keys)).toMatchObject({ spec, warnings: [expect.stringContaining(warning)] });
});

test('tags with commas between them are several, without a warning', () => {
  expect(read('tags: "a, b"')).toMatchObject({ spec: { tags: ['a', 'b'] }, warnings: [] });
});

test('any words are read or refused, and what is read can be said and read again', () => {
  const words =
    'every other day week month 2 9 17:30 at and on the first last monday fri - , of tomorrow next in from until 14/3 2027 march evening h UTC * constructor'.split(
      ' ',
    );
  const check = (key, said) => {
    let spec;
    try {
      ({ spec } = pinTimes(parseJob({ name: 'a', command: 'x', [key]: said.join(' ') }), MONDAY));
    } catch (error) {
      return void expect(error).toMatchObject({ code: 'bad-input' });
    }
    expect(describeSchedule(spec)).not.toMatch(/undefined|NaN/);
    expect(parseJob(spec)).toEqual(spec);
    warningsOfTime({ spec }, MONDAY.now, MONDAY.zone);
  };
  const keys = fc.constantFrom('when', 'when', 'at', 'every', 'until', 'calendar');
  fc.assert(fc.property(keys, fc.array(fc.constantFrom(...words), { minLength: 1, maxLength: 5 }), check), {
    numRuns: 6000,
    seed: Number(process.env.LULL_SEED ?? 4),
  });
});

describe('files', () => {
  const examples = fs.readdirSync(`${ROOT}/examples`).filter((name) => name.endsWith('.yaml'));

  test.each(examples)(
    '%s gives the same jobs as JSON with comments and trailing commas, and retyped',
    (name) => {
      const text = fs.readFileSync(`${ROOT}/examples/${name}`, 'utf8');
      const { jobs, warnings } = parseJobFile(text, name);
      const json = `// mine\n${JSON.stringify(parse(text, { merge: true }), null, '\t').replace(/(?<![,[{])\n/g, ', /* so */ // and so\n')}`;
      const retyped = stringify(parse(text, { merge: true }), {
        indent: 4,
        defaultStringType: 'QUOTE_SINGLE',
        defaultKeyType: 'PLAIN',
      });
      expect(warnings).toEqual([]);
      for (const other of [json, retyped]) expect(parseJobFile(other, name).jobs).toEqual(jobs);
    },
  );

  test('a fault in JSON with comments has its line, and // in YAML is no comment', () => {
    expect(() => parseJobFile('/* a\nb */ {"jobs": [\n{"name": "a", "evry": 1}]}', 'f')).toThrow('line 3');
    expect(parseJobFile('{ jobs: [{ name: a, command: ls //x }] }', 'f').jobs[0].command).toBe('ls //x');
  });

  test.each([100, 1000, 4000])('indentation %i deep gets the limit', (depth) => {
    const text = Array.from({ length: depth }, (_, level) => `${' '.repeat(level)}a:`).join('\n');
    expect(() => parseJobFile(text, 'f')).toThrow('nested more than 80 deep');
  });
});

test('add and apply say the schedule back, and warn on stderr and in JSON', async () => {
  const box = sandbox({ TZ: 'UTC' });
  const added = await box.lull(
    'add',
    'a',
    '--when',
    'every weekday at 9 and 17:30 from 2099-01-05',
    '--',
    'true',
  );
  expect(added.stdout).toContain('On Monday to Friday, at 09:00 and 17:30, from 2099-01-05');
  expect(added.stdout).toContain('Next: 5 Jan 2099 09:00, 5 Jan 2099 17:30, 6 Jan 2099 09:00');
  const file = box.write(
    'jobs.yaml',
    'jobs:\n  - name: b\n    command: echo\n    every: 1m\n    on: boot\n  - { name: c, command: echo, at: in 2 hours }',
  );
  expect((await box.lull('apply', file)).stderr).toContain('line 5: job "b": on: "boot" is read as "login"');
  expect(await box.json('apply', file)).toMatchObject({
    jobs: [
      { change: 'unchanged', schedule: expect.stringContaining('Every minute') },
      { change: 'unchanged' },
    ],
    warnings: [expect.stringContaining('boot')],
  });
  const exported = box.write('export.yaml', (await box.lull('export')).stdout);
  expect((await box.json('apply', exported)).jobs.map(({ change }) => change)).toEqual(
    Array(3).fill('unchanged'),
  );
});
