import { describeDuration } from '../../main/base/units.js';
import type { RunView } from '../../main/contract/views.js';
import { counted, dayAndTime, percent } from '../lib/format.js';
import { Button, Card, Empty } from '../ui/controls.js';
import { Icon } from '../ui/icon.js';
import { lookOfResult } from '../ui/state.js';
import { lengthOf, notesOf } from './run-words.js';

const CHARTED = 40;

interface HistoryProps {
  runs: RunView[];
  openLog: (runId: number) => void;
}

function DurationChart({ runs, openLog }: HistoryProps) {
  const lengths = runs.map((run) => lengthOf(run)).sort((a, b) => a - b);
  const longest = Math.max(1, ...lengths);
  const words = `Usually ${describeDuration(lengths[Math.floor(lengths.length / 2)] ?? 0)}, at most ${describeDuration(longest)}`;
  return (
    <Card title="Duration" aside={words}>
      <div
        class="chart"
        role="img"
        aria-label={`Durations of the last ${counted(runs.length, 'run')}. ${words}`}
      >
        {runs.map((run) => {
          const { icon, tone, word } = lookOfResult(run);
          return (
            <div
              class={`chart-slot tone-${tone}`}
              title={`${dayAndTime(run.start)} · ${word} · ${describeDuration(lengthOf(run))}`}
              onClick={() => openLog(run.id)}
            >
              {run.result !== 'succeeded' && <Icon name={icon} />}
              <i style={{ height: percent((0.8 * lengthOf(run)) / longest) }} />
            </div>
          );
        })}
      </div>
    </Card>
  );
}

export function History({ runs, openLog }: HistoryProps) {
  if (!runs.length) return <Empty title="It has not run yet" />;
  const ended = runs.filter(({ end }) => end).slice(-CHARTED);
  return (
    <div class="scroll padded stack">
      {ended.length > 0 && <DurationChart runs={ended} openLog={openLog} />}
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
            const { icon, tone, word } = lookOfResult(run);
            return (
              <tr key={run.id}>
                <td title={new Date(run.start).toLocaleString()}>{dayAndTime(run.start)}</td>
                <td>
                  <span class="row">
                    <Icon name={icon} tone={tone} />
                    {word}
                  </span>
                </td>
                <td>{run.end && describeDuration(lengthOf(run))}</td>
                <td class="muted wide">{notesOf(run)}</td>
                <td>
                  <Button look="link" onClick={() => openLog(run.id)}>
                    Log
                  </Button>
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </div>
  );
}
