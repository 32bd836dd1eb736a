import { useMemo, useState } from 'preact/hooks';
import { DAY } from '../../main/base/units.js';
import type { Timeline } from '../../main/contract/views.js';
import { clockTime, dayAndTime } from '../lib/format.js';
import { useRows } from '../lib/use-rows.js';
import { Empty } from '../ui/controls.js';
import { LANE_HEIGHT, LaneRow } from './lane-row.js';
import { type Lane, type Stretch, placeIn, ticksOf } from './lanes.js';

const BANDS = {
  battery: 'On battery',
  metered: 'Metered',
  offline: 'Offline',
  asleep: 'Asleep',
  off: 'Lull not running',
};
const LEGEND = [
  ['run succeeded tone-good', 'Succeeded'],
  ['run failed tone-bad', 'Failed'],
  ['run stopped tone-held', 'Stopped or retried'],
  ['run expected', 'Expected'],
  ['run-window', 'Could start'],
  ['held-back', 'Due, held back'],
];
const SPARE_LANES = 3;

export function Chart({ timeline, lanes, view }: { timeline: Timeline; lanes: Lane[]; view: Stretch }) {
  const { scroller, first, end } = useRows(LANE_HEIGHT);
  const [words, setWords] = useState<string>();
  const now = Date.parse(timeline.now);
  const length = view.to - view.from;
  const ticks = ticksOf(view, length > DAY ? 6 : length === DAY ? 3 : 1);
  const at = (time: number) => ({ left: placeIn(view, { from: time, to: time })?.left });
  const bands = timeline.bands.flatMap(({ kind, from, to }) => {
    const style = placeIn(view, { from: Date.parse(from), to: Date.parse(to) });
    return style
      ? { kind, style, words: `${BANDS[kind]} from ${dayAndTime(from)} to ${dayAndTime(to)}` }
      : [];
  });
  const describe = ({ target }: Event) =>
    setWords((target as Element).closest<HTMLElement>('[data-words]')?.dataset.words);
  const from = Math.max(0, first - SPARE_LANES);
  const rows = useMemo(
    () =>
      lanes
        .slice(from, end + SPARE_LANES)
        .map((lane, row) => <LaneRow key={lane.id} lane={lane} index={from + row} view={view} now={now} />),
    [lanes, from, end, view.from, view.to],
  );

  return (
    <>
      <div
        class="timeline"
        onMouseOver={describe}
        onFocusIn={describe}
        onMouseLeave={() => setWords(undefined)}
      >
        <div class="backdrop" aria-hidden>
          {bands.map(({ kind, style }) => (
            <i class={`band ${kind}`} style={style} />
          ))}
          {ticks.map((time) => (
            <i class="tick" style={at(time)}>
              {Math.abs(time - now) > length / 14 && (
                <span>{clockTime(time).replace('00:00', new Date(time).toDateString().slice(0, 3))}</span>
              )}
            </i>
          ))}
          {now <= view.to && (
            <i class="tick now" style={at(now)}>
              <span>Now</span>
            </i>
          )}
        </div>
        <ul class="band-lanes" aria-label="Conditions">
          {Object.entries(BANDS).map(([kind, label]) => {
            const own = bands.filter((band) => band.kind === kind);
            const summary = own.map((band) => band.words).join('; ') || `${label}: never in this time`;
            return (
              <li class="lane" tabIndex={own.length ? 0 : undefined} data-words={summary}>
                <span class="lane-name muted">{label}</span>
                <div class="track" role="img" aria-label={summary}>
                  {own.map(({ style, words }) => (
                    <i class={`band ${kind}`} style={style} data-words={words} />
                  ))}
                </div>
              </li>
            );
          })}
        </ul>
        {!lanes.length && <Empty title="No runs in this time" />}
        <div ref={scroller} class="scroll">
          <ul class="rows" aria-label="Runs by job" style={{ height: lanes.length * LANE_HEIGHT }}>
            {rows}
          </ul>
        </div>
      </div>
      <div class="status-bar legend">
        {words ? (
          <span class="clip strong">{words}</span>
        ) : (
          LEGEND.map(([look, label]) => (
            <span class="row">
              <span class="track">
                <i class={look} />
              </span>
              {label}
            </span>
          ))
        )}
      </div>
    </>
  );
}
