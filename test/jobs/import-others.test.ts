import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readForeign } from '../../main/importers/index.js';
import { plist } from '../../main/platform/darwin/plist.js';
import { sandbox } from '../support/sandbox.js';
import { scheduler } from '../support/scheduler.js';

const read = (format, name, content) => readForeign(format, [sandbox().write(name, content)]);

/** From Monday 2027-01-04 at 08:00, on a virtual clock: no command is run. */
async function startsOf({ found }, span) {
  const lull = await scheduler(found.map(({ job }) => ({ ...job, paused: false })));
  await lull.advance(span);
  return lull.runs().map(({ start }) => start.slice(5, 16).replace('T', ' '));
}

describe('launchd', () => {
  const agent = (keys) => plist({ Label: 'org.example.a', ProgramArguments: ['/bin/x', 'a & <b>'], ...keys });
  const FULL = agent({
    StartCalendarInterval: { Hour: 3, Minute: 15 },
    RunAtLoad: true,
    StartOnMount: true,
    WatchPaths: ['/Users/me/Café'],
    EnvironmentVariables: { A: '1' },
    WorkingDirectory: '/tmp',
    ProcessType: 'Background',
    ExitTimeOut: 30,
    StandardOutPath: '/tmp/log',
  });

  test('an agent becomes a job, and what is left is named', async () => {
    expect((await read('launchd', 'a.plist', FULL)).found).toMatchObject([
      {
        job: {
          name: 'org.example.a',
          command: ['/bin/x', 'a & <b>'],
          calendar: ['*-*-* 03:15'],
          on: ['login', 'disk', { files: ['/Users/me/Café'] }],
          env: { A: '1' },
          cwd: '/tmp',
          priority: 'low',
          stop: { wait: '30s' },
          paused: true,
        },
        warnings: [expect.stringMatching(/^WatchPaths: in a folder/), 'not carried over: StandardOutPath'],
      },
    ]);
  });

  test.skipIf(spawnSync('plistutil').error)(
    'a binary plist gives the same, and a damaged one a warning',
    async () => {
      const box = sandbox();
      spawnSync('plistutil', ['-i', box.write('xml', FULL), '-o', box.path('bin'), '-f', 'bin']);
      const bytes = fs.readFileSync(box.path('bin'));
      expect(bytes.toString('latin1', 0, 6)).toBe('bplist');
      expect((await read('launchd', 'a.plist', bytes)).found[0].job).toEqual(
        (await read('launchd', 'a.plist', FULL)).found[0].job,
      );
      for (const broken of [bytes.subarray(0, 100), FULL.slice(0, 500)])
        expect(await read('launchd', 'a.plist', broken)).toEqual({
          found: [],
          warnings: [expect.stringMatching(/damaged|cut short|not the property/)],
        });
    },
  );

  test.each([
    [{ StartInterval: 7200 }, '5h', ['01-04 10:00', '01-04 12:00']],
    [{ StartInterval: 7200, RunAtLoad: true }, '3h', ['01-04 08:00', '01-04 10:00']],
    [{ StartCalendarInterval: { Minute: 5 } }, '2h', ['01-04 08:05', '01-04 09:05']],
    [
      { StartCalendarInterval: { Day: 6, Weekday: 7, Hour: 1, Minute: 0 } },
      '7d',
      ['01-06 01:00', '01-10 01:00'],
    ],
    [
      {
        StartCalendarInterval: [
          { Weekday: 2, Hour: 1, Minute: 0 },
          { Month: 1, Day: 7, Hour: 2, Minute: 0 },
        ],
      },
      '7d',
      ['01-05 01:00', '01-07 02:00'],
    ],
    [
      { StartInterval: 7200, StartCalendarInterval: { Hour: 9, Minute: 0 } },
      '3h',
      ['01-04 09:00', '01-04 10:00'],
    ],
  ])('%j runs when the agent would', async (keys, span, starts) => {
    expect(await startsOf(await read('launchd', 'a.plist', agent(keys)), span)).toEqual(starts);
  });
});

describe('Task Scheduler', () => {
  const tag = (name, ...inside) => `<${name}>${inside.join('')}</${name}>`;
  const tags = (values) =>
    Object.entries(values)
      .map(([name, value]) => tag(name, value))
      .join('');
  const exec = (Command, Arguments = '') => tag('Exec', tags({ Command, Arguments }));
  function task(triggers, settings = '', actions = exec('x.exe')) {
    const xml = `\ufeff<?xml version="1.0" encoding="UTF-16"?>\r\n<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">${tags({ RegistrationInfo: tag('URI', '\\Mine\\Tägliche Kopie'), Triggers: triggers, Settings: settings, Actions: actions })}</Task>`;
    return read('schtasks', 'a.xml', Buffer.from(xml, 'utf16le'));
  }
  const repeat = (Interval, Duration) =>
    tag('Repetition', tags(Duration ? { Interval, Duration } : { Interval }));
  const calendar = (start, ...inside) => tag('CalendarTrigger', tag('StartBoundary', start), ...inside);
  const daily = (count) => tag('ScheduleByDay', tag('DaysInterval', count));
  const weekly = (count, days) => tag('ScheduleByWeek', tags({ WeeksInterval: count, DaysOfWeek: days }));

  test.each([
    ['every third day', calendar('2026-01-01T09:00:00', daily(3)), '7d', ['01-05 09:00', '01-08 09:00']],
    ['in a zone of its own', calendar('2020-01-01T12:00:00+02:00', daily(1)), '1d', ['01-04 10:00']],
    [
      'with an end',
      calendar('2020-01-01T09:00:00', tag('EndBoundary', '2027-01-05T12:00:00'), daily(1)),
      '5d',
      ['01-04 09:00', '01-05 09:00'],
    ],
    [
      'repeated past midnight',
      calendar('2020-01-01T23:00:00', repeat('PT45M', 'PT1H30M'), weekly(1, '<Tuesday/>')),
      '7d',
      ['01-05 23:00', '01-05 23:45', '01-06 00:30'],
    ],
    [
      'every other week',
      calendar('2026-12-23T09:00:00', weekly(2, '<Monday/>')),
      '20d',
      ['01-04 09:00', '01-18 09:00'],
    ],
    [
      'by the month',
      calendar(
        '2020-01-01T09:00:00',
        tag('ScheduleByMonth', tags({ DaysOfMonth: '<Day>2</Day><Day>Last</Day>', Months: '<February/>' })),
      ),
      '90d',
      ['02-02 09:00', '02-28 09:00'],
    ],
    [
      'by the week of the month',
      calendar(
        '2020-01-01T09:00:00',
        tag(
          'ScheduleByMonthDayOfWeek',
          tags({ Weeks: '<Week>2</Week><Week>Last</Week>', DaysOfWeek: '<Friday/>' }),
        ),
      ),
      '30d',
      ['01-08 09:00', '01-29 09:00'],
    ],
    [
      'repeated for ever',
      tag('TimeTrigger', repeat('PT5H'), tag('StartBoundary', '2027-01-04T00:10:00')),
      '8h',
      ['01-04 10:10', '01-04 15:10'],
    ],
    [
      'repeated to the end of its duration',
      tag('TimeTrigger', repeat('PT1M', 'PT2M'), tag('StartBoundary', '2027-01-04T09:00:00')),
      '1d',
      ['01-04 09:00', '01-04 09:01', '01-04 09:02'],
    ],
    [
      'by two triggers',
      calendar('2020-01-01T09:00:00', daily(1)) + calendar('2021-01-01T17:00:00', daily(1)),
      '1d',
      ['01-04 09:00', '01-04 17:00'],
    ],
  ])('a task runs %s', async (_how, triggers, span, starts) => {
    expect(await startsOf(await task(triggers), span)).toEqual(starts);
  });

  test('conditions, limits and several actions are carried over', async () => {
    const settings = tags({
      RunOnlyIfNetworkAvailable: true,
      RunOnlyIfIdle: true,
      IdleSettings: tag('Duration', 'PT5M'),
      StartWhenAvailable: true,
      ExecutionTimeLimit: 'PT1H',
      RestartOnFailure: tags({ Interval: 'PT5M', Count: 1 }),
      MultipleInstancesPolicy: 'Parallel',
      Hidden: false,
      WakeToRun: true,
    });
    const actions =
      exec('"C:\\Program Files\\x.exe"', 'a "b c" d\\"e "f\\\\" &amp;') +
      exec('%windir%\\y.exe', 'a&amp;b "c&amp;d"') +
      tag('SendEmail', tag('To', 'x'));
    const triggers =
      '<LogonTrigger/><IdleTrigger/>' +
      tag('EventTrigger', tag('Subscription', 'x')) +
      tag('BootTrigger', tag('Enabled', false));
    const [{ job, warnings, switchOff }] = (await task(triggers, settings, actions)).found;
    expect(job).toMatchObject({
      name: 'Tägliche Kopie',
      steps: [
        { command: ['C:\\Program Files\\x.exe', 'a', 'b c', 'd"e', 'f\\', '&'] },
        { command: '"%windir%\\y.exe" a^&b "c&d"' },
      ],
      on: ['login', 'idle'],
      needs: { power: 'ac', network: 'any', idle: '5m' },
      wake: true,
      timeout: '1h',
      retry: { times: 1, delay: '5m' },
    });
    expect(job.missed).toBeUndefined();
    expect(warnings.join('\n')).toMatch(
      /SendEmail[^]*EventTrigger[^]*BootTrigger[^]*not carried over: MultipleInstancesPolicy$/,
    );
    expect(switchOff.command).toBe('schtasks /Change /Disable /TN "\\Mine\\Tägliche Kopie"');
  });

  test("a setting that is left out has Windows' default, and a time that has passed does not run", async () => {
    const findings = await task(tag('TimeTrigger', tag('StartBoundary', '2020-01-01T09:00:00')));
    expect(findings.found[0].job).toMatchObject({
      needs: { power: 'ac' },
      timeout: '3d',
      missed: 'skip',
    });
    expect(await startsOf(findings, '1d')).toEqual([]);
  });
});

test('an anacrontab keeps its periods, delays and hours', async () => {
  const text =
    'SHELL=/bin/bash\nSTART_HOURS_RANGE=9-22\n# note\n2\t5\tphotos\trsync a \\\nb\n@monthly 75 report make report\nsoon 5 x y';
  const findings = await read('anacrontab', 'anacrontab', text);
  expect(findings.found.map(({ job }) => job)).toMatchObject([
    { name: 'photos', command: 'rsync a b', shell: '/bin/bash', every: '2d', delay: '5m' },
    { name: 'report', every: '1 month' },
  ]);
  expect(findings.warnings).toEqual([expect.stringContaining('line 7: skipped')]);
  expect(await startsOf(findings, '3d')).toEqual(['01-04 09:00', '01-04 09:15', '01-06 09:00']);
});
