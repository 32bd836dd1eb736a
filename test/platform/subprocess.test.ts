import { execFileSync } from 'node:child_process';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { callSubprocess, hurrySubprocesses, untilStopped } from '../../main/platform/subprocess.js';
import { sandbox } from '../support/sandbox.js';

afterEach(() => vi.useRealTimers());

/** Reads a named pipe that nobody writes to, and gives the error that this ends with. */
function hang(options) {
  const pipe = sandbox().path('pipe');
  execFileSync('mkfifo', [pipe]);
  return callSubprocess('readTextFile', pipe, options).catch((error) => error);
}

describe.skipIf(process.platform === 'win32')('a call that hangs', () => {
  test('times out, unless it asks to run until it is stopped', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const controller = new AbortController();
    const [plain, long] = [hang(), hang(untilStopped(controller.signal))];
    await vi.advanceTimersByTimeAsync(3_600_000);
    expect(await plain).toMatchObject({ code: 'ETIMEDOUT', message: 'there was no answer within 30 s' });
    controller.abort();
    await vi.advanceTimersByTimeAsync(1);
    expect(await long).toMatchObject({ message: 'stopped' });
  });

  test('gets little time during a quit, whether it began before or after that', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const before = hang();
    const stopHurrying = hurrySubprocesses();
    const after = hang();
    stopHurrying();
    await vi.advanceTimersByTimeAsync(5000);
    for (const call of [before, after]) expect((await call).message).toBe('there was no answer within 5 s');
  });
});
