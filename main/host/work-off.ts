import { LullError } from '../base/errors.js';
import { logged } from '../base/own-log.js';
import { type Engine, isListening } from '../engine/index.js';
import { isWorthLingering } from '../wake/linger.js';
import { OS_LATENESS } from '../wake/next-wake.js';
import { readRecord } from '../wake/record.js';
import type { Owner } from './owner.js';
import { startScheduler } from './scheduler.js';

/** Settles after the first turn, from now on, at whose end `isOver` holds. */
const afterTurn = (engine: Engine, isOver: () => boolean): Promise<void> =>
  new Promise((resolve) => {
    const unlisten = engine.listen(({ type }) => {
      if ((type !== 'turn' && type !== 'fault') || !isOver()) return;
      unlisten();
      resolve();
    });
    engine.wake();
  });

/** Runs the scheduler until nothing is due, or a signal ends it. Gives the number of runs that it started. */
export async function workOff(owner: Owner): Promise<number> {
  const { engine, platform, paths } = owner;
  const since = engine.clock.now();
  let runs = 0;
  let yielded = false;
  let askedToStop = false;
  engine.listen(({ type }) => void (type === 'started' && (runs += 1)));
  // Later signals are ignored, so that jobs get their time to stop.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      askedToStop = true;
      engine.wake();
    });
  }

  await (await platform.session()).join?.(readRecord(paths.home).desktop);
  const scheduler = await startScheduler(owner, { graceMs: OS_LATENESS });
  owner.onYield = () => {
    yielded = true;
    // The app is waiting for a run to end, and its triggers must work meanwhile.
    if (engine.active.length) scheduler.watchTriggers().catch(logged('watching triggers'));
    engine.wake();
  };
  void owner.ended.then(() => {
    askedToStop = true;
    engine.wake();
  });
  const isAllDone = () => !isWorthLingering(engine, since) && !scheduler.sendNow();
  const isDone = () =>
    askedToStop || (!engine.active.length && (yielded || engine.fault !== null || isAllDone()));

  // A signal must not have to wait for a large folder to be read.
  if (engine.store.jobs.triggeredBy('files').some(isListening))
    await Promise.race([scheduler.catchUp(), afterTurn(engine, () => askedToStop || yielded)]);
  for (;;) {
    await afterTurn(engine, isDone);
    // A request that was accepted at the last moment may start a run, which must not be cut off.
    await scheduler.stopServing();
    await afterTurn(engine, () => true);
    if (isDone()) break;
    await scheduler.resumeServing();
  }
  // At once, before another turn can start anything.
  const fault = owner.lost ?? engine.fault;
  await engine.stop();
  if (fault) throw new LullError('failed', fault);
  return runs;
}
