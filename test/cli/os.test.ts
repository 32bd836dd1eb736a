import fs from 'node:fs';
import { expect, test } from 'vitest';
import { MINUTE } from '../../main/base/units.js';
import { httpServer } from '../support/http-server.js';
import { installCopy } from '../support/installs.js';
import { run } from '../support/processes.js';
import { sandbox } from '../support/sandbox.js';
import { standIn, withCrontab } from '../support/stand-ins.js';
import { until } from '../support/until.js';

const [SOONER, LATER] = [100, 200].map((days) =>
  new Date((Math.floor(Date.now() / MINUTE) + days * 1440) * MINUTE).toISOString(),
);
const nextWake = async (box) => (await box.json('os', 'status')).wake.nextWakeAt;
const minutesAway = (time) => (Date.parse(time) - Date.now()) / MINUTE;
const add = (box, name, ...flags) => box.json('add', name, ...flags, '--', 'true');

async function installed(extraEnv) {
  const box = withCrontab(sandbox(extraEnv));
  await box.json('os', 'install');
  return box;
}

test('other crontab lines stay byte for byte', async () => {
  const box = withCrontab(sandbox());
  const own = Buffer.from(
    'SHELL=/bin/fish\r\n\n# caf\xe9 \n\t5 4 * * *  lull run-due # lull-00000000\n@daily x',
    'latin1',
  );
  box.write('crontab', own);
  await add(box, 'job', '--at', SOONER);
  await box.json('os', 'install');
  const once = fs.readFileSync(box.path('crontab'));
  expect((await box.json('os', 'install')).wake).toMatchObject({
    installed: true,
    backend: 'cron',
    nextWakeAt: SOONER,
  });
  expect(fs.readFileSync(box.path('crontab'))).toEqual(once);
  expect(once.subarray(-own.length)).toEqual(own);

  expect((await box.json('os', 'uninstall')).wake.installed).toBe(false);
  await add(box, 'another');
  expect(fs.readFileSync(box.path('crontab'))).toEqual(own);
});

test('commands keep the entry at the next deadline, whatever their own zone', async () => {
  const box = await installed({ TZ: 'Pacific/Chatham' });
  expect(await nextWake(box)).toBeNull();
  await add(box, 'later', '--at', LATER);
  await add(box, 'sooner', '--at', SOONER);
  box.env.TZ = 'America/Lima';
  expect(await nextWake(box)).toBe(SOONER);
  await box.json('pause', 'sooner');
  expect(await nextWake(box)).toBe(LATER);
  await box.json('rm', '--all');
  expect(await nextWake(box)).toBeNull();
  await box.json('os', 'uninstall');
  expect(box.exists('crontab')).toBe(false);
});

test('the OS is not asked before it is turned on, nor when nothing has changed', async () => {
  const box = withCrontab(sandbox());
  await add(box, 'sooner', '--at', SOONER);
  await box.json('run-due');
  expect(box.exists('calls')).toBe(false);
  await box.json('os', 'install');
  box.write('calls', '');
  await box.json('ls');
  await box.json('run-due');
  await add(box, 'later', '--at', LATER);
  expect(box.read('calls')).toBe('');
});

test('rechecks only while a job waits for a need', async () => {
  const box = await installed();
  await add(box, 'later', '--at', LATER);
  await box.json(
    'apply',
    box.write('jobs.yaml', 'jobs: [{ name: backup, command: exit, needs: { path: ~/disk } }]'),
  );
  expect(minutesAway(await nextWake(box))).toBeLessThan(2);
  await box.json('run-due');
  expect(minutesAway(await nextWake(box))).toSatisfy((minutes) => minutes <= 5);
  expect(box.read('crontab')).toMatch(/^\*\/5 [* ]+\/bin\/sh /m);

  box.write('disk', '');
  await box.json('run-due');
  expect(await nextWake(box)).toBe(LATER);
});

test('a running scheduler keeps the entry armed, for the case that it dies', async () => {
  const box = await installed();
  const server = await box.serve();
  await add(box, 'sooner', '--at', SOONER);
  await until(async () => (await nextWake(box)) === SOONER);
  await box.json('add', 'long', '--', '[ "$LULL_ATTEMPT" = 2 ] || exec sleep 600');
  await until(async () => minutesAway(await nextWake(box)) <= 6);
  await server.stop('SIGKILL');

  await run('/bin/sh', ['-c', /^@reboot (.*)$/m.exec(box.read('crontab'))[1]], { env: box.env });
  expect((await box.json('show', 'long')).state).toBe('succeeded');
  expect(await nextWake(box)).toBe(SOONER);
});

test('the entry follows a move and an update, but not a passing copy', async () => {
  const box = withCrontab(sandbox());
  await run(process.execPath, [installCopy(box, 'first'), 'os', 'install'], { env: box.env });
  await box.json('ls');
  expect(box.read('crontab')).toContain('/first/dist');

  fs.renameSync(box.path('first'), box.path('second'));
  await run(process.execPath, [box.path('second/dist/cli.cjs'), 'ls'], { env: box.env });
  expect(box.read('crontab')).toContain('/second/dist');

  box.write('state/os.json', box.read('state/os.json').replace(/"version": ".*"/, '"version": "0.0.1"'));
  await box.json('ls');
  expect(box.read('crontab')).not.toContain('/second/dist');
});

test('status and doctor go by the OS, not by what Lull remembers', async () => {
  const box = await installed();
  box.write('crontab', '');
  expect((await box.json('os', 'status')).wake.installed).toBe(false);
  const { code, stdout } = await box.lull('doctor');
  expect(code).toBe(1);
  expect(stdout).toMatch(/fault +OS wake-up.*\n.*lull os install/);
});

test('the OS wakes Lull for the heartbeat, and for an alert at the time that its service has asked for', async () => {
  const box = await installed({ LULL_SECRETS: 'file' });
  const service = await httpServer(({ method }, response) =>
    response.writeHead(method === 'GET' ? 200 : 429, { 'retry-after': '7200' }).end(),
  );
  await box.json('settings', 'set', `heartbeat=${service.url}/beat`);
  expect(minutesAway(await nextWake(box))).toBeLessThan(2);
  await box.json('run-due');
  expect(minutesAway(await nextWake(box)) / 60).toBeCloseTo(23, 1);
  await box.json('alerts', 'add', 'hook', '--webhook', service.url);
  await box.json('add', 'a', '--notify', 'never', '--', 'false');
  await box.json('run-due');
  expect(minutesAway(await nextWake(box)) / 60).toBeCloseTo(2, 1);
});

test('doctor says that the OS wakes Lull only while a cron daemon runs', async () => {
  const { stdout } = await (await installed()).lull('doctor');
  // The tests of the package start one for a while.
  const hasDaemon = !/fault +OS wake-up.*daemon is not running/.test(stdout);
  expect(stdout).toMatch(
    hasDaemon ? /ok +owner +.*the OS wakes it/ : /warning +owner +nothing is running jobs/,
  );
});

test('a crontab that cannot be read is never overwritten; the job is kept, and arming is tried again', async () => {
  const box = await installed();
  const before = box.read('crontab');
  box.write('refuse', 'You are not allowed to use this program');
  expect(await box.lull('os', 'install')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not allowed'),
  });
  expect(await box.lull('add', 'sooner', '--at', SOONER, '--', 'true')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('cannot set the next wake-up: crontab failed: You are not allowed'),
  });
  expect(box.read('crontab')).toBe(before);

  fs.rmSync(box.path('refuse'));
  await box.json('ls');
  expect(await nextWake(box)).toBe(SOONER);
});

test('where there is a systemd it is preferred, and uninstalling leaves no unit', async () => {
  const box = withCrontab(sandbox());
  standIn(box, { systemctl: 'true' });
  const units = () => fs.readdirSync(box.path('.config/systemd/user'));
  await box.json('os', 'install');
  await add(box, 'sooner', '--at', SOONER);
  const timer = units().find((name) => name.endsWith('.timer'));
  expect(box.read(`.config/systemd/user/${timer}`)).toContain(
    `OnCalendar=${SOONER.slice(0, 19).replace('T', ' ')} UTC`,
  );
  expect(box.read('calls').match(/restart .*/g)).toEqual([`restart ${timer}`, `restart ${timer}`]);

  await box.json('os', 'install', '--backend', 'cron');
  expect(units()).toEqual([]);
  expect(await nextWake(box)).toBe(SOONER);
});

test.each([
  [['enable'], 2, 'say install, uninstall or status'],
  [['install', '--backend', 'anacron'], 2, 'must be one of systemd, cron, launchd, schtasks'],
  [['install', '--backend', 'schtasks'], 2, 'this system has no schtasks'],
  [['uninstall', '--dry-run'], 2, 'go with "install"'],
  [['install', '--login'], 1, 'needs the desktop app'],
])('os %j is refused', async (args, code, words) => {
  const box = withCrontab(sandbox());
  expect(await box.lull('os', ...args)).toMatchObject({ code, stderr: expect.stringContaining(words) });
});

test('a line break in a path never reaches the crontab', async () => {
  const box = withCrontab(sandbox());
  box.env.LULL_HOME = box.path('two\nlines');
  expect(await box.lull('os', 'install')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('control character'),
  });
  expect(box.exists('crontab')).toBe(false);
});
