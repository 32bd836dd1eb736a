import { expect, onTestFinished, test, vi } from 'vitest';
import { MINUTE, SECOND } from '../../main/base/units.js';
import { watchTime } from '../../main/host/time-watch.js';
import { sandbox } from '../support/sandbox.js';

/** On a virtual clock. `beats` has the seconds at which the clock was looked at. */
async function watched({ kernelTells }) {
  const paths = { home: sandbox().home };
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  const machine = { beats: [], offset: 0, engine: { wake: vi.fn(), suspend: vi.fn(), resume: vi.fn() } };
  const clock = {
    now: () => performance.now() + machine.offset,
    monotonic: () => performance.now(),
    zone: () => 'UTC',
    refreshZone: () => machine.beats.push(performance.now() / SECOND),
  };
  const watchClock = (jumped) => ((machine.tell = jumped), () => undefined);
  const stop = await watchTime({
    clock,
    paths,
    role: 'serve',
    engine: machine.engine,
    signals: { reread: () => undefined, onSleep: (listener) => (machine.announce = listener) },
    platform: { sleep: async () => (kernelTells ? { watchClock } : {}) },
  });
  onTestFinished(() => (stop(), vi.useRealTimers()));
  return machine;
}

const pass = (ms) => vi.advanceTimersByTimeAsync(ms);

test('the heartbeat slows down only where the kernel tells of jumps', async () => {
  const [told, untold] = [await watched({ kernelTells: true }), await watched({ kernelTells: false })];
  await pass(15 * MINUTE);
  expect([told.beats, untold.beats.length]).toEqual([[30, 60, 120, 240, 300, 600, 900], 30]);
  expect(told.engine.resume).not.toHaveBeenCalled();
});

test('a sleep that the kernel tells of counts from when it began, and its late announcement starts no other', async () => {
  const machine = await watched({ kernelTells: true });
  await pass(9 * MINUTE);
  machine.offset = 60 * MINUTE;
  machine.tell();
  await pass(0);
  machine.announce(true);
  expect([machine.engine.resume.mock.calls, machine.engine.suspend.mock.calls]).toEqual([[[9 * MINUTE]], []]);
});

test('after one jump that went untold, the heartbeat stays quick', async () => {
  const machine = await watched({ kernelTells: true });
  await pass(6 * MINUTE);
  machine.offset = -MINUTE;
  await pass(6 * MINUTE);
  expect(machine.engine.wake).toHaveBeenCalledOnce();
  expect(machine.beats.slice(-5)).toEqual([600, 630, 660, 690, 720]);
});

test('a sleep that is called off ends within a minute, however slow the heartbeat was', async () => {
  const machine = await watched({ kernelTells: true });
  await pass(8 * MINUTE + SECOND);
  machine.announce(true);
  await pass(MINUTE);
  expect(machine.engine.resume.mock.calls).toEqual([[undefined]]);
});
