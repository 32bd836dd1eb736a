import { useRef, useState } from 'preact/hooks';
import { type JsonObject, sameData } from '../../main/base/data.js';
import { DAY_GROUPS, WEEK } from '../../main/time/weekdays.js';
import { Select } from '../ui/controls.js';
import { ListField } from './collection-fields.js';
import { type Changes, listOf, textOf } from './draft.js';
import { Field, Fold, Group, TextField } from './fields.js';
import { useForm } from './form.js';
import {
  MODES,
  type Mode,
  PRESETS,
  STARTING_POINTS,
  TypedLine,
  modeOf,
  rhythmOf,
  scheduleOf,
  withRhythm,
} from './schedule-model.js';
import { TriggerFields } from './trigger-fields.js';
import { WhenLine } from './when-line.js';

function Weekdays() {
  const { get, set } = useForm();
  const chosen = listOf(get(['days'])).flatMap((day) => DAY_GROUPS[textOf(day)] ?? textOf(day));
  const ofMonth = chosen.filter((day) => !WEEK.includes(day));
  function toggle(toggled: string): void {
    const days = WEEK.filter((day) => chosen.includes(day) !== (day === toggled));
    const group = Object.keys(DAY_GROUPS).find((name) => sameData(DAY_GROUPS[name], days));
    set(['days'], [...(group ? [group] : days), ...ofMonth]);
  }
  const [typed, setTyped] = useState(ofMonth.join(', '));
  function type(text: string): void {
    setTyped(text);
    // "Every day, and the 15th" is not what anyone means.
    const weekdays = chosen.filter((day) => WEEK.includes(day));
    set(['days'], [...(weekdays.length < WEEK.length ? weekdays : []), ...(text.trim() ? [text] : [])]);
  }
  return (
    <Field label="On" path={['days']}>
      {(wiring) => (
        <>
          <div class="row wrap tight" role="group" aria-label="Days">
            {WEEK.map((day) => (
              <label class="chip day">
                <input type="checkbox" checked={chosen.includes(day)} onChange={() => toggle(day)} />
                {day}
              </label>
            ))}
          </div>
          <input
            {...wiring}
            class="month-days"
            placeholder="Or days of the month: 1, 15, last, first monday"
            value={typed}
            onInput={(event) => type(event.currentTarget.value)}
          />
        </>
      )}
    </Field>
  );
}

export function ScheduleFields() {
  const { draft, change, isNew } = useForm();
  const [mode, setMode] = useState(() => modeOf(draft));
  // What was typed for another mode comes back with it.
  const setAside = useRef<Partial<Record<Mode, Changes>>>({});
  const unfit = useRef<JsonObject>({});
  const line = useRef(new TypedLine(isNew));
  const [choices, setChoices] = useState(0);
  function choose(next: Mode, preset: Changes = {}): void {
    setAside.current[mode] = rhythmOf(draft);
    const trigger: JsonObject = next === 'event' && !draft.on && !draft.after ? { on: ['login'] } : {};
    const rhythm = { ...(setAside.current[next] ?? STARTING_POINTS[next]), ...preset };
    const chosen = withRhythm({ ...unfit.current, ...draft, ...trigger }, next, rhythm);
    unfit.current = chosen.unfit;
    line.current = new TypedLine(isNew);
    change([], scheduleOf(chosen.draft));
    setMode(next);
    setChoices((count) => count + 1);
  }

  // A typed line replaces what the controls hold, so they start afresh.
  const [linesTaken, setLinesTaken] = useState(0);
  function takeLine(said: JsonObject | undefined): void {
    const next = line.current.read(draft, said);
    change([], scheduleOf(next));
    setMode(modeOf(next));
    setLinesTaken((count) => count + 1);
  }

  const zone = (
    <TextField
      label="Time zone"
      path={['timezone']}
      placeholder="This computer's, or one like Europe/Berlin"
    />
  );
  const delay = (
    <TextField
      label="Delay"
      path={['delay']}
      look="short"
      placeholder="None"
      hint="Like 90s, 1h30m or 2 days."
    />
  );
  const window = (
    <TextField label="May start up to" path={['window']} look="short" placeholder="0s" children="later" />
  );
  const bounds = [
    <TextField label="Not before" path={['from']} placeholder="A date, like 2027-03-01 or next week" />,
    <TextField label="Not after" path={['until']} placeholder="A date, which is included" />,
  ];
  const events = (
    <>
      <TriggerFields />
      <ListField label="After jobs" path={['after']} noun="job" placeholder="Its name" />
    </>
  );
  const rare = (...keys: string[]) => [...keys, 'on', 'after'].map((key) => [key]);
  return (
    <Group title="When">
      <WhenLine key={choices} onSchedule={takeLine} />
      <Field label="Runs">
        {({ id }) => (
          <>
            <Select id={id} value={mode} options={MODES} onChange={choose} />
            <div class="row wrap tight presets" role="group" aria-label="Presets">
              {PRESETS.map(([label, presetMode, keys]) => (
                <button
                  type="button"
                  class="chip"
                  aria-pressed={Object.entries(keys).every(([key, value]) => sameData(draft[key], value))}
                  onClick={() => choose(presetMode, keys)}
                >
                  {label}
                </button>
              ))}
            </div>
          </>
        )}
      </Field>
      <div key={`${choices} ${linesTaken}`}>
        {mode === 'every' && (
          <TextField
            label="Every"
            path={['every']}
            look="short"
            hint="Like 90s, 1h30m, 2 days or 1 month."
            required
          />
        )}
        {mode === 'every' && 'at' in draft && <TextField label="At" path={['at']} required />}
        {mode === 'days' && [
          <TextField
            label="At"
            path={['at']}
            placeholder="22:00, or several times with commas between"
            required
          />,
          <Weekdays />,
          'every' in draft && <TextField label="Every" path={['every']} look="short" required />,
        ]}
        {mode === 'cron' && (
          <TextField
            label="Cron line"
            path={['cron']}
            look="code"
            hint="Minute, hour, day, month, weekday."
            required
          />
        )}
        {mode === 'calendar' && (
          <ListField
            label="Calendar"
            path={['calendar']}
            noun="event"
            placeholder="Mon *-*-01..07 05:30"
            required
          />
        )}
        {mode === 'at' && (
          <TextField
            label="At"
            path={['at']}
            placeholder="18:30, tomorrow 9am, or 2027-01-04 09:00"
            required
          />
        )}
        {mode === 'soon' && delay}
        {mode === 'event' && [events, delay, ('from' in draft || 'until' in draft) && bounds]}
        {mode !== 'event' && (
          <Fold
            title="More about timing, and triggers"
            paths={rare(
              'flex',
              'window',
              'timezone',
              'from',
              'until',
              'jitter',
              ...(mode === 'soon' ? [] : ['delay']),
            )}
          >
            {mode === 'every' && (
              <TextField
                label="May start up to"
                path={['flex']}
                look="short"
                placeholder="Automatic"
                hint="So that it can share a wake-up. 0 is exact."
                children="early"
              />
            )}
            {(mode === 'every' || mode === 'cron' || (mode === 'days' && 'delay' in draft)) && delay}
            {(mode === 'at' || mode === 'soon') && window}
            {mode !== 'at' && bounds}
            <TextField
              label="At random, up to"
              path={['jitter']}
              look="short"
              placeholder="0s"
              children="later"
            />
            {((mode !== 'every' && mode !== 'soon') || 'at' in draft || 'timezone' in draft) && zone}
            {events}
          </Fold>
        )}
      </div>
    </Group>
  );
}
