import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { electronRuntime } from '../../scripts/electron-runtime.js';
import { describeOnDesktop } from '../support/desktop.js';
import { installCopy } from '../support/installs.js';
import { isAlive, run, start } from '../support/processes.js';
import { ROOT, sandbox } from '../support/sandbox.js';
import { until } from '../support/until.js';

/** What `lull open` would have left in the user's cache, so that the test downloads nothing. */
async function fillCache(box) {
  const { binary, fallback } = await electronRuntime();
  const cache = path.dirname(box.write('cache/lull/download-failed', ''));
  const { devDependencies } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
  const installer = path.join(cache, `installer-${devDependencies.electron.slice(1)}`);
  if (fallback) fs.symlinkSync(path.dirname(binary), path.join(cache, `electron-${fallback.version}`));
  else fs.symlinkSync(ROOT, installer);
  box.env.XDG_CACHE_HOME = box.path('cache');
}

describeOnDesktop('lull open', (desktop) => {
  test('starts the app from an install that has no Electron, as the reason says to', async () => {
    const box = sandbox(desktop.env);
    const cli = installCopy(box, 'installed');
    for (const folder of ['scripts', 'resources'])
      fs.cpSync(path.join(ROOT, folder), box.path('installed', folder), { recursive: true });
    await fillCache(box);
    const lull = (args, env) => start(process.execPath, [cli, ...args], { env: { ...box.env, ...env } }).done;
    await lull(['settings', 'set', 'welcomed=true']);
    expect((await lull(['add', 'due', '--', 'true'])).stdout).toContain('"lull open"');
    expect(await lull(['open'], { DISPLAY: '' })).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/no display[^]*lull serve/),
    });

    expect(await lull(['open', 'due'])).toMatchObject({ code: 0 });
    const { pid, role } = await box.client.api.call('status.get', {});
    box.onClose(() => (process.kill(pid), until(() => !isAlive(pid))));
    expect(role).toBe('app');
    await until(() => run('xdotool', ['search', '--onlyvisible', '--name', '^Lull$'], { env: box.env }));
    await desktop.trayEntry(/^All jobs/, /^due — Succeeded/);
    expect(JSON.parse((await lull(['open', '--json'])).stdout)).toEqual({ started: false });
  });
});
