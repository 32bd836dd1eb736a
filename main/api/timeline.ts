import { DAY } from '../base/units.js';
import { iso, presentRun } from '../views/present.js';
import type { Timeline } from '../contract/views.js';
import type { Condition, Engine, EngineSettings } from '../engine/index.js';
import { forecast } from '../simulation/forecast.js';
import { countWakeups } from '../simulation/wakeups.js';
import type { SqliteStore } from '../store/store.js';
import type { Handlers } from './handler.js';

const MAX_RUNS = 3000;

function bandsOf(
  marks: { at: number; conditions: Condition[] }[],
  from: number,
  now: number,
): Timeline['bands'] {
  const bands: { kind: Condition; from: number; to: number }[] = [];
  for (const [index, { at, conditions }] of marks.entries()) {
    const span = { from: Math.max(at, from), to: Math.min(marks[index + 1]?.at ?? now, now) };
    for (const kind of span.to > span.from ? conditions : []) {
      const continued = bands.findLast((band) => band.kind === kind);
      if (continued?.to === span.from) continued.to = span.to;
      else bands.push({ kind, ...span });
    }
  }
  return bands.map((band) => ({ kind: band.kind, from: iso(band.from), to: iso(band.to) }));
}

export const handlers: Handlers<
  'timeline',
  { engine: Engine; store: SqliteStore; settings: { current: EngineSettings } }
> = {
  async 'timeline.get'({ engine, store, settings }, { daysBack = 0, pastOnly }) {
    const now = engine.clock.now();
    const from = now - (daysBack + 1) * DAY;
    const to = from + 2 * DAY;
    const past = Math.min(now, to);
    const runs = store.runs.find({ from, to: past, limit: MAX_RUNS, fairly: true });
    const future = to > now && !pastOnly ? await forecast(engine, settings.current, to, MAX_RUNS) : undefined;
    return {
      earliest: iso(Math.min(store.runs.oldest() ?? now, now)),
      from: iso(from),
      now: iso(now),
      to: iso(to),
      bands: bandsOf(store.marks(from, past), from, past),
      runs: runs.map(presentRun),
      forecast: future?.runs.map(presentRun) ?? [],
      wakeups: {
        count: countWakeups(runs.filter(({ result }) => result !== 'skipped')),
        saved: runs.filter((run) => run.batched).length,
      },
      truncated: future?.truncated === true || runs.length >= MAX_RUNS,
    };
  },
};
