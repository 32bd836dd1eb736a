import { expect, test, vi } from 'vitest';
import { readForeign } from '../../main/importers/index.js';
import { plist } from '../../main/platform/darwin/plist.js';
import { sandbox } from '../support/sandbox.js';
import { scheduler } from '../support/scheduler.js';

/* What each scheduler does unasked. No command is run. */

async function read(format, files) {
  const box = sandbox();
  for (const [name, text] of Object.entries(files)) box.write(name.includes('/') ? name : `in/${name}`, text);
  vi.stubEnv('XDG_CONFIG_HOME', box.path('.config'));
  const { found, warnings } = await readForeign(format, [box.path('in')]).finally(() => vi.unstubAllEnvs());
  return {
    jobs: found.map(({ job }) => job),
    said: [...warnings, ...found.flatMap((one) => one.warnings)].join('\n'),
  };
}
const unit = (timer, service = 'Type=oneshot\nExecStart=/bin/x', more = {}) =>
  read('systemd', { 'a.timer': `[Timer]\n${timer}\n`, 'a.service': `[Service]\n${service}\n`, ...more });
const agent = (keys) => read('launchd', { 'a.plist': plist({ Label: 'a', Program: '/bin/x', ...keys }) });
const taskXml = (triggers, settings = '') =>
  `<Task><Triggers>${triggers}</Triggers><Settings>${settings}</Settings><Actions><Exec><Command>x.exe</Command></Exec></Actions></Task>`;
const task = (...parts) => read('schtasks', { 'a.xml': taskXml(...parts) });
const daily = (more = '', days = 1) =>
  `<CalendarTrigger><StartBoundary>2026-02-02T08:00:00</StartBoundary>${more}<ScheduleByDay><DaysInterval>${days}</DaysInterval></ScheduleByDay></CalendarTrigger>`;

test.each([
  ['systemd', () => unit('OnBootSec=5min\nOnUnitActiveSec=1h'), ['08:05', '09:05', '10:05']],
  ['launchd', () => agent({ StartInterval: 3600, RunAtLoad: true }), ['08:00', '09:00', '10:00']],
  [
    'Task Scheduler',
    () => task('<LogonTrigger><Repetition><Interval>PT1H</Interval></Repetition></LogonTrigger>'),
    ['08:00', '09:00', '10:00'],
  ],
])("an interval of %s does not start early beside another job's run", async (_name, imported, times) => {
  const [job] = (await imported()).jobs;
  const lull = await scheduler([
    { ...job, paused: false },
    { name: 'other', command: 'true', cron: '55 * * * *' },
  ]);
  await lull.advance('2h30m');
  expect(lull.runs().flatMap((run) => (run.job === 'other' ? [] : run.start.slice(11, 16)))).toEqual(times);
});

test.each([
  ['cron', () => read('crontab', { tab: '0 3 * * * x\n' }), ['skip']],
  [
    'a launchd calendar',
    () => agent({ StartCalendarInterval: { Hour: 3, Minute: 0 }, RunAtLoad: true }),
    ['skip-if-off'],
  ],
  ['a launchd interval', () => agent({ StartInterval: 600 }), ['skip']],
  ['a timer that also follows a boot', () => unit('OnCalendar=daily\nOnBootSec=0'), ['skip-if-off']],
  [
    'a timer with an interval too',
    () => unit('OnCalendar=daily\nOnUnitActiveSec=1h'),
    ['skip-if-off', undefined],
  ],
  ['a persistent timer', () => unit('OnCalendar=daily\nPersistent=true'), [undefined]],
  ['anacron', () => read('anacrontab', { anacrontab: '1 5 a x\n' }), [undefined]],
])('%s keeps its way with a missed time', async (_name, imported, missed) => {
  expect((await imported()).jobs.map((job) => job.missed)).toEqual(missed);
});

test("a user's service gets environment.d, in the order of the names, under its own variables", async () => {
  const { jobs, said } = await unit('OnCalendar=daily', 'Environment=OWN=unit\nExecStart=/bin/x ${PLACE}', {
    '.config/environment.d/20-b.conf': 'PLACE=${ROOT}/${UNSET_HERE:-vault}${ROOT:+!}\nOWN=manager\n',
    '.config/environment.d/10-a.conf': '# ROOT=/no\nROOT="/my disk"\n',
    '.config/environment.d/notes.txt': 'ROOT=/no\n',
  });
  expect(jobs[0]).toMatchObject({
    command: ['/bin/x', '/my disk/vault!'],
    env: { ROOT: '/my disk', OWN: 'unit' },
  });
  expect(said).toMatch(/environment\.d gives it .*PLACE/);
});

test.each([
  ['simple', 'finally'],
  ['oneshot', 'success'],
])('ExecStop of a %s service is the hook %s', async (type, hook) => {
  const { jobs } = await unit('OnCalendar=daily', `Type=${type}\nExecStart=/bin/x\nExecStop=/bin/umount`);
  expect(Object.keys(jobs[0].hooks)).toEqual([hook]);
});

const provider = (name, test) => `*[System[Provider[@Name='Microsoft-Windows-${name}'] and ${test}]]`;
test.each([
  [provider('Power-Troubleshooter', 'EventID=1'), ['resume'], /^$/],
  [provider('Kernel-Power', '(EventID=107 or EventID=42)'), ['resume'], /Kernel-Power 42 is left out/],
  [provider('NetworkProfile', 'EventID=10000'), ['online'], /^$/],
  [
    `${provider('Kernel-Power', 'EventID=105')} and *[EventData[Data[@Name='AcOnline']='true']]`,
    ['ac'],
    /^$/,
  ],
  [provider('Kernel-Power', 'EventID=105'), [{ event: 'a' }], /no trigger for the event Kernel-Power 105/],
  [provider('Kernel-General', 'EventID=1'), [{ event: 'a' }], /no trigger for the event Kernel-General 1/],
])('the event query %s', async (query, on, warning) => {
  const list = `<QueryList><Query Id="0"><Select Path="System">${query}</Select></Query></QueryList>`;
  const trigger = `<EventTrigger><Subscription>${list.replaceAll('<', '&lt;')}</Subscription></EventTrigger>`;
  const { jobs, said } = await task(trigger, '<StartWhenAvailable>true</StartWhenAvailable>');
  expect(jobs[0].on).toEqual(on);
  expect(said).toMatch(warning);
});

test("a trigger's time limit is carried over, and only one that is lost is named", async () => {
  const limit = (span) => `<ExecutionTimeLimit>${span}</ExecutionTimeLimit>`;
  const summary = ({ jobs, said }) => [jobs[0].timeout, said.includes('ExecutionTimeLimit')];
  expect(summary(await task(daily(limit('PT30M')), limit('PT30M')))).toEqual(['30m', false]);
  expect(summary(await task(daily(limit('PT30M'))))).toEqual(['30m', false]);
  expect(summary(await task(`${daily(limit('PT30M'))}<LogonTrigger/>`, limit('PT2H')))).toEqual(['2h', true]);
});

test("only Windows' idle priorities are low", async () => {
  const priorityOf = async (settings) => (await task(daily(), settings)).jobs[0].priority;
  expect([await priorityOf(''), await priorityOf('<Priority>9</Priority>')]).toEqual([undefined, 'low']);
});

test("cronie's preferred hour is named, and anacron's jobs take turns", async () => {
  const { jobs, said } = await read('anacrontab', { anacrontab: 'PREFERRED_HOUR=3\n1 5 a x\n7 5 b y\n' });
  expect(jobs.map(({ queue, env }) => [queue, env])).toEqual(Array(2).fill(['anacron', undefined]));
  expect(said).toContain('PREFERRED_HOUR is left out; "at: 03:00"');
});

test('an empty folder of a feed list is no loss, and a feed without its address is', async () => {
  const { said } = await read('opml', {
    'a.opml': '<opml><body><outline text="Later"/><outline text="Lost" type="rss"/></body></opml>',
  });
  expect(said).toBe('a.opml, "Lost" is skipped: it has no feed address');
});

const weekly = (count) =>
  `<CalendarTrigger><StartBoundary>2026-02-06T08:00:00</StartBoundary><ScheduleByWeek><WeeksInterval>${count}</WeeksInterval><DaysOfWeek><Monday/></DaysOfWeek></ScheduleByWeek></CalendarTrigger>`;
test.each([
  [
    'schtasks',
    { 'bad.xml': taskXml(weekly('two')), 'good.xml': taskXml(daily()) },
    'WeeksInterval must be a whole number',
  ],
  [
    'schtasks',
    { 'bad.xml': taskXml(daily(), '<Priority>x</Priority>'), 'good.xml': taskXml(daily()) },
    'Priority must be a whole number',
  ],
  [
    'launchd',
    { 'bad.plist': plist({ Program: '/x', StartInterval: '1e999' }), 'good.plist': plist({ Program: '/x' }) },
    'StartInterval is left out',
  ],
  ['anacrontab', { anacrontab: 'RANDOM_DELAY=soon\n1 5 good x\n' }, 'RANDOM_DELAY is left out'],
  [
    'systemd',
    {
      'bad.timer': '[Timer]\nOnCalendar=daily',
      'bad.service': '[Service]\nExecStart=/x\nRuntimeMaxSec=99999999999999999999y',
      'good.timer': '[Timer]\nOnCalendar=daily',
      'good.service': '[Service]\nExecStart=/x',
    },
    'y is left out: it is not a length of time',
  ],
])('a bad number for %s is named, and the rest of the folder is imported', async (format, files, words) => {
  const { jobs, said } = await read(format, files);
  expect(jobs.map(({ name }) => name)).toContain('good');
  expect(said).toContain(words);
});
