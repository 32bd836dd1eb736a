import { listed } from '../../base/units.js';

/* Which snapshots `retain` keeps. Lull decides this itself, so that it is the same for each tool, and can be shown first. */

export const RETAIN_RULES = ['last', 'hourly', 'daily', 'weekly', 'monthly', 'yearly'] as const;
export type RetainRule = (typeof RETAIN_RULES)[number];
export type Retain = { [K in RetainRule]?: number };

const dayOf = (date: Date): string => date.toDateString();

/** The period of the local calendar that a time is in. Weeks begin on Monday. */
const PERIODS: Record<RetainRule, (date: Date, index: number) => string | number> = {
  last: (_date, index) => index,
  hourly: (date) => `${dayOf(date)} ${date.getHours()}`,
  daily: dayOf,
  weekly: (date) =>
    dayOf(new Date(date.getFullYear(), date.getMonth(), date.getDate() - ((date.getDay() + 6) % 7))),
  monthly: (date) => `${date.getFullYear()} ${date.getMonth()}`,
  yearly: (date) => date.getFullYear(),
};

/** The rules by which each is kept: a rule keeps the newest snapshot in each of the last periods that have one. */
export function keptBy<Snapshot extends { at: number }>(
  oldestFirst: Snapshot[],
  retain: Retain,
): Map<Snapshot, RetainRule[]> {
  const kept = new Map<Snapshot, RetainRule[]>();
  for (const rule of RETAIN_RULES) {
    const periods = new Set<string | number>();
    for (const [index, snapshot] of oldestFirst.toReversed().entries()) {
      const period = PERIODS[rule](new Date(snapshot.at), index);
      if (periods.has(period) || periods.size >= (retain[rule] ?? 0)) continue;
      periods.add(period);
      kept.set(snapshot, [...(kept.get(snapshot) ?? []), rule]);
    }
  }
  return kept;
}

export function describeRetain(retain: Retain | undefined): string {
  const parts = RETAIN_RULES.filter((rule) => retain?.[rule]).map((rule) =>
    rule === 'last' ? `the last ${retain?.last}` : `${retain?.[rule]} ${rule}`,
  );
  return parts.length ? listed(parts, 'and') : 'all snapshots';
}
