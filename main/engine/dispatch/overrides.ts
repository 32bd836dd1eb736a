import { amended } from '../../base/data.js';
import { entriesOf } from '../../catalog/definition.js';
import { ALL_NEEDS, type Told } from '../../catalog/needs/index.js';
import type { Signals } from '../../catalog/signals.js';

/** What `lull signals set` can say. */
export type Overrides = Pick<Told, 'power' | 'battery' | 'network' | 'idle'>;

export type OverrideEnds = Partial<Record<keyof Overrides, number>>;

interface Kept {
  getMeta(key: 'overrides'): Overrides | undefined;
  getMeta(key: 'overrideEnds'): OverrideEnds | undefined;
  setMeta(key: 'overrides', value: Overrides): void;
  setMeta(key: 'overrideEnds', value: OverrideEnds): void;
}

interface Override {
  signal: keyof Overrides;
  /** After "as if". */
  words: string;
  until: number | undefined;
}

function wordsOf(signal: keyof Overrides, value: Overrides[keyof Overrides]): string {
  if (signal === 'power') return value === 'ac' ? 'on mains power' : 'on battery';
  if (signal === 'battery') return `at ${value}% battery`;
  if (signal === 'idle') return value ? 'idle' : 'in use';
  return value === 'offline' ? value : `on a${value === 'metered' ? '' : 'n'} ${value} network`;
}

/** Those that have not ended. */
export function overrideList(store: Kept, now: number): Override[] {
  const stored = store.getMeta('overrides');
  if (!stored) return [];
  const ends = store.getMeta('overrideEnds');
  return entriesOf(stored)
    .map(([signal, value]) => ({ signal, words: wordsOf(signal, value), until: ends?.[signal] }))
    .filter(({ until = Infinity }) => until > now);
}

export function overridesOf(store: Kept, now: number): Overrides {
  const list = overrideList(store, now);
  return Object.fromEntries(list.map(({ signal }) => [signal, store.getMeta('overrides')?.[signal]]));
}

export const nextOverrideEnd = (store: Kept, now: number): number =>
  Math.min(...overrideList(store, now).map(({ until = Infinity }) => until));

/** A null value clears that override. Each that is given gets the new length, or none. */
export function setOverrides(
  store: Kept,
  now: number,
  changes: { [K in keyof Overrides]?: Overrides[K] | null },
  { clear, lasts }: { clear?: boolean; lasts?: number },
): void {
  const given = entriesOf(changes).filter(([, value]) => value !== undefined);
  const all = entriesOf({
    ...(clear ? {} : overridesOf(store, now)),
    ...(Object.fromEntries(given) as typeof changes),
  });
  const kept = all.filter(([, value]) => value !== null);
  const ends = { ...store.getMeta('overrideEnds') };
  for (const [signal] of given) ends[signal] = lasts && now + lasts;
  store.setMeta('overrides', Object.fromEntries(kept));
  store.setMeta('overrideEnds', Object.fromEntries(kept.map(([signal]) => [signal, ends[signal]])));
}

/** The readings with someone's word laid over them: the user's, or a simulation's. */
export function applyOverrides(read: Signals, told: Told, meteredNetworks: string[] = []): Signals {
  const signals = amended(read, {
    checking: read.checking.filter((key) => key === 'power' || !(key in told)),
  });
  if (read.networkName !== null && meteredNetworks.includes(read.networkName)) signals.metered = true;
  if (Object.keys(told).length)
    for (const [, need] of ALL_NEEDS) Object.assign(signals, need.told.readings?.(told));
  return signals;
}
