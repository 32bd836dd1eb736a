import { MINUTE } from '../base/units.js';
import {
  type Engine,
  type Gate,
  type Job,
  agendaOf,
  nextWindow,
  obstacleAt,
  roundOf,
  unservedOf,
} from '../engine/index.js';

/** A retry or a child that is due within this time is waited for; a later one gets a wake-up of its own. */
const SHORT_WAIT = MINUTE;
const MAX_CONSIDERED = 200;

/** Whether a job will start shortly, as part of this wake-up. The next occurrence of a schedule is not. */
export function isWorthLingering(engine: Engine, since: number): boolean {
  const { store } = engine;
  const situation = engine.situation();
  const isAboutToOpen = (gate: string) => {
    const obstacle = obstacleAt(JSON.parse(gate) as Gate, situation);
    return obstacle === null || (obstacle === 'settling' && situation.signals.online !== false);
  };
  const followsShortly = (job: Job) =>
    (nextWindow(job)?.ends ?? Infinity) <= engine.clock.now() + SHORT_WAIT &&
    Boolean(
      roundOf(job) ??
      agendaOf(job).request ??
      (job.spec.after && job.plannedAt >= since && !job.spec.every && !job.spec.cron),
    );
  const retriesShortly = (job: Job) =>
    unservedOf(job).some(
      ({ dueAt }) => dueAt > engine.clock.now() && dueAt <= engine.clock.now() + SHORT_WAIT,
    );
  return (
    situation.signals.checking.length > 0 ||
    store.queue.gates().some(isAboutToOpen) ||
    (!situation.held &&
      store.queue.timed(MAX_CONSIDERED).some((job) => followsShortly(job) || retriesShortly(job)))
  );
}
