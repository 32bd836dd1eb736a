import fc from 'fast-check';
import { expect, test } from 'vitest';
import { canRead } from '../../main/base/errors.js';
import { parseJob } from '../../main/jobs/parse.js';
import { blankDraft, draftOf, merged, valueAt, withValue } from '../../renderer/editor/draft.js';
import {
  PRESETS,
  STARTING_POINTS,
  TypedLine,
  modeOf,
  rhythmOf,
  withRhythm,
} from '../../renderer/editor/schedule-model.js';
import {
  draftSteps,
  linkedSteps,
  relinked,
  renamed,
  withStepAtEnd,
  without,
} from '../../renderer/editor/step-model.js';

const OPTIONS = { seed: 1, numRuns: 150 };
const prefixesOf = (text) => [...text].map((_, index) => text.slice(0, index + 1));

const RHYTHMS = [
  { at: '07:00', days: 'weekdays' },
  { every: '2 weeks', days: 'friday', at: '18:00' },
  { cron: '*/30 9-17 * * *' },
  { calendar: 'Mon 05:30' },
  { every: '6h' },
];
const drafts = fc
  .tuple(
    fc.constantFrom(...RHYTHMS),
    fc.record(
      {
        timezone: fc.constant('Asia/Tokyo'),
        jitter: fc.constant('5m'),
        from: fc.constant('2098-01-01'),
        until: fc.constant('2099-01-01'),
        on: fc.subarray(['ac', 'online', { event: 'deploy' }], { minLength: 1 }),
        needs: fc.constant({ power: 'ac', battery: 30 }),
        env: fc.constant({ KEY: 'one\ntwo' }),
        tags: fc.constant(['a', 'b']),
      },
      { requiredKeys: [] },
    ),
  )
  .map(([rhythm, rest]) => ({ name: 'job', command: 'true', ...rhythm, ...rest }))
  .filter((entry) => canRead(() => parseJob(entry)))
  .map((entry) => draftOf(parseJob(entry)));

const readings = new Map();
function readingOf(when) {
  const read = () => draftOf(parseJob({ name: 'preview', remind: 'preview', when }));
  if (!readings.has(when)) readings.set(when, when.trim() && canRead(read) ? read() : undefined);
  return readings.get(when);
}

function typed(draft, texts, isNew = false) {
  const line = new TypedLine(isNew);
  return texts.reduce((current, text) => line.read(current, readingOf(text)), draft);
}

const apartFromRhythm = (draft) => merged(draft, rhythmOf({}));
const CALENDAR_LINES = [
  'every day at 8',
  'every other friday at 10:30',
  'weekdays at 9 and 17:30',
  '0 9 * * 1',
];
const LINES = [...CALENDAR_LINES, 'every 15 minutes', 'tomorrow 9am', 'at login', 'on wake', 'now'];

test('a schedule typed key by key changes the rhythm and nothing else', () => {
  const check = (draft, line) => {
    const edited = typed(draft, prefixesOf(line));
    expect(apartFromRhythm(edited)).toEqual(apartFromRhythm(draft));
    expect(rhythmOf(edited)).toEqual(rhythmOf(readingOf(line)));
  };
  fc.assert(fc.property(drafts, fc.constantFrom(...CALENDAR_LINES), check), OPTIONS);
});

test('only the line as it stands counts, and an erased one leaves no trace', () => {
  const check = (draft, first, second) => {
    const erased = [...prefixesOf(first), ...prefixesOf(first).reverse(), ''];
    expect(typed(draft, erased)).toEqual(draft);
    expect(typed(draft, [...erased, ...prefixesOf(second)])).toEqual(typed(draft, [second]));
  };
  fc.assert(fc.property(drafts, fc.constantFrom(...LINES), fc.constantFrom(...LINES), check), OPTIONS);
});

test('a trigger is added to the others, and replaces only the rhythm that a new job begins with', () => {
  const check = (draft) =>
    expect(typed(draft, prefixesOf('on wake'))).toEqual({ ...draft, on: [...(draft.on ?? []), 'resume'] });
  fc.assert(
    fc.property(drafts, (draft) => void check(draft)),
    OPTIONS,
  );
  expect(typed(blankDraft(), ['at login'], true)).toEqual({ name: '', command: '', on: ['login'] });
});

test('what the controls set between two keys is kept', () => {
  const line = new TypedLine(false);
  const withJitter = { ...line.read({ every: '1h' }, readingOf('at login')), jitter: '5m' };
  expect(line.read(withJitter, undefined)).toEqual({ every: '1h', jitter: '5m' });
});

test('a preset gives what it names, and keeps all that can go with it', () => {
  const check = (draft, [, mode, keys]) => {
    const begun = mode === modeOf(draft) ? rhythmOf(draft) : STARTING_POINTS[mode];
    const { draft: edited, unfit } = withRhythm(draft, mode, { ...begun, ...keys });
    expect({ ...apartFromRhythm(edited), ...unfit }).toEqual(apartFromRhythm(draft));
    expect(parseJob(edited).every).toBe(keys.every);
    for (const [key, value] of Object.entries(unfit))
      expect(() => parseJob({ ...edited, [key]: value })).toThrow();
  };
  fc.assert(fc.property(drafts, fc.constantFrom(...PRESETS), check), OPTIONS);
});

test('any other field, typed key by key, leaves every other key as it was', () => {
  const paths = fc.constantFrom(
    ['name'],
    ['command'],
    ['jitter'],
    ['until'],
    ['needs', 'idle'],
    ['env', 'OTHER'],
  );
  const check = (draft, path, text) => {
    const edited = prefixesOf(text).reduce((current, prefix) => withValue(current, path, prefix), draft);
    expect(valueAt(edited, path)).toBe(text);
    expect(withValue(edited, path, undefined)).toEqual(withValue(draft, path, undefined));
  };
  fc.assert(fc.property(drafts, paths, fc.string({ minLength: 1 }), check), OPTIONS);
});

const STEPS = [{ name: 'dump' }, { name: 'logs' }, { name: 'd' }, { name: 'pack', after: ['logs', 'd'] }];

test('a step that is renamed key by key keeps its links, also through the names of others', () => {
  const check = (index, name) => {
    const edited = ['', ...prefixesOf(name)].reduce(
      (steps, text) => renamed(steps, index, text),
      linkedSteps(STEPS),
    );
    const expected = JSON.stringify(STEPS).replaceAll(`"${STEPS[index].name}"`, `"${name}"`);
    expect(draftSteps(edited)).toEqual(JSON.parse(expected));
  };
  fc.assert(fc.property(fc.nat(3), fc.constantFrom('dump logs', 'logs 2', 'packed', 'do'), check), OPTIONS);
});

test('a removed step takes only its own links', () => {
  expect(draftSteps(without(linkedSteps(STEPS), 1)).at(-1)).toEqual({ name: 'pack', after: ['d'] });
});

test('whatever steps are added and removed, those that stay keep their order', () => {
  /** Each pair of steps of which the second runs after the first, also by way of others. */
  function orderOf(steps) {
    const before = (name) =>
      (steps.find((one) => one.name === name).after ?? []).flatMap((parent) => [parent, ...before(parent)]);
    return new Set(steps.flatMap(({ name }) => before(name).map((parent) => [parent, name].join('<'))));
  }
  const check = (changes) => {
    let linked = linkedSteps(STEPS);
    for (const [count, change] of changes.entries()) {
      const earlier = draftSteps(linked);
      const index = change === 'add' || earlier.length === 1 ? undefined : change % earlier.length;
      linked = index === undefined ? withStepAtEnd(linked, `new ${count}`) : without(linked, index);
      const differing = index === undefined ? `new ${count}` : earlier[index].name;
      const ofOthers = (steps) =>
        [...orderOf(steps)].filter((pair) => !pair.split('<').includes(differing)).sort();
      expect(ofOthers(draftSteps(linked))).toEqual(ofOthers(earlier));
    }
  };
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.constant('add'), fc.nat(9)), { maxLength: 12 }), check),
    OPTIONS,
  );
});

test('whatever order the steps are given by their boxes, it is stored, and shown again', () => {
  const check = (order) => {
    let linked = linkedSteps(STEPS);
    for (const [place, index] of order.entries())
      for (const parent of order)
        if (parent !== index) linked = relinked(linked, index, parent, parent === order[place - 1]);
    const steps = draftSteps(linked).map((step) => ({ ...step, command: 'true' }));
    const stored = parseJob({ name: 'job', steps }).steps;
    expect(order.map((index) => stored[index].after ?? [])).toEqual(
      order.map((_index, place) => (place ? [STEPS[order[place - 1]].name] : [])),
    );
    expect(linkedSteps(stored).parents).toEqual(linked.parents);
  };
  fc.assert(fc.property(fc.shuffledSubarray([...STEPS.keys()], { minLength: STEPS.length }), check), OPTIONS);
});
