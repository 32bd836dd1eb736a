import { toIso } from '../base/units.js';
import {
  type Job,
  type NeedCheck,
  type RatedProblem,
  type Scene,
  checkNeeds,
  destinationsOf,
  isBusy,
  ownNeedsOf,
  reasonOfDestination,
  statusOf,
  unservedOf,
} from '../engine/index.js';
import type { DestinationStanding } from '../kinds/kind.js';

/** Why each of a job's several destinations is not being served, by its key. */
export const reasonsOf = (job: Job, scene: Scene): Map<string, string> =>
  new Map(destinationsOf(job.spec).map((one) => [one.key, reasonOfDestination(job, one, scene)]));

/** How the own needs stand of those that are due, by their names. */
export function awaitedOf(job: Job, { now, situation }: Scene): Map<string, NeedCheck[]> {
  const due = isBusy(job, now) ? destinationsOf(job.spec) : unservedOf(job);
  return new Map(due.map((one) => [one.name, checkNeeds(ownNeedsOf(job.spec, one), situation.signals)]));
}

/** The sole destination of a job or a step stands as the job does. */
export function standingOf(
  job: Job,
  key: string,
  scene: Scene,
  { reason, problems }: { reason: string; problems: RatedProblem[] },
): DestinationStanding {
  const destination = destinationsOf(job.spec).find((one) => one.key === key);
  const attempt = scene.attemptOf(job);
  const own = problems.filter((one) => one.destination === destination?.name);
  const worst = own.find((one) => one.health !== 'unready');
  return {
    lastSuccessAt: toIso((destination ? statusOf(job, key) : job).lastSuccessAt ?? null),
    reason: destination ? reasonOfDestination(job, destination, scene) : reason,
    health: worst && worst.health !== 'unready' ? worst.health : 'good',
    problems: own.map(({ code }) => code),
    progress: (destination ? attempt?.serving?.underWay.get(key) : attempt)?.progress ?? null,
  };
}
