import type { Params } from '../../main/contract/methods.js';
import type { JobFilter } from '../../main/engine/index.js';
import { Atom } from '../lib/atom.js';
import { request } from '../lib/bridge.js';

export const SHOW = {
  all: ['All states', {}],
  unwell: ['Needs you', { health: ['failing', 'overdue', 'unready', 'warning'] }],
  unread: ['With unread news', { unread: true }],
  running: ['Running', { states: ['running'] }],
  scheduled: ['Scheduled or waiting', { states: ['enqueued'], paused: false }],
  blocked: ['Blocked', { states: ['blocked'] }],
  failing: ['Failed', { health: ['failing'] }],
  paused: ['Paused', { paused: true }],
  succeeded: ['Succeeded', { states: ['succeeded'] }],
  cancelled: ['Cancelled', { states: ['cancelled'] }],
} satisfies Record<string, [string, JobFilter]>;

export interface Query {
  search: string;
  show: keyof typeof SHOW;
  tag: string;
  order: NonNullable<Params<'jobs.list'>['order']>;
}

export const NO_FILTER = { search: '', show: 'all', tag: '' } as const;

/* These outlive the list, so that coming back from a job finds it as it was left. */
export const query = new Atom<Query>({ ...NO_FILTER, order: 'name' });
export const cursor = new Atom(0);
export const selection = new Atom<ReadonlySet<number>>(new Set());

export const clearSelection = (): void => selection.set(new Set());

/** The selection is dropped, so that no action reaches a job that the filter hides. */
export function changeQuery(change: Partial<Query>): void {
  query.set({ ...query.value, ...change });
  cursor.set(0);
  clearSelection();
}

/** A job that changes may leave the list, and then leaves the selection too. */
export async function keepSelectionTo(filter: JobFilter): Promise<void> {
  const asked = selection.value;
  if (!asked.size || isUnfiltered(query.value)) return;
  const shown = new Set(await request('job-ids', { ...filter, ids: [...asked] }));
  if (shown.size < asked.size)
    selection.set(new Set([...selection.value].filter((id) => shown.has(id) || !asked.has(id))));
}

export function toggleSelected(id: number): void {
  const ids = new Set(selection.value);
  if (!ids.delete(id)) ids.add(id);
  selection.set(ids);
}

export const isUnfiltered = ({ search, show, tag }: Query): boolean =>
  show === 'all' && !search.trim() && !tag;

/** The items of a queue are shown as one group, unless the user is looking for something. */
export const filterOf = (asked: Query): JobFilter => ({
  ...SHOW[asked.show][1],
  search: asked.search.trim() || undefined,
  tags: asked.tag ? [asked.tag] : undefined,
  queued: isUnfiltered(asked) ? false : undefined,
});
