import fc from 'fast-check';
import { expect, test } from 'vitest';
import { crontabFindings, parseCrontab, splitCommand } from '../../main/importers/crontab.js';
import { nameFor } from '../../main/jobs/names.js';
import { planImport } from '../../main/importers/plan.js';
import { parseJobs } from '../../main/jobs/parse.js';

const jobsOf = (...lines) => parseCrontab(lines.join('\n')).jobs;

const fresh = (text, existing, systemAs) =>
  planImport(crontabFindings(text, { hasUsers: systemAs !== undefined }).found, existing).flatMap(
    ({ job, isNew }) => (isNew ? job : []),
  );

test('a line becomes a paused job in the home folder', () => {
  expect(
    parseCrontab('  # note\r\n\r\n \t*/5\t9-17 * Jan MON-fri \t backup  --all # not a comment'),
  ).toMatchObject({
    warnings: [],
    jobs: [
      {
        name: 'backup',
        cron: '*/5 9-17 * jan mon-fri',
        command: 'backup  --all # not a comment',
        cwd: '~',
        paused: true,
      },
    ],
  });
  expect(jobsOf('@daily a', '@reboot b')).toMatchObject([{ cron: '@daily' }, { on: ['login'] }]);
});

test('variables apply to later lines only, and are never expanded', () => {
  const jobs = jobsOf(
    '@daily a',
    'A=1',
    ' B = two words # and this  ',
    `C=" kept "`,
    `'D E'='"'`,
    'EMPTY=""',
    'PATH=~/bin:$PATH',
    '@daily X=1 b',
    'A=2',
    '@daily c',
  );
  const env = { A: '1', B: 'two words # and this', C: ' kept ', 'D E': '"', EMPTY: '', PATH: '~/bin:$PATH' };
  expect(jobs.map((job) => job.env)).toEqual([undefined, env, { ...env, A: '2' }]);
  expect(jobs[1].command).toBe('X=1 b');
});

test('SHELL, HOME and CRON_TZ do what they do in cron, and TZ does not move the schedule', () => {
  const jobs = jobsOf(
    'TZ=Asia/Tokyo',
    '@daily a',
    'SHELL=/bin/bash',
    'HOME=/srv',
    'CRON_TZ=Europe/Berlin',
    '@daily b',
    '@reboot c',
    'CRON_TZ=',
    '@daily d',
  );
  expect(jobs.map(({ timezone }) => timezone)).toEqual([undefined, 'Europe/Berlin', undefined, undefined]);
  expect(jobs[1]).toMatchObject({ shell: '/bin/bash', cwd: '/srv' });
});

test.each([
  ['date +\\%F', 'date +%F', undefined],
  ['mail me%Hi,%%5\\% more', 'mail me', 'Hi,\n\n5% more\n'],
  ['cat%line%', 'cat', 'line\n'],
  ['cat%', 'cat', undefined],
  ['echo "50%"', 'echo "50', '"\n'],
  ['find . -exec rm {} \\;', 'find . -exec rm {} \\;', undefined],
  ['echo a\\\\%b', 'echo a\\', 'b\n'],
])('%s', (text, command, stdin) => expect(splitCommand(text)).toEqual({ command, stdin }));

test('a bad line gets a warning with its number, and the rest import', () => {
  const lines = [
    '60 * * * * a',
    '* * * *',
    '@daily ok',
    '@sometimes b',
    '* * * * *',
    'words',
    'CRON_TZ=Mars/Base',
    '@daily c',
  ];
  const { jobs, warnings } = parseCrontab(lines.join('\n'));
  expect(jobs.map(({ name }) => name)).toEqual(['ok']);
  const causes = [
    /^line 1: .*minute/,
    /^line 2: .*five fields/,
    /^line 4: .*@sometimes/,
    /^line 5: .*no command/,
    /^line 6: /,
    /^line 8: .*Mars/,
  ];
  expect(warnings).toEqual(causes.map((cause) => expect.stringMatching(cause)));
});

test('a system crontab has a user column', () => {
  const text = '17 * * * *\troot\tcd / && run-parts --report /etc/cron.hourly\n@daily ada tidy\n@daily ada';
  expect(parseCrontab(text, { systemAs: 'ada' })).toMatchObject({
    jobs: [
      { name: 'cron.hourly', command: 'cd / && run-parts --report /etc/cron.hourly' },
      { command: 'tidy' },
    ],
    warnings: ['line 1: cron ran this as root; Lull will run it as ada', expect.stringMatching(/^line 3: /)],
  });
});

test.each([
  ['/usr/local/bin/backup.sh >> /var/log/b.log 2>&1', 'backup'],
  ['cd ~/notes && git pull', 'git-pull'],
  ['LANG=C nice -n 10 flock -n /tmp/x.lock python3 "/opt/my tools/résumé.py"', 'résumé'],
  ['test -x /usr/sbin/anacron || { cd / && run-parts /etc/cron.daily; }', 'cron.daily'],
  [':', 'cron-job'],
])('%s is named %s', (command, name) => expect(nameFor(command)).toBe(name));

test('names are unique, and a renamed job is still known', () => {
  const text = '@daily sync\n@hourly sync\n@hourly sync';
  const first = fresh(text, [{ name: 'sync', remind: { text: 'x' } }]);
  expect(first.map(({ name }) => name)).toEqual(['sync-2', 'sync-3', 'sync-4']);
  const existing = first.map((job) => ({
    ...job,
    name: `my ${job.name}`,
    paused: false,
    needs: { power: 'ac' },
  }));
  expect(fresh(`@weekly sync\n${text}`, existing)).toMatchObject([{ name: 'sync', cron: '@weekly' }]);
});

test('any text gives valid jobs and numbered warnings, and a second import adds nothing', () => {
  const piece = fc.oneof(
    fc.constantFrom(
      ' ',
      '\t',
      '*',
      '5',
      '/',
      '-',
      '%',
      '\\',
      '=',
      '"',
      "'",
      '#',
      '\r',
      '\0',
      '\u00a0',
      'echo',
      '__proto__',
    ),
    fc.string({ unit: 'binary', maxLength: 4 }),
  );
  const start = fc.constantFrom('', '* * * * * ', '@reboot ', '0 0 ', 'A=', 'CRON_TZ=', 'SHELL=', 'HOME=');
  const line = fc.tuple(start, fc.array(piece)).map((parts) => parts.flat().join(''));
  fc.assert(
    fc.property(fc.array(line), fc.constantFrom(undefined, 'ada'), (lines, systemAs) => {
      const { jobs, warnings } = parseCrontab(lines.join('\n'), { systemAs });
      expect(jobs.flatMap((job) => parseJobs([job]))).toEqual(jobs);
      expect(warnings.filter((warning) => !/^line \d+: /.test(warning))).toEqual([]);
      expect(fresh(lines.join('\n'), jobs, systemAs)).toEqual([]);
    }),
    { numRuns: 1500 },
  );
});

test.each([
  '*/10 * * * * * poll',
  '0 0 12 * * ? report',
  '0 30 9 * * MON-FRI report',
  '0 0 9 1 1 1#2 report',
  '0 15 10 ? * * 2027 report',
  '0 9 * * * 2027 report',
])('"%s" has seconds or a year, and is not imported as something else', (line) => {
  for (const systemAs of [undefined, 'me'])
    expect(parseCrontab(line, { systemAs })).toEqual({
      jobs: [],
      warnings: [expect.stringMatching(/^line 1: skipped: .* with seconds or a year/)],
    });
});

test.each(['7z a x.7z x', '2>/dev/null sync', 'monitor --all', 'w -h', 'mon'])(
  '"%s" is a command',
  (command) => {
    expect(jobsOf(`0 9 * * * ${command}`)).toMatchObject([{ cron: '0 9 * * *', command }]);
  },
);
