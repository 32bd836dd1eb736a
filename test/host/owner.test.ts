import { expect, onTestFinished, test, vi } from 'vitest';
import { pathsIn } from '../../main/base/paths.js';
import { Owner } from '../../main/host/owner.js';
import { basicSignals } from '../../main/platform/basic-signals.js';
import { currentPlatform } from '../../main/platform/current.js';
import { darwin } from '../../main/platform/darwin/index.js';
import { writeFiles } from '../../main/platform/entries.js';
import { loginStatus, planLogin } from '../../main/wake/login-item.js';
import { sandbox } from '../support/sandbox.js';

test("an owner that is handed macOS keeps its login item, and reads its signals, in that system's way", async () => {
  const box = sandbox();
  vi.stubEnv('HOME', box.home);
  onTestFinished(vi.unstubAllEnvs);
  const owner = Owner.take(pathsIn(box.lullHome), 'command', undefined, darwin);
  box.onClose(() => owner.close());

  writeFiles(await planLogin(owner, { app: ['/Applications/Lull.app/Contents/MacOS/Lull'] }));
  expect(await loginStatus(owner)).toEqual({
    installed: true,
    detail: expect.stringContaining('/Library/LaunchAgents/'),
  });
  expect((await owner.api.call('signals.get', {})).sources.power).toBe('pmset');
  expect(owner.store.db.get('PRAGMA fullfsync')).toEqual({ fullfsync: 1 });
});

test('a job that needs a Wi-Fi is not well on a system that tells no name, also before it is due', async () => {
  const box = sandbox();
  vi.stubEnv('HOME', box.home);
  onTestFinished(vi.unstubAllEnvs);
  let wifi = null;
  const network = { source: 'a test', pollMs: 1000, read: () => Promise.resolve({ online: true, wifi }) };
  const platform = { ...currentPlatform, signals: () => Promise.resolve({ ...basicSignals(), network }) };
  const owner = Owner.take(pathsIn(box.lullHome), 'command', undefined, platform);
  box.onClose(() => owner.close());
  const unwell = async () => (await owner.api.call('jobs.list', { health: ['unready'] })).jobs.length;

  await owner.api.call('jobs.add', {
    jobs: [{ name: 'a', command: 'true', delay: '1h', needs: { wifi: 'Home' } }],
  });
  expect(await unwell()).toBe(1);
  wifi = 'Cafe';
  owner.signals.reread();
  expect(await unwell()).toBe(0);
});
