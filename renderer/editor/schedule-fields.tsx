import { useRef, useState } from 'preact/hooks';
import { type JsonObject, sameData } from '../../main/base/data.js';
import { Select } from '../ui/controls.js';
import { ListField } from './collection-fields.js';
import { type Changes, DAY_GROUPS, WEEK, listOf, textOf } from './draft.js';
import { Field, Fold, Group, TextField } from './fields.js';
import { useForm } from './form.js';
import { TriggerFields } from './trigger-fields.js';

export const TIMING_KEYS = ['every', 'flex', 'cron', 'at', 'days', 'delay', 'window', 'timezone'];

const MODES = [
  ['every', 'At an interval'],
  ['days', 'At a time of day'],
  ['cron', 'By a cron line'],
  ['at', 'Once, at a set time'],
  ['soon', 'Once, now or after a delay'],
  ['event', 'Only when something happens'],
] as const;
type Mode = (typeof MODES)[number][0];

const STARTING_POINTS: Record<Mode, Changes> = {
  every: { every: '1h' },
  days: { at: '09:00', days: ['daily'] },
  cron: { cron: '0 9 * * *' },
  at: { at: '' },
  soon: {},
  event: {},
};

const PRESETS: [string, Mode, Changes][] = [
  ['Every 15 minutes', 'every', { every: '15m' }],
  ['Hourly', 'every', { every: '1h' }],
  ['Daily', 'days', { days: ['daily'] }],
  ['Weekdays', 'days', { days: ['weekdays'] }],
];

const modeOf = (draft: JsonObject): Mode =>
  MODES.find(([key]) => key in draft)?.[0] ?? (draft.on || draft.after ? 'event' : 'soon');

function Weekdays() {
  const { get, set } = useForm();
  const chosen = listOf(get(['days'])).flatMap((day) => DAY_GROUPS[textOf(day)] ?? textOf(day));
  function toggle(toggled: string): void {
    const days = WEEK.filter((day) => chosen.includes(day) !== (day === toggled));
    const group = Object.keys(DAY_GROUPS).find((name) => sameData(DAY_GROUPS[name], days));
    set(['days'], group ? [group] : days);
  }
  return (
    <Field label="On" path={['days']}>
      {() => (
        <div class="row wrap tight" role="group" aria-label="Days">
          {WEEK.map((day) => (
            <label class="chip day">
              <input type="checkbox" checked={chosen.includes(day)} onChange={() => toggle(day)} />
              {day}
            </label>
          ))}
        </div>
      )}
    </Field>
  );
}

export function ScheduleFields() {
  const { draft, change } = useForm();
  const [mode, setMode] = useState(() => modeOf(draft));
  // What was typed for another mode comes back with it.
  const setAside = useRef<Partial<Record<Mode, Changes>>>({});
  function choose(next: Mode, preset: Changes = {}): void {
    setAside.current[mode] = Object.fromEntries(TIMING_KEYS.map((key) => [key, draft[key]]));
    const cleared = Object.fromEntries(TIMING_KEYS.map((key) => [key, undefined]));
    const trigger = next === 'event' && !draft.on && !draft.after ? { on: ['login'] } : {};
    change([], { ...cleared, ...(setAside.current[next] ?? STARTING_POINTS[next]), ...trigger, ...preset });
    setMode(next);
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
  const events = (
    <>
      <TriggerFields />
      <ListField label="After jobs" path={['after']} noun="job" placeholder="Its name" />
    </>
  );
  const rare = (...keys: string[]) => [...keys, 'on', 'after'].map((key) => [key]);
  return (
    <Group title="When">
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
      <div key={mode}>
        {mode === 'every' && (
          <TextField label="Every" path={['every']} look="short" hint="Like 90s, 1h30m or 2 days." required />
        )}
        {mode === 'days' && [
          <TextField label="At" path={['at']} look="short" placeholder="22:00" required />,
          <Weekdays />,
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
        {mode === 'at' && (
          <TextField label="At" path={['at']} placeholder="18:30, or 2027-01-04 09:00" required />
        )}
        {mode === 'soon' && delay}
        {mode === 'event' && [events, delay]}
        {mode !== 'event' && (
          <Fold
            title="More about timing, and triggers"
            paths={rare('flex', 'window', 'timezone', ...(mode === 'soon' ? [] : ['delay']))}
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
            {(mode === 'days' || mode === 'cron' || mode === 'at') && zone}
            {events}
          </Fold>
        )}
      </div>
    </Group>
  );
}
