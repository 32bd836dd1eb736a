import { useMemo, useState } from 'preact/hooks';
import { HOUR, MINUTE } from '../../main/base/units.js';
import type { Timeline } from '../../main/contract/views.js';
import { call } from '../lib/bridge.js';
import { counted } from '../lib/format.js';
import { useLive } from '../lib/use-live.js';
import { Failure } from '../ui/controls.js';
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

async function read() {
  const [timeline, { jobs: due }] = await Promise.all([
    call('timeline.get', {}),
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

function wakeupWords({ runs, wakeups, truncated }: Timeline): string {
  const saved = wakeups.saved ? `batching saved ${wakeups.saved}` : 'none saved by batching';
  return `Last day: ${counted(runs.length, 'run')} in ${counted(wakeups.count, 'wake-up')}; ${saved}.${truncated ? ' Not all runs fit.' : ''}`;
}

export function TimelinePage() {
  const [range, setRange] = useState<keyof typeof HOURS_FROM_NOW>('both');
  // Each reading plays a day in the simulator.
  const { value, error } = useLive(read, [], { everyMs: MINUTE, atMostEveryMs: 10_000 });
  const lanes = useMemo(() => (value ? lanesOf(value.timeline, value.due) : []), [value]);
  const edge = (side: 0 | 1) => Date.parse(value?.timeline.now ?? '') + HOURS_FROM_NOW[range][side] * HOUR;
  return (
    <>
      <div class="toolbar ruled">
        <h1>Timeline</h1>
        <span class="grow muted">{value ? wakeupWords(value.timeline) : 'Working out the next day…'}</span>
        <Tabs label="Time shown" look="segmented" value={range} options={RANGES} onChange={setRange} />
      </div>
      <Failure error={error} />
      {value && <Chart timeline={value.timeline} lanes={lanes} view={{ from: edge(0), to: edge(1) }} />}
    </>
  );
}
