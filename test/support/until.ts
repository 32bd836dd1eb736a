import { setTimeout as delay } from 'node:timers/promises';

/** Waits until `probe` gives something truthy without throwing, and returns that. */
export async function until(
  probe,
  what = String(probe),
  timeoutMs = Number(process.env.LULL_TEST_TIMEOUT_MS ?? 60_000),
) {
  const deadline = Date.now() + timeoutMs;
  for (let pause = 10; ; pause = Math.min(200, pause * 1.5)) {
    let cause;
    try {
      const value = await probe();
      if (value) return value;
    } catch (error) {
      cause = error;
    }
    if (Date.now() > deadline)
      throw new Error(`gave up waiting for: ${what}${cause ? `\n${cause.message}` : ''}`, { cause });
    await delay(pause);
  }
}
