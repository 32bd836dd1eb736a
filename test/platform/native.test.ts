import { describe, expect, test } from 'vitest';
import { isAlive } from '../support/processes.js';
import { sandbox, served } from '../support/sandbox.js';
import { until } from '../support/until.js';

const node = (script, ...args) => [process.execPath, '-e', script, ...args];
const onWindows = process.platform === 'win32';

// These use the machine's own scheduler and tools. Linux has its turn in test/package.
describe.runIf(process.env.LULL_TEST_MACHINE && process.platform !== 'linux')('on macOS or Windows', () => {
  test('the OS wakes Lull for a job', { timeout: 240_000 }, async () => {
    const box = sandbox();
    box.onClose(() => box.lull('os', 'uninstall'));
    const command = node('fs.writeFileSync(process.argv[1], "")', box.path('ran'));
    await box.client.enqueue({ name: 'woken', command, delay: '20s', notify: 'never' });
    expect((await box.json('os', 'install')).wake).toMatchObject({
      installed: true,
      nextWakeAt: expect.any(String),
    });
    await until(() => box.exists('ran'), 'the wake-up', 180_000);
    expect((await box.json('os', 'uninstall')).wake.installed).toBe(false);
  });

  test('power and network can be read', async () => {
    expect(await sandbox().json('signals')).toMatchObject({
      power: expect.stringMatching(/^(ac|battery)$/),
      network: expect.stringMatching(/metered$/),
    });
  });

  test('cancelling ends a grandchild', async () => {
    const box = await served();
    const grandchild = 'fs.writeFileSync("pid", String(process.pid)); setInterval(() => {}, 1000)';
    const command = node('child_process.spawn(process.execPath, ["-e", process.argv[1]])', grandchild);
    await box.client.enqueue({ name: 'tree', command });
    const pid = Number(await until(() => box.read('pid')));
    await box.client.cancel('tree');
    const exists = () => {
      try {
        return onWindows ? process.kill(pid, 0) : isAlive(pid);
      } catch {
        return false;
      }
    };
    await expect.poll(exists, { timeout: 60_000 }).toBe(false);
  });

  test.runIf(onWindows)('a batch file gets its arguments as written', async () => {
    const box = await served();
    const args = ['a & b', '%PATH%', 'say "hi"', 'C:\\my dir\\'];
    box.write('print.js', 'require("fs").writeFileSync("args", JSON.stringify(process.argv.slice(2)))');
    const batch = box.write('pass on.cmd', `@"${process.execPath}" print.js %*\r\n`);
    await box.finish({ name: 'batch', command: [batch, ...args], notify: 'never' });
    expect(JSON.parse(box.read('args'))).toEqual(args);
  });
});
