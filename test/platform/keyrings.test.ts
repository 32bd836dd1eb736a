import { describe, expect, test } from 'vitest';
import { keychain } from '../../main/platform/darwin/keychain.js';
import { Bus } from '../../main/platform/linux/dbus.js';
import { dpapi } from '../../main/platform/windows/dpapi.js';
import { missingPackages } from '../../scripts/desktop-packages.js';
import { start } from '../support/processes.js';
import { sandbox } from '../support/sandbox.js';
import { withoutRealSchedulers } from '../support/stand-ins.js';
import { until } from '../support/until.js';
import { jobsIn } from '../workers/network-jobs.js';
import { hasTools } from '../support/backups.js';

const VALUE = 'pä"ss\nwo\\rd $1';
const copying = { command: 'printf %s "$KEY" > ~/got', env: { KEY: '${secret:KEY}' } };

/** A real GNOME Keyring, unlocked, on a bus of its own that starts nothing on demand. */
async function gnomeKeyring() {
  const host = sandbox();
  const env = { DBUS_SESSION_BUS_ADDRESS: `unix:path=${host.path('bus')}` };
  const launch = (file, args, input) => {
    const started = start(file, args, { env: { ...host.env, ...env, XDG_RUNTIME_DIR: host.home }, input });
    host.onClose(() => started.stop());
    return started;
  };
  const config = `<busconfig><type>session</type><listen>${env.DBUS_SESSION_BUS_ADDRESS}</listen>
    <policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>`;
  launch('dbus-daemon', ['--nofork', `--config-file=${host.write('bus.conf', config)}`]);
  await until(() => host.exists('bus'));
  const daemon = launch(
    'gnome-keyring-daemon',
    ['--foreground', '--unlock', '--components=secrets'],
    'password',
  );
  const bus = new Bus('session', env);
  host.onClose(() => bus.close());
  const call = (member, signature, ...body) =>
    bus.call({
      destination: 'org.freedesktop.secrets',
      path: '/org/freedesktop/secrets',
      interface: 'org.freedesktop.Secret.Service',
      member,
      signature,
      body,
    });
  const collection = await until(async () =>
    (await call('ReadAlias', 's', 'default')).find((path) => path !== '/'),
  );
  return {
    env,
    daemon,
    count: async () => (await call('SearchItems', 'a{ss}', [['application', 'lull']])).flat().length,
    lock: () => call('Lock', 'ao', [collection]),
  };
}

describe.skipIf(process.env.LULL_TEST_NO_DESKTOP || missingPackages('keyring').length)(
  'the Secret Service',
  () => {
    test('is emptied of this Lull by "os uninstall --all", which also removes its entries, but asks first', async () => {
      const keyring = await gnomeKeyring();
      const [box, other] = [withoutRealSchedulers(sandbox(keyring.env)), sandbox(keyring.env)];
      for (const one of [box, other]) await one.start(['secret', 'set', 'KEY'], { input: VALUE }).done;
      const backup = { from: '/srv', to: '/media/red', password: '${secret:KEY}' };
      await box.json(
        'apply',
        box.write('jobs.json', JSON.stringify({ jobs: [{ name: 'a', backup, every: '1d' }] })),
      );
      await box.json('os', 'install');
      expect(await box.lull('os', 'uninstall', '--all')).toMatchObject({
        code: 2,
        stderr: expect.stringMatching(/KEY.*nothing can be restored from \/media\/red.*--force/),
      });
      expect([await keyring.count(), box.exists('crontab')]).toEqual([2, true]);
      for (const secrets of [['KEY'], []])
        expect(await box.json('os', 'uninstall', '--all', '--force')).toMatchObject({ secrets });
      expect([await keyring.count(), box.exists('crontab')]).toEqual([1, false]);
    });

    test('holds the value, for run-due too, and keeps Lull folders apart', async () => {
      const keyring = await gnomeKeyring();
      const [box, other] = [sandbox(keyring.env), sandbox(keyring.env)];
      const set = (at, input) => at.start(['secret', 'set', 'KEY'], { input }).done;
      expect((await set(box, 'replaced')).stdout).toContain('keyring (Secret Service)');
      await set(box, VALUE);
      await set(other, 'of the other');
      expect(await keyring.count()).toBe(2);
      expect(JSON.parse(box.read('state/secrets.json'))).toEqual({
        KEY: { receipt: '', stamp: expect.any(String) },
      });
      await other.json('secret', 'rm', 'KEY');
      expect(await keyring.count()).toBe(1);

      await jobsIn(box).add(copying);
      await box.lull('run-due');
      expect(box.read('got')).toBe(VALUE);
    });

    test.runIf(hasTools)('gives its secrets to a saved set-up, and takes them from a recovery', async () => {
      const keyring = await gnomeKeyring();
      const old = sandbox(keyring.env);
      const next = sandbox(keyring.env);
      await old.start(['secret', 'set', 'KEY'], { input: VALUE }).done;
      old.write('data/thesis.txt', 'one');
      await old.serve();
      await old.client.enqueue({ name: 'copying', every: '1d', paused: true, ...copying });
      const backup = { from: '~/data', to: '~/repo', password: 'right', verify: 'none', saveSetup: true };
      await old.finish({ name: 'b', backup });
      await next.start(['recover', old.path('repo')], { input: 'right' }).done;
      expect([await keyring.count(), JSON.parse(next.read('state/secrets.json'))]).toEqual([
        2,
        { KEY: { receipt: '' } },
      ]);
      await next.json('resume', 'copying');
      await next.lull('run-due');
      expect(next.read('got')).toBe(VALUE);
    });

    test('waits for a keyring that holds its answer, as a locked KeePassXC does', async () => {
      const keyring = await gnomeKeyring();
      const box = sandbox(keyring.env);
      await box.serve();
      const { once, setSecret } = jobsIn(box);
      await setSecret('KEY', VALUE);
      keyring.daemon.child.kill('SIGSTOP');
      // Longer than any other call on the bus may take.
      setTimeout(() => keyring.daemon.child.kill('SIGCONT'), 7000);
      expect((await once(copying)).run.result).toBe('succeeded');
    });

    test('while it is locked or away, a run waits for a retry and no value goes to the file', async () => {
      const keyring = await gnomeKeyring();
      const box = sandbox(keyring.env);
      await box.serve();
      const { once, setSecret } = jobsIn(box);
      await setSecret('KEY', VALUE);
      await keyring.lock();
      expect((await once(copying)).run).toMatchObject({
        result: 'retry',
        message: expect.stringMatching(/"KEY" from the keyring: it is locked/),
      });
      await expect(setSecret('NEW', VALUE)).rejects.toThrow(/it is locked/);
      await keyring.daemon.stop();
      expect((await once(copying)).run.result).toBe('retry');
      expect(JSON.parse(box.read('state/secrets.json'))).toEqual({ KEY: { receipt: '' } });
    });
  },
);

/* These two run against stand-ins. They show what Lull sends, and not that macOS or Windows accepts it. */
describe.skipIf(process.platform === 'win32')('the tools of other systems', () => {
  function standIn(body) {
    const box = sandbox();
    const tool = box.write('tool', `#!/bin/sh\ncd '${box.home}'\nprintf '%s\\n' "$*" >> arguments\n${body}`, {
      mode: 0o755,
    });
    return { tool, sawValue: () => box.read('arguments').includes(Buffer.from(VALUE).toString('base64')) };
  }

  test('`security` gets the value on stdin', async () => {
    const { tool, sawValue } = standIn(`case $1 in
      -i) read -r _ _ _ service _ name _ value; echo "$value" > "$service.$name";;
      find-*) cat "$3.$5" || exit 44;;
      delete-*) rm "$3.$5" || exit 44;;
    esac`);
    const keyring = keychain('/one', tool);
    await keyring.put('KEY', VALUE);
    expect([await keyring.get('KEY'), await keychain('/two', tool).get('KEY'), sawValue()]).toEqual([
      VALUE,
      undefined,
      false,
    ]);
    await keyring.remove('KEY');
    expect(await keyring.get('KEY')).toBeUndefined();
    await expect(keyring.put('KEY', 'x'.repeat(3000))).rejects.toThrow(/at most 2800 bytes/);
  });

  test('PowerShell gets the value on stdin, and its answer is the receipt', async () => {
    const { tool, sawValue } = standIn(
      'case "$*" in *::Protect*) printf sealed; cat;; *::Unprotect*) cut -c7-;; esac',
    );
    const receipt = await dpapi(tool).put('KEY', VALUE);
    expect([receipt.slice(0, 6), await dpapi(tool).get('KEY', receipt), sawValue()]).toEqual([
      'sealed',
      VALUE,
      false,
    ]);
    expect(await dpapi(`${tool}-missing`).isAvailable()).toBe(false);
  });
});
