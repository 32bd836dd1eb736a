import fs from 'node:fs';
import { expect, test } from 'vitest';
import { precheckFile } from '../../main/platform/entries.js';
import { appIsUp, startApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { httpServer } from '../support/http-server.js';
import { AWKWARD, has } from '../support/installs.js';
import { start } from '../support/processes.js';
import { sandbox } from '../support/sandbox.js';
import { standIn, withCrontab } from '../support/stand-ins.js';
import { until } from '../support/until.js';

/** With the OS entry in place, after `run-due` has had its look at the jobs. */
async function closedWith(jobs, env) {
  const box = withCrontab(sandbox(env));
  await box.json(
    'apply',
    box.write('jobs.json', JSON.stringify({ jobs: jobs.map((job) => ({ command: 'true', ...job })) })),
  );
  await box.json('os', 'install');
  await box.json('run-due');
  /** Whether the entry would start Lull, `minutes` from now. */
  box.starts = async (minutes = 0) => {
    box.write('later/date', `#!/bin/sh\necho ${Math.floor(Date.now() / 1000) + minutes * 60}\n`, {
      mode: 0o755,
    });
    const env = { ...box.env, PATH: `${box.path('later')}:${box.env.PATH}` };
    return (await start('/bin/sh', [precheckFile(box.lullHome)], { env }).exited) !== 0;
  };
  return box;
}

test('starts Lull from the deadline on, and when the clock has been set back', async () => {
  const box = await closedWith([{ name: 'later', delay: '1h' }]);
  expect([await box.starts(59), await box.starts(60), await box.starts(-1)]).toEqual([false, true, true]);
  await box.json('add', 'now', '--', 'true');
  expect(await box.starts()).toBe(true);
});

test('starts Lull only once the path is there, whatever its name', async () => {
  const box = await closedWith([{ name: 'backup', needs: { path: `~/${AWKWARD}` } }]);
  expect(await box.starts(60)).toBe(false);
  box.write(AWKWARD, '');
  expect(await box.starts()).toBe(true);
});

test('a disk that is not mounted starts nothing, until some mount could be it', async () => {
  const waiting = (mounted) => closedWith([{ name: 'backup', needs: { mounted } }]);
  expect(await (await waiting('~/My Backup_7')).starts(60)).toBe(false);
  expect(await (await waiting({ label: 'My Backup_7' })).starts(60)).toBe(false);
  expect(await (await waiting('~/proc')).starts()).toBe(true);
});

test('watched files start it within a quarter of an hour, unless their job is paused', async () => {
  const box = await closedWith([{ name: 'sync', on: { files: '~/in' } }]);
  expect(await box.starts(15)).toBe(true);
  await box.json('pause', 'sync');
  expect(await box.starts(15)).toBe(false);
});

test('a need that only Lull can read starts it at the next recheck', async () => {
  const box = await closedWith([
    { name: 'backup', needs: { path: '~/disk' } },
    { name: 'asks', needs: { check: 'false' } },
  ]);
  expect(await box.starts(5)).toBe(true);
  // The other job's path does so at once.
  box.write('disk', '');
  expect(await box.starts()).toBe(true);
});

test('a ping that is still owed starts it at the next recheck, until it has got through', async () => {
  const monitor = await httpServer((request) => request.socket.destroy());
  const box = await closedWith([{ name: 'told', ping: monitor.url }]);
  expect((await box.json('os', 'status')).wake.nextWakeAt).not.toBeNull();
  expect(await box.starts(5)).toBe(true);
  monitor.answer((_request, response) => response.end());
  await box.json('run-due');
  expect((await box.json('os', 'status')).wake.nextWakeAt).toBeNull();
  expect(await box.starts(5)).toBe(false);
});

test('a job outside its hours has a deadline, and nothing is watched', async () => {
  const opens = (Math.floor(Date.now() / 3_600_000) + 3) * 3_600_000;
  const clock = (time) => new Date(time).toISOString().slice(11, 16);
  const box = await closedWith([
    { name: 'night', needs: { hours: `${clock(opens)}-${clock(opens + 3_600_000)}` } },
  ]);
  expect(Date.parse((await box.json('os', 'status')).wake.nextWakeAt)).toBe(opens);
  expect([await box.starts(100), await box.starts(181)]).toEqual([false, true]);
});

test('a running scheduler keeps Lull from being started, and its death ends that', async () => {
  const box = await closedWith([{ name: 'often', every: '1s' }]);
  const server = await box.serve();
  await until(async () => !(await box.starts(5)));
  await box.job('often', ({ runCount }) => runCount > 3);
  box.write('calls', '');
  await box.job('often', ({ runCount }) => runCount > 7);
  expect(box.read('calls')).toBe('');
  await server.stop('SIGKILL');
  expect(await box.starts()).toBe(true);
});

test('a new boot starts Lull, and uninstalling removes the script', async () => {
  const box = await closedWith([{ name: 'later', delay: '1h' }]);
  const boot = fs.readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  fs.writeFileSync(
    precheckFile(box.lullHome),
    fs.readFileSync(precheckFile(box.lullHome), 'utf8').replace(boot, 'earlier'),
  );
  expect(await box.starts()).toBe(true);
  await box.json('os', 'uninstall');
  expect(fs.existsSync(precheckFile(box.lullHome))).toBe(false);
});

test('under run-due, long work holds off sleep while it runs, in the strongest way that is allowed', async () => {
  const box = sandbox();
  standIn(box, { 'systemd-inhibit': '[ "$1" = --what=idle ] || exit 1; touch ~/held; cat; rm ~/held' });
  await box.client.enqueue({
    name: 'long',
    longRunning: true,
    command: 'until [ -e held ]; do sleep 0.1; done',
  });
  expect(await box.json('run-due')).toMatchObject({ runs: 1 });
  expect(box.read('calls').match(/--what=.*(?= --who)/g)).toEqual([
    '--what=sleep --mode=block-weak',
    '--what=sleep',
    '--what=idle',
  ]);
  await until(() => !box.exists('held'));
});

describeOnDesktop('on a desktop', (desktop) => {
  test.for([
    ['dbus-send', 'busctl'],
    ['busctl', 'dbus-send'],
  ])('starts Lull only once the plug is in, by %s without %s', async ([tool, missing], { skip }) => {
    skip(!has(tool));
    await desktop.setPower('battery');
    const box = await closedWith([{ name: 'backup', needs: { power: 'ac' } }], desktop.env);
    standIn(box, { [missing]: 'exit 127' });
    expect(await box.starts(60)).toBe(false);
    await desktop.setPower('ac');
    expect(await box.starts()).toBe(true);
  });

  test('a shutdown stops the app in good order', async () => {
    const box = sandbox(desktop.env);
    const app = await startApp(box);
    await appIsUp(box);
    await box.client.enqueue({ name: 'long', command: 'exec sleep 600' });
    await desktop.trayEntry(/^long — Running/);
    await until(
      async () => (await desktop.mock('logind', 'GetCalls')).includes("<'shutdown'>"),
      'the delay lock',
    );
    await desktop.mock(
      'logind',
      'EmitSignal',
      'org.freedesktop.login1.Manager',
      'PrepareForShutdown',
      'b',
      '[<true>]',
    );
    expect(await app.exited).toBe(0);
    expect(await box.client.history('long')).toMatchObject([{ stopReason: 'quit' }]);
  });
});

test('a Lull that has lost its Node says so, once', async () => {
  const box = await closedWith([{ name: 'later', delay: '1h' }]);
  standIn(box, { 'notify-send': 'true' });
  const script = precheckFile(box.lullHome);
  fs.writeFileSync(script, fs.readFileSync(script, 'utf8').replaceAll(process.execPath, '/gone/node'));
  expect([await box.starts(90), await box.starts(95)]).toEqual([false, false]);
  expect(box.read('calls').match(/^notify-send .*/gm)).toEqual([
    expect.stringContaining('/gone/node has gone'),
  ]);
});
