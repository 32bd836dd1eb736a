import { expect, test } from 'vitest';
import { withCrontab } from '../support/stand-ins.js';
import { describeOnDesktop } from '../support/desktop.js';
import { sandbox } from '../support/sandbox.js';

async function examine(box) {
  const { code, stdout } = await box.lull('doctor', '--json');
  const { checks } = JSON.parse(stdout);
  expect(checks.filter(({ status, fix }) => status !== 'ok' && !fix)).toEqual([]);
  return { code, ...Object.fromEntries(checks.map((check) => [check.name, check])) };
}

test('with no desktop and nothing running, it warns and gives each fix', async () => {
  const box = withCrontab(sandbox());
  box.write('.profile', 'PATH=$HOME/tools:$PATH');
  await box.json('signals', 'set', 'power=battery');
  expect(await examine(box)).toMatchObject({
    code: 0,
    store: { status: 'ok' },
    owner: { status: 'warning' },
    'OS wake-up': { status: 'warning', fix: expect.stringContaining('lull os install') },
    notifications: { status: 'warning' },
    tray: { status: 'warning' },
    power: { status: 'warning', fix: expect.stringContaining('lull signals clear power') },
    secrets: { detail: expect.stringContaining('in a file') },
    PATH: { status: 'ok', detail: expect.stringContaining(box.path('tools')) },
  });
});

test("a job's program that is not on the PATH is a fault", async () => {
  const box = withCrontab(sandbox());
  await box.client.enqueue({ name: 'backup', command: ['no-such-tool', 'x'], every: '1h' });
  expect(await examine(box)).toMatchObject({
    code: 1,
    jobs: { status: 'fault', detail: expect.stringMatching(/^backup: .*"no-such-tool" was not found/) },
  });
});

test('a store that cannot be opened is a finding, not a crash', async () => {
  const box = sandbox();
  box.write('state', 'a file in the way');
  expect(await examine(box)).toMatchObject({ code: 1, store: { status: 'fault' } });
});

describeOnDesktop('on a desktop', (desktop) => {
  test('it names the owner, the daemon and the source of each signal', async () => {
    const box = withCrontab(sandbox(desktop.env));
    const server = await box.serve();
    await desktop.setPower('battery', 42);
    await expect
      .poll(() => examine(box), { timeout: 30_000 })
      .toMatchObject({
        owner: { status: 'ok', detail: expect.stringContaining(`pid ${server.pid}`) },
        notifications: { status: 'ok', detail: 'shown by dunst' },
        tray: { status: 'ok' },
        power: { detail: 'battery, from UPower' },
        battery: { detail: '42%, from UPower' },
        network: { detail: 'unmetered, from NetworkManager' },
      });
  });
});
