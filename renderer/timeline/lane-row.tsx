import { MINUTE, describeDuration } from '../../main/base/units.js';
import { describeLateness } from '../../main/words/run.js';
import { lengthOf, notesOf } from '../job/run-words.js';
import { counted, dayAndTime } from '../lib/format.js';
import { openJob } from '../lib/navigation.js';
import { lookOfResult } from '../ui/state.js';
import { type Lane, type Mark, type Stretch, marksOf, placeIn } from './lanes.js';

export const LANE_HEIGHT = 28;

function wordsOf(mark: Mark): string {
  const { run, count, isForecast } = mark;
  const what = isForecast
    ? ['Expected']
    : [lookOfResult(run).word, describeDuration(lengthOf(run)), notesOf(run)];
  const late = isForecast && describeLateness(run);
  return [dayAndTime(run.start), ...what, late, count > 1 && `one of ${count} runs`]
    .filter(Boolean)
    .join(' · ');
}

function summaryOf({ runs, forecast, waiting }: Lane): string {
  const failed = runs.filter(({ result }) => result === 'failed').length;
  const parts = [
    `${counted(runs.length, 'run')} in the time shown`,
    failed && `${failed} failed`,
    waiting && `Due since ${dayAndTime(waiting.since)}: ${waiting.reason}`,
    forecast[0] && `next expected ${dayAndTime(forecast[0].start)}`,
  ];
  return parts.filter(Boolean).join(' · ');
}

interface LaneProps {
  lane: Lane;
  index: number;
  view: Stretch;
  now: number;
}

/** Whatever has `data-words` is described below the chart while it is pointed at or has the focus. */
export function LaneRow({ lane, index, view, now }: LaneProps) {
  const marks = marksOf(lane, view, now);
  const stretch = (kind: string, from: number, to: number) => {
    const style = to > from && placeIn(view, { from, to });
    return style && <i class={kind} style={style} />;
  };
  return (
    <li
      class="lane"
      style={{ top: index * LANE_HEIGHT, height: LANE_HEIGHT }}
      data-words={`\u2068${lane.name}\u2069: ${summaryOf(lane)}`}
    >
      <button type="button" class="lane-name clip" title={lane.name} onClick={() => openJob(lane.id)}>
        <bdi>{lane.name}</bdi>
      </button>
      <div class="track" role="img" aria-label={summaryOf(lane)}>
        {marks.map(({ run: { window }, from, count }) => {
          if (!window || count > 1) return null;
          const ends = Date.parse(window.ends);
          return [
            stretch('run-window', Date.parse(window.opens), ends),
            stretch('held-back', ends, from - MINUTE),
          ];
        })}
        {lane.waiting && stretch('held-back', lane.waiting.since, now)}
        {marks.map((mark) => (
          <i
            class={
              mark.isForecast
                ? 'run expected'
                : `run ${mark.run.result ?? 'running'} tone-${lookOfResult(mark.run).tone}`
            }
            style={placeIn(view, mark) ?? undefined}
            data-words={`\u2068${lane.name}\u2069: ${wordsOf(mark)}`}
            onClick={() => openJob(lane.id, mark.isForecast ? undefined : mark.run.id)}
          />
        ))}
      </div>
    </li>
  );
}
