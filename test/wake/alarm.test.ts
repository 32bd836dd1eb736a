import path from 'node:path';
import { expect, test } from 'vitest';
import { has } from '../support/installs.js';
import { start } from '../support/processes.js';
import { sandbox } from '../support/sandbox.js';
import { withCrontab } from '../support/stand-ins.js';

const [SOONER, LATER] = ['2031-03-01T03:00:00Z', '2031-03-02T03:00:00Z'];

async function withJobs(...jobs) {
  const box = withCrontab(sandbox());
  const file = JSON.stringify({ jobs: jobs.map((job) => ({ command: 'true', ...job })) });
  box.applied = await box.lull('apply', box.write('jobs.json', file));
  box.nextAlarm = async () => (await box.json('os', 'status')).alarm?.nextAt;
  box.planFor = async (backend) => (await box.json('os', 'install', '--dry-run', '--backend', backend)).files;
  return box;
}
const oneOfEach = () => withJobs({ name: 'plain', at: SOONER }, { name: 'night', at: LATER, wake: true });

test.skipIf(!has('systemd-analyze'))('under systemd, only its own time may wake the machine', async () => {
  const box = await oneOfEach();
  const files = await box.planFor('systemd');
  const waking = files.filter(({ content }) => content.includes('WakeSystem=true'));
  expect(waking.map(({ content }) => content.match(/^OnCalendar=.*/gm))).toEqual([
    ['OnCalendar=2031-03-02 03:00:00 UTC'],
  ]);
  const units = files.map((file) => box.write(path.basename(file.path), file.content));
  const env = { ...process.env, XDG_RUNTIME_DIR: box.home };
  expect(
    await start('systemd-analyze', ['--user', 'verify', '--man=no', ...units], { env }).done,
  ).toMatchObject({
    code: 0,
    stderr: expect.not.stringContaining('lull-'),
  });
});

test('under Task Scheduler, likewise', async () => {
  const files = await (await oneOfEach()).planFor('schtasks');
  expect(
    files.map(({ content }) => /<StartBoundary>(.*?)<.*<WakeToRun>(\w+)/s.exec(content).slice(1)),
  ).toEqual([
    [SOONER, 'false'],
    [LATER, 'true'],
  ]);
});

test('the alarm waits for the hours, and goes with a pause or with the key', async () => {
  const job = { name: 'night', at: LATER, wake: true };
  const box = await withJobs({ ...job, needs: { hours: '05:00-06:00' } });
  expect(await box.nextAlarm()).toBe('2031-03-02T05:00:00.000Z');
  await box.json('pause', 'night');
  expect(await box.nextAlarm()).toBeFalsy();
  await box.json('resume', 'night');
  expect(await box.nextAlarm()).toBeTruthy();
  await box.json(
    'apply',
    box.write('jobs.json', JSON.stringify({ jobs: [{ ...job, command: 'true', wake: false }] })),
  );
  expect(await box.nextAlarm()).toBeUndefined();
});

test('where the OS will not wake the machine, apply, add and doctor say so and name the way', async () => {
  const box = await oneOfEach();
  expect(box.applied.stderr).toMatch(/"wake" has no effect yet.*lull os install/);
  await box.json('os', 'install');
  const add = async (...flags) =>
    (await box.lull('add', `job${flags}`, '--delay', '1h', ...flags, '--', 'true')).stderr;
  expect(await add('--wake')).toMatch(/cron cannot wake a sleeping machine.*rtcwake/);
  expect(await add()).toBe('');
  const { checks } = JSON.parse((await box.lull('doctor', '--json')).stdout);
  expect(checks.find(({ name }) => name === 'wake from sleep')).toMatchObject({
    status: 'warning',
    fix: expect.stringContaining('rtcwake'),
  });
});

test('a simulated machine wakes for the job, stays up until its end, and sleeps again', async () => {
  const box = sandbox();
  const file = box.write(
    'night.yaml',
    `jobs:
  - { name: backup, command: b, at: "2027-01-05 03:00", wake: true }
  - { name: tidy, command: t, at: "2027-01-05 05:00" }
timeline:
  start: 2027-01-04 22:00
  end: 2027-01-05 12:00
  timezone: UTC
  work: { backup: [{ takes: 30m }] }
  events: [{ at: "23:00", sleep: 9h }]
`,
  );
  const { runs } = await box.json('simulate', file);
  expect(runs.map(({ job, start, end }) => [job, start.slice(11, 16), end.slice(11, 16)])).toEqual([
    ['backup', '03:00', '03:30'],
    ['tidy', '08:00', '08:00'],
  ]);
});
