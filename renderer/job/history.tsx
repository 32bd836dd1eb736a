import { describeDuration } from '../../main/base/units.js';
import { describeUsage } from '../../main/words/run.js';
import type { RunView } from '../../main/contract/views.js';
import { counted, dayAndTime, percent } from '../lib/format.js';
import { Button, Card, Empty } from '../ui/controls.js';
import { Icon } from '../ui/icon.js';
import { ASKING, lookOfResult } from '../ui/state.js';
import { lengthOf, notesOf } from './run-words.js';

const CHARTED = 40;

interface HistoryProps {
  runs: RunView[];
  /** The run whose question is open. */
  askingId?: number | null;
  openLog: (runId: number) => void;
}

interface ChartProps extends HistoryProps {
  title: string;
  /** In milliseconds. */
  valueOf: (run: RunView) => number;
}

function RunChart({ title, valueOf, runs, askingId, openLog }: ChartProps) {
  const values = runs.map(valueOf).sort((a, b) => a - b);
  const most = Math.max(1, ...values);
  const words = `Usually ${describeDuration(values[Math.floor(values.length / 2)] ?? 0)}, at most ${describeDuration(most)}`;
  return (
    <Card title={title} aside={words}>
      <div
        class="chart"
        role="img"
        aria-label={`${title} of the last ${counted(runs.length, 'run')}. ${words}`}
      >
        {runs.map((run) => {
          const { icon, tone, word } = run.id === askingId ? ASKING : lookOfResult(run);
          const notes = [dayAndTime(run.start), word, describeDuration(lengthOf(run)), describeUsage(run)];
          return (
            <div
              class={`chart-slot tone-${tone}`}
              title={notes.filter(Boolean).join(' · ')}
              onClick={() => openLog(run.id)}
            >
              {run.result !== 'succeeded' && <Icon name={icon} />}
              <i style={{ height: percent((0.8 * valueOf(run)) / most) }} />
            </div>
          );
        })}
      </div>
    </Card>
  );
}

export function History({ runs, askingId, openLog }: HistoryProps) {
  if (!runs.length) return <Empty title="It has not run yet" />;
  const ended = runs
    .filter(({ end, operation, result }) => end && !operation && result !== 'skipped')
    .slice(-CHARTED);
  const measured = ended.filter(({ usage }) => typeof usage?.cpuSeconds === 'number');
  return (
    <div class="scroll padded stack">
      <div class="charts">
        {ended.length > 0 && (
          <RunChart
            askingId={askingId}
            title="Duration"
            valueOf={(run) => lengthOf(run)}
            runs={ended}
            openLog={openLog}
          />
        )}
        {measured.length > 0 && (
          <RunChart
            askingId={askingId}
            title="Processor time"
            valueOf={({ usage }) => (usage?.cpuSeconds ?? 0) * 1000}
            runs={measured}
            openLog={openLog}
          />
        )}
      </div>
      <table class="table history" aria-label="Runs">
        <thead>
          <tr>
            <th>Started</th>
            <th>Result</th>
            <th>Took</th>
            <th>Notes</th>
            <th>Output</th>
          </tr>
        </thead>
        <tbody>
          {runs.toReversed().map((run) => {
            const { icon, tone, word } = run.id === askingId ? ASKING : lookOfResult(run);
            const hasRun = run.result !== 'skipped';
            return (
              <tr key={run.id}>
                <td title={new Date(run.start).toLocaleString()}>{dayAndTime(run.start)}</td>
                <td>
                  <span class="row">
                    <Icon name={icon} tone={tone} />
                    {word}
                  </span>
                </td>
                <td title={describeUsage(run)}>{run.end && hasRun && describeDuration(lengthOf(run))}</td>
                <td class="muted wide">{notesOf(run)}</td>
                <td>
                  {hasRun && (
                    <Button look="link" onClick={() => openLog(run.id)}>
                      Log
                    </Button>
                  )}
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
