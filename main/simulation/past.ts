import { LullError } from '../base/errors.js';
import { DAY, describeDuration } from '../base/units.js';
import { ALL_NEEDS } from '../catalog/needs/index.js';
import {
  type FullNeeds,
  type Habit,
  type JobSpec,
  type Moment,
  type Run,
  enqueue,
  isEverRead,
  allNeedsOf,
  nextTurningPoint,
  prefersOf,
  spansOf,
  timeIn,
} from '../engine/index.js';
import { Machine } from './machine.js';
import { neverStarted } from './never-started.js';
import type { Scenario } from './scenario.js';
import { MAX_SIMULATED_RUNS, workOf } from './simulate.js';

/* Plays jobs on the record of this machine's own past. */

const conditionsOf = (spec: JobSpec): FullNeeds[] =>
  [...allNeedsOf(spec), prefersOf(spec)].filter((one) => one !== undefined);

/** Leaves out a job whose signal was never read, with those after it: nothing true can be said of them. */
function playable(jobs: JobSpec[], record: Moment[], zone: string, warnings: string[]): JobSpec[] {
  const leftOut = new Map<string, string>();
  for (const job of jobs) {
    const unread = conditionsOf(job).flatMap((needs) =>
      ALL_NEEDS.flatMap(([key]) =>
        needs[key] === undefined || isEverRead(record, needs, key, zone) ? [] : key,
      ),
    );
    if (unread.length) leftOut.set(job.name, `Lull has no record of "${unread[0]}"`);
  }
  for (const [name] of leftOut)
    for (const job of jobs)
      if (job.after?.includes(name) && !leftOut.has(job.name))
        leftOut.set(job.name, `it comes after "${name}"`);
  for (const [name, why] of leftOut) warnings.push(`"${name}" is left out: ${why}`);
  // While a signal was not being read, no run is made up.
  return jobs.flatMap((job) => (leftOut.has(job.name) ? [] : { ...job, whenUnknown: 'wait' as const }));
}

export async function replay(
  given: JobSpec[],
  record: Moment[],
  { timezone, concurrency, work }: Pick<Scenario, 'timezone' | 'concurrency' | 'work'>,
): Promise<{ runs: Run[]; skipped: Run[]; warnings: string[] }> {
  const all = spansOf(record, [], timezone);
  const first = record.findIndex(({ habit }) => typeof habit === 'object');
  const begin = record[first];
  if (!begin || timeIn(all, 'held', 'asleep') < DAY)
    throw new LullError(
      'failed',
      'there is less than a day on record. Lull keeps one while the app or "lull serve" runs, unless the setting "habits" is off',
    );
  const unknown = timeIn(all, 'closed');
  const warnings =
    unknown > DAY / 24
      ? [`for ${describeDuration(unknown)} Lull was closed, so nothing is known and no run is shown`]
      : [];
  const jobs = playable(given, record, timezone, warnings);
  const conditions = jobs.flatMap(conditionsOf);
  const machine = new Machine({
    start: begin.at,
    timezone,
    settings: concurrency ? { concurrency } : {},
    work: workOf(work),
  });
  const { clock } = machine;
  const until = () => machine.runCount > MAX_SIMULATED_RUNS;

  async function playAwake(habit: Habit, end: number): Promise<void> {
    while (clock.now() < end && !until()) {
      await machine.replay(habit);
      await clock.advance(
        Math.min(end, nextTurningPoint(conditions, habit, clock.now(), timezone)) - clock.now(),
        { until },
      );
    }
  }

  try {
    await machine.replay(begin.habit as Habit);
    await machine.change((turn) => enqueue(turn, jobs, {}));
    for (const [index, { habit }] of record.entries()) {
      const next = record[index + 1];
      if (index < first || !next) continue;
      if (typeof habit === 'object') await playAwake(habit, next.at);
      // An unknown time is passed over as a sleep is: nothing is cut off, and nothing counts as a login.
      else
        await machine.sleep(Math.max(0, next.at - clock.now()), () =>
          machine.replay(typeof next.habit === 'object' ? next.habit : {}),
        );
    }
    if (until())
      throw new LullError('bad-input', `that is more than ${MAX_SIMULATED_RUNS} runs; give a shorter time`);
    return {
      skipped: machine.skipped,
      runs: machine.runs,
      warnings: [...warnings, ...neverStarted(machine)],
    };
  } finally {
    machine.close();
  }
}
