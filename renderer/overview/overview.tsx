import { useAtom } from '../lib/atom.js';
import { call } from '../lib/bridge.js';
import { useLive } from '../lib/use-live.js';
import { Failure } from '../ui/controls.js';
import { Conditions } from './conditions.js';
import { FilterBar } from './filter-bar.js';
import { HealthPanel } from './health.js';
import { JobList } from './job-list.js';
import { selection } from './list-state.js';
import { SelectionBar } from './selection-bar.js';
import { Starters } from './starters.js';
import { Tally, readTally } from './tally.js';
import { Welcome, welcomeShown } from './welcome.js';

export function Overview() {
  const { value: tally, error } = useLive(readTally, []);
  const tags = useLive(() => call('jobs.tags', {}), [], { atMostEveryMs: 1000 }).value?.tags ?? [];
  const isWelcoming = useAtom(welcomeShown);
  const selected = useAtom(selection);
  return (
    <>
      <h1 class="hidden">Jobs</h1>
      {tally && tally.all > 0 && <HealthPanel jobs={tally.all} asksForLogin={!isWelcoming} />}
      <Conditions />
      <Failure error={error} />
      {tally?.all === 0 && (
        <div class="scroll">
          <Welcome />
          <Starters />
        </div>
      )}
      {tally && tally.all > 0 && (
        <>
          <Welcome />
          {selected.size ? <SelectionBar ids={[...selected]} /> : <FilterBar tags={tags} />}
          <JobList />
          <Tally tally={tally} />
        </>
      )}
    </>
  );
}
