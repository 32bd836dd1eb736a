import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TestScheduler } from '../../main/library/testing.js';
import { countWakeups } from '../../main/simulation/wakeups.js';
import { scheduler } from '../support/scheduler.js';

test.each([
  ['15m', 4],
  [0, 40],
])('ten staggered 15-minute jobs with flex %s wake the machine %i times an hour', async (flex, wakeups) => {
  const lull = await scheduler(
    Array.from({ length: 10 }, (_, n) => ({ name: `poll ${n}`, every: '15m', flex, delay: `${n * 90}s` })),
  );
  await lull.advance('3h');
  const hour = lull.machine.runs.filter(({ start }) => new Date(start).getUTCHours() === 10);
  expect([hour.length, countWakeups(hour)]).toEqual([40, wakeups]);
});

/** The fewest moments that hit every window, by trying each set of window ends. */
function fewestMoments(windows) {
  const sizes = Array.from({ length: 2 ** windows.length }, (_, mask) => {
    const moments = windows.filter((_window, n) => mask & (1 << n)).map(([opens, length]) => opens + length);
    return windows.every(([opens, length]) => moments.some((at) => at >= opens && at <= opens + length))
      ? moments.length
      : Infinity;
  });
  return Math.min(...sizes);
}

test('on random one-time windows, the number of wake-ups is the true minimum', async () => {
  const windows = fc.array(fc.tuple(fc.integer({ min: 0, max: 120 }), fc.integer({ min: 0, max: 45 })), {
    minLength: 1,
    maxLength: 11,
    size: 'max',
  });
  const check = async (spans) => {
    const lull = new TestScheduler();
    const start = lull.now.getTime();
    await lull.add(
      spans.map(([opens, length], n) => ({
        name: `${n}`,
        command: 'true',
        delay: `${opens}m`,
        window: `${length}m`,
      })),
    );
    await lull.advance('3h');
    const { runs } = lull.machine;
    lull.close();
    expect(runs).toHaveLength(spans.length);
    for (const run of runs) {
      const [opens, length] = spans[run.job];
      expect(Math.floor((run.start - start) / 60_000)).toSatisfy(
        (minute) => minute >= opens && minute <= opens + length,
      );
    }
    expect(countWakeups(runs)).toBe(fewestMoments(spans));
  };
  await fc.assert(fc.asyncProperty(windows, check), { numRuns: 300, seed: 2 });
});
