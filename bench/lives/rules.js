// The documented rules of other schedulers, for a job that is due each day at 19:00. This runs none of them.

export const DUE = 19 * 60;
export const TAKES = 30;

const timeOfDay = (minute) => minute % 1440;
const dayOf = (minute) => Math.floor(minute / 1440);

/** Each gives a function that is asked in every waking minute whether the job starts. */
const STARTS = {
  // Only at its minute.
  cron: () => (minute) => timeOfDay(minute) === DUE,
  // As Debian sets it up: tried each hour from 07:30 to 23:30 and after a sleep, only on mains, once a day.
  anacron() {
    let lastDay = -1;
    return (minute, { power }, hasWoken) => {
      const isTried = hasWoken || (timeOfDay(minute) >= 450 && minute % 60 === 30);
      if (!isTried || power !== 'ac' || dayOf(minute) === lastDay) return false;
      lastDay = dayOf(minute);
      return true;
    };
  },
  // Persistent=true makes up a missed time at waking. ConditionACPower then skips that time, with no later try.
  'systemd timer'() {
    let lastTime = -1;
    return (minute, { power }) => {
      const time = dayOf(minute - DUE);
      if (time === lastTime) return false;
      lastTime = time;
      return power === 'ac';
    };
  },
  // By default it makes up nothing, starts only on mains, and stops on battery.
  'Task Scheduler':
    () =>
    (minute, { power }) =>
      timeOfDay(minute) === DUE && power === 'ac',
};

export const RULES = Object.keys(STARTS);

/** Gives the runs, each with the `minutes` in which it worked. As for Lull, a run outlasts a sleep and fails when offline. */
export function play(rule, life) {
  const starts = STARTS[rule]();
  const runs = [];
  let run;
  for (const [minute, now] of life.entries()) {
    if (!now.awake) continue;
    if (starts(minute, now, !life[minute - 1]?.awake) && !run)
      runs.push((run = { minutes: [], succeeded: false }));
    if (now.network === 'offline' || (rule === 'Task Scheduler' && now.power !== 'ac')) run = undefined;
    if (run?.minutes.push(minute) !== TAKES) continue;
    run.succeeded = true;
    run = undefined;
  }
  return runs;
}
