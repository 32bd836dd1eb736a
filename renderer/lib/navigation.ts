import type { VNode } from 'preact';
import type { JsonObject } from '../../main/base/data.js';
import type { Route } from '../../main/contract/channels.js';
import type { JobSpec } from '../../main/engine/index.js';
import { Atom } from './atom.js';

/** A job in the editor. Without `id` it is a new one; `yaml` is text that the form has not taken over yet. */
export interface Editing {
  id?: number;
  /** The job as it was when the editing began. */
  base?: JobSpec;
  draft: JsonObject;
  yaml?: string;
  unsaved?: boolean;
}

export type Place =
  | Exclude<Route, { screen: 'quit' }>
  | ({ screen: 'editor' } & Editing)
  /** One that a kind of work brings. With `listsJobs`, Back leads to it from a job. */
  | { screen: 'page'; content: VNode; listsJobs?: boolean }
  | { screen: 'timeline' | 'notices' };

/** `visit` counts the moves, so that going to the same place again starts it afresh. */
export const whereabouts = new Atom<{ place: Place; visit: number }>({ place: { screen: 'jobs' }, visit: 0 });

let lastList: Place = { screen: 'jobs' };

export function go(place: Place): void {
  if (
    ['jobs', 'queue', 'timeline', 'notices'].includes(place.screen) ||
    ('listsJobs' in place && place.listsJobs)
  )
    lastList = place;
  whereabouts.set({ place, visit: whereabouts.value.visit + 1 });
}

/** To the list from which a job was opened. */
export const goBack = (): void => go(lastList);

export const openJob = (id: number, runId?: number): void => go({ screen: 'job', id, runId });
