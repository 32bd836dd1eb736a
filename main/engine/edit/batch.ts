import type { Json } from '../../base/data.js';
import { LullError } from '../../base/errors.js';
import { SECOND } from '../../base/units.js';
import type { Engine } from '../engine.js';
import type { JobSpec } from '../spec.js';
import type { Turn } from '../turn.js';
import { type EnqueueOptions, type Enqueued, enqueue, parentsFirst } from './add.js';
import { pinTimes } from './pin.js';

/*
 * A very large job file takes many turns, so that other jobs start on time. It still counts whole or not at all: its
 * slices are first put aside, one small commit then promises them all, and after a crash the next owner keeps that promise.
 */

/** A run takes several rounds of the event loop, each of which may hold a slice. */
export const SLICE = 250;
const MOST_AT_ONCE = 2000;
const STORE_RETRY = 2 * SECOND;
/** No job has this id, so its memories can hold the slices. */
const ASIDE = 0;

const nameOf = (index: number): string => `slice ${index}.`;

/** Only where nothing can be refused halfway: names that exist are updated, and all parents come with it. */
export function goesInSlices(
  { isRunning, store }: Engine,
  specs: JobSpec[],
  { ifExists }: EnqueueOptions,
): boolean {
  if (specs.length <= MOST_AT_ONCE || !isRunning || ifExists !== 'update' || store.getMeta('batch'))
    return false;
  const names = new Set(specs.map(({ name }) => name));
  return specs.every(({ after = [] }) => after.every((name) => names.has(name)));
}

function dropBatch({ store }: Turn): void {
  store.jobs.forget(ASIDE, '');
  store.setMeta('batch', null);
}

/** Leaves out a job whose parent someone has removed meanwhile, as if that had come afterwards. */
function enqueueSlice(turn: Turn, specs: JobSpec[], options: EnqueueOptions): (Enqueued | undefined)[] {
  if (!specs.some(({ after }) => after)) return enqueue(turn, specs, options);
  const hasParents = ({ after = [] }: JobSpec) => after.every((name) => turn.store.jobs.named(name).length);
  return specs.map((spec) => (hasParents(spec) ? enqueue(turn, [spec], options)[0] : undefined));
}

/** Finishes what an earlier owner had promised, or drops what it had only begun to put aside. */
export function finishBatch(turn: Turn): void {
  const { slices = 0, fromFile } = turn.store.getMeta('batch') ?? {};
  for (let index = 0; index < slices; index += 1) {
    const specs = (turn.store.jobs.recall(ASIDE, nameOf(index)) ?? []) as unknown as JobSpec[];
    enqueueSlice(turn, specs, { ifExists: 'update', fromFile });
  }
  dropBatch(turn);
}

/** What is promised cannot be refused, so it waits for a store that cannot be written. */
async function insist<T>(engine: Engine, change: (turn: Turn) => T): Promise<T> {
  for (;;) {
    try {
      return await engine.submit(change);
    } catch (error) {
      if (!engine.fault || !engine.isRunning) throw error;
      await new Promise<void>((resolve) => engine.clock.after(STORE_RETRY, resolve));
    }
  }
}

/** The results are in the order of `specs`. */
export async function enqueueInSlices(
  engine: Engine,
  specs: JobSpec[],
  options: EnqueueOptions,
): Promise<Enqueued[]> {
  const ordered = parentsFirst(specs);
  const slices = Array.from({ length: Math.ceil(specs.length / SLICE) }, (_, index) =>
    ordered.slice(index * SLICE, (index + 1) * SLICE),
  );
  await engine.submit(({ store }) => {
    if (store.getMeta('batch'))
      throw new LullError('failed', 'another large file is being applied; try again when it is done');
    store.setMeta('batch', { slices: 0 });
  });
  try {
    for (const [index, slice] of slices.entries()) {
      await engine.submit((turn) => {
        for (const spec of slice) pinTimes(spec, turn);
        turn.store.jobs.remember(ASIDE, nameOf(index), slice as unknown as Json);
      });
    }
    await engine.submit(({ store }) =>
      store.setMeta('batch', { slices: slices.length, fromFile: options.fromFile }),
    );
  } catch (error) {
    await engine.submit(dropBatch).catch(() => undefined);
    throw error;
  }
  const results = new Map<JobSpec, Enqueued | undefined>();
  for (const [index, slice] of slices.entries()) {
    const enqueued = await insist(engine, (turn) => {
      turn.store.jobs.forget(ASIDE, nameOf(index));
      return enqueueSlice(turn, slice, options);
    });
    slice.forEach((spec, place) =>
      results.set(spec, enqueued[place] && { ...enqueued[place], created: undefined }),
    );
  }
  await insist(engine, dropBatch);
  return specs.flatMap((spec) => results.get(spec) ?? []);
}
