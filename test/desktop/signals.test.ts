import { expect, test } from 'vitest';
import { appIsUp, launchApp, startApp } from '../support/app.js';
import { describeOnDesktop } from '../support/desktop.js';
import { httpServer, reply } from '../support/http-server.js';
import { sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

describeOnDesktop("the app's signals", (desktop) => {
  async function running() {
    const box = sandbox(desktop.env);
    const app = await launchApp(box);
    const signals = (test) =>
      until(async () => test(await box.client.api.call('signals.get', {})), `signals: ${test}`);
    return { box, app, signals, waits: (name, reason) => box.job(name, (job) => job.reason === reason) };
  }
  const twice = '[ $LULL_ATTEMPT = 2 ] || exec sleep 600';

  test('UPower and NetworkManager hold, start, stop and trigger jobs', async () => {
    await desktop.setPower('battery', 20);
    const { box, waits } = await running();
    await box.client.enqueueAll([
      { name: 'level', command: 'true', needs: { battery: 30 } },
      { name: 'plugged', command: 'true', on: 'ac' },
      { name: 'online', command: 'true', on: 'online' },
      { name: 'upload', command: twice, needs: { network: 'unmetered' } },
    ]);
    await waits('level', 'Waiting for mains power or a battery above 30% (on battery, 20%)');
    await desktop.setPower('battery', 31);
    await box.client.wait('level');
    await desktop.setPower('ac');
    await box.client.wait('plugged');

    await waits('upload', 'Running');
    await desktop.setNetwork('metered');
    await waits('upload', 'Waiting for an unmetered network (this one is metered)');
    await desktop.setNetwork('offline');
    await waits('upload', 'Waiting for an unmetered network (offline)');
    await desktop.setNetwork('unmetered');
    await Promise.all([box.client.wait('upload'), box.client.wait('online')]);
    expect(await box.client.history('upload')).toMatchObject([
      { result: 'stopped', stopReason: 'network' },
      { result: 'succeeded' },
    ]);
  });

  test('the Wi-Fi name is read, and that network can be marked as metered', async () => {
    const { box, signals, waits } = await running();
    await box.client.enqueue({ name: 'home', command: 'true', needs: { wifi: 'Büro' } });
    await waits('home', 'Waiting for Wi-Fi "Büro" (not on Wi-Fi)');

    const add = async (...args) => /'(.*)'/.exec(await desktop.mock('networkmanager', ...args))[1];
    const device = await add('AddWiFiDevice', 'wifi0', 'wlan0', '100');
    const point = await add(
      'AddAccessPoint',
      device,
      'ap0',
      'Büro',
      '00:00:5E:00:53:01',
      '2',
      '2425',
      '5400',
      '82',
      '256',
    );
    const connection = await add('AddWiFiConnection', device, 'c0', 'Büro', 'wpa-psk');
    await add('AddActiveConnection', `['${device}']`, connection, point, 'active0', '2');
    await signals(({ wifi, network }) => wifi === 'Büro' && network === 'unmetered');
    expect((await box.client.wait('home')).state).toBe('succeeded');

    await box.client.api.call('settings.set', { meteredNetworks: ['Büro'] });
    await signals(({ network }) => network === 'metered');
  });

  test('idle time starts a job, and the mouse stops it', async () => {
    const { box, waits } = await running();
    await box.client.enqueue({ name: 'idle', command: twice, needs: { idle: '4s' } });
    await waits('idle', 'Running');
    let x = 100;
    await until(async () => {
      await desktop.exec('xdotool', 'mousemove', String(x++), '300');
      return (await box.client.get('idle')).recent.length;
    });
    expect((await box.client.history('idle'))[0]).toMatchObject({ result: 'stopped', stopReason: 'idle' });
  });

  // Not under Playwright, whose `close` never returns once Chromium has seen a sleep.
  test('a sleep holds jobs, its end fires "resume" once, and the app still connects and quits', async () => {
    const box = sandbox(desktop.env);
    const app = await startApp(box);
    await appIsUp(box);
    await box.client.enqueue({ name: 'woke', command: 'true', on: 'resume' });
    await desktop.setAsleep(true);
    let probes = 0;
    // Awake, a job is started by the very turn that adds it.
    const held = await until(async () => {
      const { name } = await box.client.enqueue({ name: `probe ${++probes}`, command: 'true' });
      return (await box.client.history(name)).length === 0 && name;
    }, 'a job to be held');
    await desktop.setAsleep(false);
    await Promise.all([box.client.wait('woke'), box.client.wait(held)]);
    const later = await box.finish({ name: 'later', http: (await httpServer(reply('awake'))).url });
    expect(later.output.body).toBe('awake');
    expect(await box.client.history('woke')).toHaveLength(1);
    await desktop.clickTray('Quit');
    expect(await app.exited).toBe(0);
  });

  test('services that go away leave signals unknown, and are followed again when they return', async () => {
    await desktop.stopService('networkmanager');
    const { box, signals, waits } = await running();
    await signals(({ sources }) => sources.power === 'UPower' && sources.network.startsWith('Electron'));
    await desktop.stopService('upower');
    await signals(({ sources }) => sources.power === 'sysfs');

    await Promise.all([desktop.startService('upower'), desktop.startService('networkmanager')]);
    await Promise.all([desktop.setPower('battery'), desktop.setNetwork('metered')]);
    await signals(({ power, network }) => power === 'battery' && network === 'metered');
    await box.client.enqueue({ name: 'a', command: 'true', needs: { power: 'ac' } });
    await waits('a', 'Waiting for mains power (on battery, 64%)');
    await desktop.setPower('ac');
    expect((await box.client.wait('a')).state).toBe('succeeded');
  });

  test("neither a command nor a script inherits the app's open files", async () => {
    const { box } = await running();
    await box.finish({ name: 'command', command: 'ls /proc/$$/fd; true' });
    expect(await box.log('command')).toBe('0\n1\n2\n');
    // ls fails where a file is closed while it lists them.
    const source = `import { execSync } from 'node:child_process';
      export default () => execSync('ls -l /proc/' + process.pid + '/fd; true').toString();`;
    const { output } = await box.finish({ name: 'script', script: box.write('files.mjs', source) });
    expect([/1 -> pipe:/.test(output), /resources\.pak/.test(output)]).toEqual([true, false]);
  });

  test('longRunning keeps the machine awake for just as long; a TypeScript script runs on the app itself', async () => {
    const { box, app } = await running();
    const awake = () =>
      app.evaluate(({ powerSaveBlocker }) => [0, 1].some((id) => powerSaveBlocker.isStarted(id)));
    const source = `import fs from 'node:fs';
      export default async (): Promise<string | undefined> => {
        while (!fs.existsSync('go')) await new Promise((resolve) => setTimeout(resolve, 50));
        return process.versions.electron;
      }`;
    expect(await awake()).toBe(false);
    await box.client.enqueue({ name: 'long', script: box.write('long.ts', source), longRunning: true });
    await until(awake);
    box.write('go', '');
    expect((await box.client.wait('long')).output).toBe(await app.evaluate(() => process.versions.electron));
    expect(await awake()).toBe(false);
  });
});
