import { DAY, listed } from '../../base/units.js';
import { spansAhead, spellSpan } from '../../time/spans.js';
import { offsetAt } from '../../time/zone.js';
import { type Need, RARE } from './need.js';

export const hoursNeed: Need<string[], object> = {
  schema: (f) =>
    f
      .listOf(f.text.transform(f.reading(spellSpan)))
      .refine((spans) => spans.length > 0, 'must name a span of time'),
  signal: 'clock',
  at: ({ timezone }) => timezone ?? '',
  judge(spans, { clock }, _probe, ownZone) {
    const wants = `the hours ${listed(spans)}`;
    if (!clock) return [null, wants, ''];
    const now = clock.now();
    const zone = ownZone || clock.zone();
    const { start = Infinity, end = 0 } = spansAhead(spans, now, zone)[0] ?? {};
    const wall = (time: number) => new Date(time + offsetAt(time, zone)).toUTCString();
    const words = (time: number) =>
      `${time - now < DAY ? '' : wall(time).slice(0, 3) + ' '}${wall(time).slice(17, 22)}`;
    return start <= now ? [true, wants, `until ${words(end)}`] : [false, wants, `from ${words(start)}`];
  },
  changesAt(spans, ownZone, now, zone) {
    const { start = Infinity, end = Infinity } = spansAhead(spans, now, ownZone || zone)[0] ?? {};
    return start <= now ? end : start;
  },
  lost: 'Its hours ended',
  input: {
    flag: {
      usage: '--hours <span>',
      help: 'only then, like 22:00-07:00 or "mon-fri 09:00-17:00"',
      takes: 'list',
    },
    control: {
      type: 'list',
      label: 'Hours',
      noun: 'span',
      placeholder: '22:00-07:00, or mon-fri 09:00-17:00',
    },
    fold: RARE,
  },
  told: { schema: () => ({}) },
};
