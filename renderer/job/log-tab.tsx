import { describeDuration } from '../../main/base/units.js';
import type { JobDetail, RunView } from '../../main/contract/views.js';
import { nameOfOperation } from '../../main/words/actions.js';
import { dayAndTime } from '../lib/format.js';
import { LogView } from '../log/log-view.js';
import { Empty, Select } from '../ui/controls.js';
import { lookOfResult } from '../ui/state.js';
import { lengthOf, notesOf } from './run-words.js';

interface LogTabProps {
  job: JobDetail;
  runs: RunView[];
  /** Without one, the tab moves on to each new run. */
  picked: number | undefined;
  onPick: (runId: number | undefined) => void;
}

const labelOf = (run: RunView): string =>
  [
    dayAndTime(run.start),
    run.operation && nameOfOperation(run.operation),
    lookOfResult(run).word,
    run.end && describeDuration(lengthOf(run)),
  ]
    .filter(Boolean)
    .join(' · ');

export function LogTab({ job, runs, picked, onPick }: LogTabProps) {
  const runId = picked ?? job.runId;
  if (runId === null) return <Empty title="It has not run yet" />;
  const run = runs.find(({ id }) => id === runId);
  const options = runs
    .filter(({ result }) => result !== 'skipped')
    .toReversed()
    .map((one) => [String(one.id), labelOf(one)] as const);
  const notes = run && notesOf(run);
  return (
    <LogView key={runId} runId={runId} footer={notes}>
      <Select
        label="Run"
        value={String(runId)}
        options={run ? options : [[String(runId), `Run ${runId}`], ...options]}
        onChange={(id) => onPick(Number(id) === job.runId ? undefined : Number(id))}
      />
    </LogView>
  );
}
