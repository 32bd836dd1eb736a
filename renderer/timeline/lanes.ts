import type { JobView, RunView, Timeline } from '../../main/contract/views.js';

export interface Stretch {
  from: number;
  to: number;
}

/** A run, or several that lie too close to tell apart; `run` is then the one that matters most. */
export interface Mark extends Stretch {
  run: RunView;
  count: number;
  isForecast: boolean;
}

export interface Lane {
  id: number;
  name: string;
  runs: RunView[];
  forecast: RunView[];
  /** Set for a job that is due and still held back. */
  waiting?: { since: number; reason: string };
}

/** Marks nearer than this share of the width become one. */
const RESOLUTION = 1 / 150;

/** One lane for each job that ran, will run or is being held back, by name. */
export function lanesOf({ runs, forecast, now }: Timeline, due: JobView[]): Lane[] {
  const lanes = new Map<number, Lane>();
  function laneOf(id: number, name: string): Lane {
    const lane = lanes.get(id) ?? { id, name, runs: [], forecast: [] };
    lanes.set(id, Object.assign(lane, { name }));
    return lane;
  }
  for (const run of runs) laneOf(run.jobId, run.job).runs.push(run);
  for (const run of forecast) laneOf(run.jobId, run.job).forecast.push(run);
  for (const { id, name, nextRunAt, reason } of due) {
    if (nextRunAt && nextRunAt < now) laneOf(id, name).waiting = { since: Date.parse(nextRunAt), reason };
  }
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  return [...lanes.values()].sort((a, b) => compare(a.name, b.name));
}

export function marksOf(lane: Lane, view: Stretch, now: number): Mark[] {
  const marks: Mark[] = [];
  const gap = (view.to - view.from) * RESOLUTION;
  for (const isForecast of [false, true]) {
    for (const run of isForecast ? lane.forecast : lane.runs) {
      const from = Date.parse(run.start);
      const to = run.end ? Date.parse(run.end) : Math.max(from, now);
      if (to < view.from || from > view.to) continue;
      const last = marks.at(-1);
      if (last?.isForecast !== isForecast || from - last.from >= gap) {
        marks.push({ from, to, run, count: 1, isForecast });
        continue;
      }
      // A failure must not vanish among successes.
      if (last.run.result === 'succeeded' || run.result === 'failed') last.run = run;
      last.to = Math.max(last.to, to);
      last.count += 1;
    }
  }
  return marks;
}

/** Whole hours of the local clock, `stepHours` apart. */
export function ticksOf({ from, to }: Stretch, stepHours: number): number[] {
  const ticks: number[] = [];
  for (let time = new Date(from).setMinutes(60, 0, 0); time < to; time += 3_600_000) {
    if (new Date(time).getHours() % stepHours === 0) ticks.push(time);
  }
  return ticks;
}

/** Where a stretch lies across the view, as CSS; null where it is out of view. */
export function placeIn(view: Stretch, { from, to }: Stretch): { left: string; width: string } | null {
  if (to < view.from || from > view.to) return null;
  const share = (time: number) =>
    (100 * (Math.min(view.to, Math.max(view.from, time)) - view.from)) / (view.to - view.from);
  return { left: `${share(from)}%`, width: `${share(to) - share(from)}%` };
}
