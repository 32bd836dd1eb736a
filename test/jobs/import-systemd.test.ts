import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import { describe, expect, test } from 'vitest';
import { readForeign } from '../../main/importers/index.js';
import { suggestionFor } from '../../main/importers/suggest.js';
import { timeSpan } from '../../main/importers/unit-values.js';
import { sandbox } from '../support/sandbox.js';
import { scheduler } from '../support/scheduler.js';

async function imported({
  timer = 'OnCalendar=daily',
  service = 'ExecStart=/bin/true',
  unit = '',
  files = {},
}) {
  const box = sandbox();
  box.write('u/a.timer', `[Unit]\nDescription=A\n[Timer]\n${timer}\n[Install]\nWantedBy=timers.target\n`);
  box.write(
    'u/a.service',
    `[Unit]\n${unit}\n[Service]\nType=oneshot\n${service.replaceAll('BOX', box.home)}\n`,
  );
  for (const [name, text] of Object.entries(files)) box.write(name, text);
  const { found, warnings } = await readForeign('systemd', [box.path('u')]);
  return { ...found[0], all: found, skipped: warnings };
}

test('a timer and its service become one paused job', async () => {
  const { job, warnings, switchOff } = await imported({
    timer:
      'OnCalendar=Mon..Fri 09:00\nOnCalendar=Sat 12:00\nPersistent=true\nRandomizedDelaySec=30min\nAccuracySec=1h\nWakeSystem=yes',
    unit: 'ConditionACPower=true\nConditionPathIsMountPoint=/mnt/b\nConditionPathExists=!/run/it is\nAfter=network-online.target',
    service:
      'ExecCondition=/bin/ready now\nExecStartPre=/bin/pre\nExecStart=/bin/work\nExecStartPost=/bin/post\nExecStopPost=/bin/last\nWorkingDirectory=/srv\nSuccessExitStatus=3 TEMPFAIL\nKillSignal=SIGINT\nTimeoutStopSec=90\nTimeoutStartSec=2h\nNice=19',
  });
  expect(job).toEqual({
    name: 'a',
    command: ['/bin/work'],
    cwd: '/srv',
    calendar: ['Mon..Fri 09:00', 'Sat 12:00'],
    jitter: '30m',
    wake: true,
    whenInterrupted: 'fail',
    whenLost: 'finish',
    needs: {
      power: 'ac',
      network: 'any',
      mounted: '/mnt/b',
      check: "! test -e '/run/it is' && /bin/ready now",
    },
    hooks: {
      before: [{ command: ['/bin/pre'] }],
      success: [{ command: ['/bin/post'] }],
      finally: [{ command: ['/bin/last'] }],
    },
    exit: { success: [3, 75] },
    stop: { signal: 'INT', wait: '1m30s' },
    timeout: '2h',
    priority: 'low',
    retry: { times: 0 },
    tags: ['systemd'],
    paused: true,
  });
  expect([warnings, switchOff]).toEqual([
    [expect.stringMatching(/^where a condition fails/)],
    { command: 'systemctl --user disable --now a.timer' },
  ]);
});

test.each([
  [
    String.raw`/bin/echo "two words" 'it is' a"b c"d \x41\s\" \; >out`,
    ['/bin/echo', 'two words', 'it is', 'ab cd', 'A "', ';', '>out'],
  ],
  ['/bin/echo one \\\n# a comment\n   two', ['/bin/echo', 'one', 'two']],
  ['/bin/echo $TWO ${TWO} x$TWO $$TWO $EMPTY', ['/bin/echo', 'a', 'b', 'a b', 'x$TWO', '$TWO']],
  [':/bin/echo ${TWO}', ['/bin/echo', '${TWO}']],
  ['%h/bin/x %n %N 100%% ${HOME}', [`${os.homedir()}/bin/x`, 'a.service', 'a', '100%', os.homedir()]],
  ['-/bin/echo "a; b"', "/bin/echo 'a; b' || true"],
  ['/bin/echo ${LATER}/x $MORE "" *', `/bin/echo "\${LATER}"/x $MORE '' '*'`],
  ['@/bin/echo name word', ['/bin/echo', 'word']],
])('ExecStart=%s', async (line, command) => {
  expect(
    (await imported({ service: `Environment="TWO=a b" EMPTY=\nExecStart=${line}` })).job.command,
  ).toEqual(command);
});

test('a flag that systemd cannot read either is named', async () => {
  const { warnings } = await imported({
    timer: 'OnCalendar=daily\nPersistent=true # yes',
    unit: 'ConditionACPower="true"',
  });
  expect(warnings).toEqual([
    expect.stringMatching(/^Persistent=.*neither/),
    expect.stringMatching(/^ConditionACPower=.*neither/),
  ]);
});

test('several commands become steps, and drop-ins clear and add', async () => {
  const { job } = await imported({
    files: {
      'u/a.service.d/20-b.conf': '[Service]\nExecStart=/bin/three',
      'u/a.service.d/10-a.conf': '[Service]\nExecStart=\nExecStart=/bin/one ; /bin/two',
      'u/a.timer.d/override.conf': '[Timer]\nOnCalendar=\nOnCalendar=weekly',
    },
  });
  expect(job).toMatchObject({ calendar: ['weekly'], missed: 'skip-if-off' });
  expect(job.steps.map(({ command, after }) => [command[0], after])).toEqual([
    ['/bin/one', undefined],
    ['/bin/two', ['step 1']],
    ['/bin/three', ['step 2']],
  ]);
});

test('an EnvironmentFile that Lull reads as systemd does is referred to, and not copied', async () => {
  const { job, warnings } = await imported({
    service: 'EnvironmentFile=BOX/env\nEnvironment=A=1 B=2\nExecStart=/bin/x ${A} ${B}',
    files: { env: '# note\nA="two words"\nMY_PASSWORD=p#q\n' },
  });
  expect(job).toMatchObject({ command: '/bin/x "${A}" 2', envFile: [expect.stringMatching(/env$/)] });
  expect(job.env).toEqual({ B: '2' });
  expect(warnings.join('\n')).not.toMatch(/copied|plain text/);
});

test('an EnvironmentFile whose $HOME systemd leaves as it is, is copied', async () => {
  const { job } = await imported({
    service: 'EnvironmentFile=BOX/env\nExecStart=/bin/x',
    files: { env: 'A=$HOME/a\n' },
  });
  expect([job.envFile, job.env]).toEqual([undefined, { A: '$HOME/a' }]);
});

test('a zone keeps the meaning that systemd gives it', async () => {
  const { job, warnings } = await imported({ timer: 'OnCalendar=*-*-31 09:00 EST\nOnCalendar=09:00 IST' });
  expect(job.calendar).toEqual(['*-*-31 09:00 UTC-05:00']);
  expect(warnings.join('\n')).toMatch(/09:00 IST is left out: "IST" could be/);
});

test('an EnvironmentFile wins over Environment, and is read without a shell', async () => {
  const { job, warnings } = await imported({
    service: 'EnvironmentFile=BOX/env\nEnvironmentFile=-BOX/none\nEnvironment=A=1 B=2\nExecStart=/bin/x ${A}',
    files: { env: `# note\nA = two words  \nC="x \\"$y\\"\nz"\nD='$(id)'\nE=a\\\nb\nMY_PASSWORD=p` },
  });
  expect(job).toMatchObject({
    command: ['/bin/x', 'two words'],
    env: { B: '2', C: 'x "$y"\nz', D: '$(id)', E: 'ab' },
  });
  expect(warnings.join('\n')).toMatch(
    /none is not there[^]*is copied[^]*MY_PASSWORD is stored as plain text/,
  );
});

test('what has no counterpart is named', async () => {
  const { warnings } = await imported({
    timer: 'OnCalendar=daily\nOnCalendar=whenever\nFixedRandomDelay=true',
    unit: 'ConditionVirtualization=!container\nOnFailure=mail.service\nAfter=db.service\nConditionACPower=false',
    service:
      'ExecStart=+/bin/x %Z\nProtectHome=yes\nUser=nobody\nNice=-5\nSuccessExitStatus=SIGKILL\nKillSignal=SIGFOO\nnonsense',
  });
  const names =
    'whenever FixedRandomDelay ConditionVirtualization OnFailure db.service ConditionACPower + %Z ProtectHome nobody Nice SIGKILL SIGFOO nonsense';
  expect(names.split(' ').filter((name) => !warnings.join().includes(name))).toEqual([]);
});

test.each([
  ['OnBootSec=15min\nOnUnitActiveSec=2h', ['08:15', '10:15', '12:15']],
  ['OnCalendar=*-*-* 9,11:30', ['09:30', '11:30']],
])('%j runs when the timer would', async (timer, starts) => {
  const { job } = await imported({ timer });
  const lull = await scheduler({ ...job, paused: false });
  await lull.advance('5h');
  expect(lull.starts('a')).toEqual(starts);
});

test('a path unit, an enabled instance of a template, and units that give no job', async () => {
  const box = sandbox();
  box.write('u/inbox.path', '[Path]\nPathChanged=%h/in\nUnit=sort@in.service');
  box.write('u/sort@.service', '[Service]\nExecStart=/bin/sort %i %I');
  const template = box.write('u/sort@.timer', '[Timer]\nOnStartupSec=5m');
  box.write('u/alone.timer', '[Timer]\nOnCalendar=daily');
  box.write('u/lull-0123abcd.timer', '[Timer]\nOnCalendar=daily');
  fs.mkdirSync(box.path('u/timers.target.wants'));
  fs.symlinkSync(template, box.path('u/timers.target.wants/sort@a-b.timer'));
  fs.symlinkSync('/dev/null', box.path('u/masked.timer'));
  const { found, warnings } = await readForeign('systemd', [box.path('u')]);
  expect(found.map(({ job }) => job)).toMatchObject([
    { name: 'inbox', command: ['/bin/sort', 'in', 'in'], on: [{ files: [`${os.homedir()}/in`] }] },
    { name: 'sort@a-b', command: ['/bin/sort', 'a-b', 'a/b'], on: ['login'], delay: '5m' },
  ]);
  expect(warnings).toEqual([
    expect.stringContaining('there is no alone.service'),
    expect.stringContaining('is masked'),
  ]);
});

describe.skipIf(!fs.existsSync('/lib/systemd/system/fstrim.timer'))("the system's own", () => {
  test('timers import with their calendars, and every setting is carried over or named', async () => {
    const { found } = await readForeign('systemd', ['/lib/systemd/system']);
    const carried =
      /^(Description|Documentation|WantedBy|Type|Exec.*|Environment|Nice|.*Scheduling(Class|Policy)|Timeout.*Sec|KillMode|On.*(Calendar|Sec)|Persistent|AccuracySec|RandomizedDelaySec|Condition(ACPower|Path.*)|SuccessExitStatus|After|Wants|RequiresMountsFor|User)$/;
    const timers = found.filter(({ job }) => fs.existsSync(`/lib/systemd/system/${job.name}.timer`));
    expect(timers.length).toBeGreaterThan(2);
    for (const { job, warnings } of timers) {
      const text = ['timer', 'service']
        .map((type) => fs.readFileSync(`/lib/systemd/system/${job.name}.${type}`, 'utf8'))
        .join('\n');
      const keys = [...text.matchAll(/^(\w+)=/gm)].map(([, key]) => key);
      expect(
        keys.filter((key) => !carried.test(key) && !warnings.join().includes(key)),
        job.name,
      ).toEqual([]);
      expect(job.calendar ?? []).toEqual(
        [...text.matchAll(/^OnCalendar=(.*)/gm)].map(([, event]) => event.replace(/ +/g, ' ')),
      );
    }
  });

  test.each(['90', '1h 30min', '2 weeks', '1M', '1y 2d', '1.5h', '55s500ms'])(
    'systemd-analyze agrees on the span %s',
    (span) => {
      const { stdout } = spawnSync('systemd-analyze', ['timespan', span], { encoding: 'utf8' });
      expect(timeSpan(span) * 1000).toBe(Number(/[μu]s: (\d+)/.exec(stdout)[1]));
    },
  );
});

test.each([
  [
    { command: ['restic', '-r', 'sftp:nas:/r', 'backup', '/home'] },
    { needs: { power: 'ac', network: 'unmetered' }, tool: 'restic' },
  ],
  [
    { command: 'rsync -a ~/ "/media/me/My Disk/home"' },
    { needs: { power: 'ac', mounted: '/media/me/My Disk' }, tool: 'rsync' },
  ],
  [
    { command: '~/bin/backup.sh', env: { BORG_REPO: 'me@host:r' }, needs: { battery: 30 } },
    { needs: { network: 'unmetered' } },
  ],
  [{ command: 'git fetch host:x' }, undefined],
])('for %j Lull suggests %j', (job, keys) => {
  expect(suggestionFor({ name: 'a', ...job })?.keys).toEqual(keys);
});
