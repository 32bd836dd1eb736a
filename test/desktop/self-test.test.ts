import { expect, test } from 'vitest';
import { launchApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { livedInHome, mayLiveIn } from '../support/lived-in-home.js';
import { expectAccessible } from '../support/prechecks.js';
import { start } from '../support/processes.js';
import { sandbox } from '../support/sandbox.js';
import { firingTimer, namesWith } from '../support/self-test.js';
import { standIn, withSystemd } from '../support/stand-ins.js';
import { until } from '../support/until.js';
import { closeWindow, controlsOf, openWindow, resizeWindow } from '../support/window.js';

describeOnDesktop('the self-test', (desktop) => {
  test.runIf(mayLiveIn)(
    'runs from the check-up, can be stopped, and gives a report to copy',
    async ({ onTestFinished }) => {
      const box = withSystemd(await livedInHome(onTestFinished, desktop.env));
      box.write('.local/share/lull/settings.json', '{ "welcomed": true }');
      const app = await launchApp(box);
      const first = controlsOf(await openWindow(app, desktop));
      await first.button('Settings').click();
      await first.tab('Check-up').click();
      await first.button('Run the self-test').click();
      await first.sees('a shell line ran');
      await closeWindow(app);
      await until(() => !box.exists('.local/share/lull/lull-self-test'), 'the clean-up');

      const page = await openWindow(app, desktop);
      await resizeWindow(app, 800, 560);
      const ui = controlsOf(page);
      await ui.button('Settings').click();
      await ui.tab('Check-up').click();
      await ui.button('Run the self-test').click();
      await ui.sees('a shell line ran');
      await ui.button('Stop').click();
      await ui.button('Run the self-test').click();
      await ui.sees('Waiting for systemd to wake Lull');
      await firingTimer(box, ui.button('Copy the report').click());
      await ui.button('Copied').waitFor();
      await expectAccessible(page, 'self-test');
      const report = await app.evaluate(({ clipboard }) => clipboard.readText());
      expect(report).toMatch(
        /^Lull .*Electron[^]*passed +power .*UPower[^]*passed +restore[^]*passed +notification/,
      );
      expect(report).not.toContain('failed');
      await desktop.notification(/self-test has ended/);
      await until(() => !box.exists('.local/share/lull/lull-self-test'));
      expect([box.units(), await box.client.query()]).toEqual([[], []]);
    },
  );

  test('fails where the daemon refuses its notification', async ({ onTestFinished }) => {
    await desktop.stopService('dunst');
    onTestFinished(() => desktop.startService('dunst'));
    const box = withSystemd(sandbox(desktop.env));
    box.write('refuse', 'no');
    standIn(box, { restic: 'exit 1' });
    const name = 'org.freedesktop.Notifications';
    const object = ['/org/freedesktop/Notifications', name];
    const daemon = start('/usr/bin/python3', ['-m', 'dbusmock', name, ...object], { env: box.env });
    box.onClose(() => daemon.stop());
    const method = ['AddMethod', '', 'GetServerInformation', '', 'ssss', 'ret = ("mute", "", "", "1.2")'];
    await until(() =>
      desktop.buses.session.call({
        ...{ destination: name, path: object[0], interface: 'org.freedesktop.DBus.Mock' },
        ...{ member: method[0], signature: 'sssss', body: method.slice(1) },
      }),
    );
    const { stdout } = await box.lull('doctor', '--self-test', '--json');
    expect(namesWith(JSON.parse(stdout).steps, 'failed')).toContain('notification');
  });
});
