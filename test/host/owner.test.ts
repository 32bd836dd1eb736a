import { expect, onTestFinished, test, vi } from 'vitest';
import { pathsIn } from '../../main/base/paths.js';
import { Owner } from '../../main/host/owner.js';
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
