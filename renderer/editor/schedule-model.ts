import { type JsonObject, sameData } from '../../main/base/data.js';
import { type Changes, blankDraft, listOf, merged } from './draft.js';

/* What the schedule's controls do to a draft. A new rhythm replaces the old one, and keeps the rest that fits it. */

const RHYTHM_KEYS = ['every', 'cron', 'at', 'days', 'calendar'];

export const MODES = [
  ['every', 'At an interval'],
  ['days', 'At a time of day'],
  ['cron', 'By a cron line'],
  ['calendar', 'By a systemd calendar'],
  ['at', 'Once, at a set time'],
  ['soon', 'Once, now or after a delay'],
  ['event', 'Only when something happens'],
] as const;
export type Mode = (typeof MODES)[number][0];

export const STARTING_POINTS: Record<Mode, Changes> = {
  every: { every: '1h' },
  days: { at: '09:00', days: ['daily'] },
  cron: { cron: '0 9 * * *' },
  calendar: { calendar: ['Mon..Fri 09:00'] },
  at: { at: '' },
  soon: {},
  event: {},
};

export const PRESETS: [string, Mode, Changes][] = [
  ['Every 15 minutes', 'every', { every: '15m', at: undefined }],
  ['Hourly', 'every', { every: '1h', at: undefined }],
  ['Daily', 'days', { days: ['daily'], every: undefined }],
  ['Weekdays', 'days', { days: ['weekdays'], every: undefined }],
];

export const modeOf = (draft: JsonObject): Mode =>
  ('days' in draft ? 'days' : MODES.find(([key]) => key in draft)?.[0]) ??
  (draft.on || draft.after ? 'event' : 'soon');

/** The keys that adjust a rhythm, and the rhythms that each can go with. */
const ADJUSTMENTS: Record<string, (mode: Mode, draft: JsonObject) => boolean> = {
  from: (mode) => mode !== 'at',
  until: (mode) => mode !== 'at',
  jitter: (mode) => mode !== 'event',
  flex: (mode, { at }) => mode === 'every' && !at,
  window: (mode) => mode === 'at' || mode === 'soon',
  delay: (mode, { at }) => mode !== 'at' && mode !== 'calendar' && (mode === 'days' || !at),
  timezone: (mode, { at, from, until }) =>
    !['every', 'soon', 'event'].includes(mode) || Boolean(at ?? from ?? until),
};

export const TIMING_KEYS = [...RHYTHM_KEYS, ...Object.keys(ADJUSTMENTS)];

const picked = (draft: JsonObject, keys: string[]): Changes =>
  Object.fromEntries(keys.map((key) => [key, draft[key]]));

export const rhythmOf = (draft: JsonObject): Changes => picked(draft, RHYTHM_KEYS);

/** All that a typed line can change. */
export const scheduleOf = (draft: JsonObject): Changes => picked(draft, [...TIMING_KEYS, 'on']);

/** `unfit` has the adjustments that cannot go with the new rhythm, so that they can come back with another. */
export function withRhythm(draft: JsonObject, mode: Mode, rhythm: Changes) {
  const next = merged(draft, { ...rhythmOf({}), ...rhythm });
  const unfit: JsonObject = {};
  for (const [key, fits] of Object.entries(ADJUSTMENTS)) {
    const value = next[key];
    if (value === undefined || key in rhythm || fits(mode, next)) continue;
    unfit[key] = value;
    delete next[key];
  }
  return { draft: next, unfit };
}

/** A trigger is added to those that are there. It takes the place only of the rhythm that a new job begins with. */
function withLine(draft: JsonObject, said: JsonObject, isNew: boolean): JsonObject {
  const timing = merged({}, picked(said, TIMING_KEYS));
  if (!said.on) return withRhythm(draft, modeOf(said), timing).draft;
  const triggers = listOf(draft.on);
  const on = [...triggers, ...listOf(said.on).filter((one) => !triggers.some((old) => sameData(old, one)))];
  const isPlaceholder = isNew && sameData(rhythmOf(draft), rhythmOf(blankDraft()));
  return merged(isPlaceholder ? withRhythm(draft, 'event', {}).draft : draft, { ...timing, on });
}

/** A schedule being typed. Each reading starts from what stood before the line, so half a line leaves nothing behind. */
export class TypedLine {
  private before: Changes = {};
  private shown: Changes = {};

  constructor(private readonly isNew: boolean) {}

  /** `said` is undefined while the line is empty or cannot be read. */
  read(draft: JsonObject, said: JsonObject | undefined): JsonObject {
    // What differs from the last reading was set with the controls, and is the person's own.
    for (const [key, value] of Object.entries(scheduleOf(draft)))
      if (!(key in this.before) || !sameData(value, this.shown[key])) this.before[key] = value;
    const restored = merged(draft, this.before);
    const next = said ? withLine(restored, said, this.isNew) : restored;
    this.shown = scheduleOf(next);
    return next;
  }
}
