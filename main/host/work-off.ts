import { LullError } from '../base/errors.js';
import { MINUTE } from '../base/units.js';
import { obstacleAt } from '../engine/dispatch.js';
import type { Engine } from '../engine/engine.js';
import type { Job } from '../engine/job.js';
import { nextWindow } from '../engine/timing.js';
import type { Gate } from '../engine/turn.js';
import { joinDesktop } from '../os/desktop-session.js';
import { OS_LATENESS } from '../os/next-wake.js';
import type { Owner } from './owner.js';
import { startScheduler } from './scheduler.js';
import type { Services } from './services.js';

/** A retry or a child that is due within this time is waited for; a later one gets a wake-up of its own. */
const SHORT_WAIT = MINUTE;
const MAX_LOOKED_AT = 200;

/** Whether a job will start shortly, as part of this wake-up. The next occurrence of a schedule is not. */
function isWorthLingering({ engine, store }: Services, since: number): boolean {
  const situation = engine.situation();
  const isAboutToOpen = (gate: string) => {
    const obstacle = obstacleAt(JSON.parse(gate) as Gate, situation);
    return obstacle === null || (obstacle === 'settling' && situation.signals.online !== false);
  };
  const followsShortly = (job: Job) =>
    (nextWindow(job)?.ends ?? Infinity) <= engine.clock.now() + SHORT_WAIT &&
    Boolean(
      job.round ??
      job.request ??
      (job.spec.after && job.plannedAt >= since && !job.spec.every && !job.spec.cron),
    );
  return (
    situation.signals.checking.length > 0 ||
    store.queue.gates().some(isAboutToOpen) ||
    (!situation.held && store.queue.timed(MAX_LOOKED_AT).some(followsShortly))
  );
}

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
  const { services } = owner;
  const { engine } = services;
  const since = engine.clock.now();
  let [runs, yielded, askedToStop] = [0, false, false];
  engine.listen(({ type }) => void (type === 'started' && (runs += 1)));
  // Later signals are ignored, so that jobs get their time to stop.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      askedToStop = true;
      engine.wake();
    });
  }

  await joinDesktop(services.paths.home);
  const scheduler = await startScheduler(owner, { graceMs: OS_LATENESS });
  services.onYield = () => {
    yielded = true;
    // The app is waiting for a run to end, and its triggers must work meanwhile.
    if (engine.active.length) scheduler.watchTriggers().catch(() => undefined);
    engine.wake();
  };
  const isDone = () =>
    askedToStop ||
    (!engine.active.length && (yielded || engine.fault !== null || !isWorthLingering(services, since)));

  for (;;) {
    await afterTurn(engine, isDone);
    // A request that was accepted at the last moment may start a run, which must not be cut off.
    await scheduler.stopServing();
    await afterTurn(engine, () => true);
    if (isDone()) break;
    await scheduler.resumeServing();
  }
  // At once, before another turn can start anything.
  const { fault } = engine;
  await engine.stop();
  if (fault) throw new LullError('failed', fault);
  return runs;
}
