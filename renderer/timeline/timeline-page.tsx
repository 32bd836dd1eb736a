import { useMemo, useState } from 'preact/hooks';
import { DAY, HOUR, MINUTE } from '../../main/base/units.js';
import type { Timeline } from '../../main/contract/views.js';
import { call } from '../lib/bridge.js';
import { counted, dayAndTime } from '../lib/format.js';
import { useLive } from '../lib/use-live.js';
import { Button, Failure } from '../ui/controls.js';
import { Tabs } from '../ui/tabs.js';
import { Chart } from './chart.js';
import { lanesOf } from './lanes.js';

const RANGES = [
  ['both', 'Two days'],
  ['past', 'Last day'],
  ['near', 'Around now'],
  ['future', 'Next day'],
] as const;
const HOURS_FROM_NOW = { both: [-24, 24], past: [-24, 0], near: [-3, 3], future: [0, 24] } as const;
const MAX_WAITING = 200;

async function read(daysBack: number) {
  const [timeline, { jobs: due }] = await Promise.all([
    call('timeline.get', { daysBack, pastOnly: true }),
    call('jobs.list', {
      states: ['enqueued'],
      paused: false,
      order: 'next',
      limit: MAX_WAITING,
      brief: true,
    }),
  ]);
  return { timeline, due };
}

function wakeupWords({ from, to, now, runs, wakeups, truncated }: Timeline): string {
  const saved = wakeups.saved ? `batching saved ${wakeups.saved}` : 'none saved by batching';
  const span = to > now ? 'Last day' : `${dayAndTime(from)} to ${dayAndTime(to)}`;
  return `${span}: ${counted(runs.length, 'run')} in ${counted(wakeups.count, 'wake-up')}; ${saved}.${truncated ? ' The busiest lanes are cut short.' : ''}`;
}

export function TimelinePage() {
  const [range, setRange] = useState<keyof typeof HOURS_FROM_NOW>('both');
  const [daysBack, setDaysBack] = useState(0);
  const pace = { everyMs: MINUTE, atMostEveryMs: 10_000 };
  const { value, error } = useLive(() => read(daysBack), [daysBack], pace);
  // Each reading plays a day in the simulator, so it begins once the past is drawn.
  const wantsFuture = value !== undefined && !daysBack;
  const future = useLive(async () => (wantsFuture ? call('timeline.get', {}) : null), [wantsFuture], pace);
  const whole = useMemo(() => {
    const { forecast = [], truncated = false } = (wantsFuture && future.value) || {};
    return value && { ...value.timeline, forecast, truncated: truncated || value.timeline.truncated };
  }, [value, future.value]);
  const lanes = useMemo(() => (value && whole ? lanesOf(whole, value.due) : []), [whole]);
  const middle = Date.parse(value?.timeline.from ?? '') + DAY;
  const edge = (side: 0 | 1) => middle + HOURS_FROM_NOW[daysBack ? 'both' : range][side] * HOUR;
  const hasEarlier = value !== undefined && value.timeline.earliest < value.timeline.from;
  return (
    <>
      <div class="toolbar ruled">
        <h1>Timeline</h1>
        <span class="grow muted">
          {whole && wakeupWords(whole)}
          {wantsFuture && !future.value && ' Working out the next day…'}
        </span>
        <Button data-repeats disabled={!hasEarlier} onClick={() => setDaysBack(daysBack + 2)}>
          Earlier
        </Button>
        {daysBack ? (
          <>
            <Button data-repeats onClick={() => setDaysBack(daysBack - 2)}>
              Later
            </Button>
            <Button onClick={() => setDaysBack(0)}>Now</Button>
          </>
        ) : (
          <Tabs label="Time shown" look="segmented" value={range} options={RANGES} onChange={setRange} />
        )}
      </div>
      <Failure error={error ?? future.error} />
      {whole && <Chart timeline={whole} lanes={lanes} view={{ from: edge(0), to: edge(1) }} />}
    </>
  );
}
