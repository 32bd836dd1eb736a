import { LullError } from '../../base/errors.js';
import { logged } from '../../base/own-log.js';
import { SECOND } from '../../base/units.js';
import type { Engine } from '../engine.js';
import type { JobSpec } from '../spec.js';
import type { Turn } from '../turn.js';
import { type Added, type EnqueueOptions, enqueue, parentsFirst } from './add.js';
import { pinTimes } from './pin.js';

/*
 * A very large job file takes many turns, so that other jobs start on time. It still counts whole or not at all: its
 * slices are first staged, one small commit then promises them all, and after a crash the next owner keeps that promise.
 */

/** A run takes several rounds of the event loop, each of which may hold a slice. */
export const SLICE = 250;
const MOST_AT_ONCE = 2000;
const STORE_RETRY = 2 * SECOND;

/** Only where nothing can be refused halfway: names that exist are updated, and all parents come with it. */
export function goesInSlices(
  { isRunning, store }: Engine,
  specs: JobSpec[],
  { ifExists }: EnqueueOptions,
): boolean {
  if (specs.length <= MOST_AT_ONCE || !isRunning || ifExists !== 'update' || store.staged.exists())
    return false;
  const names = new Set(specs.map(({ name }) => name));
  return specs.every(({ after = [] }) => after.every((name) => names.has(name)));
}

const dropBatch = ({ store }: Turn): void => store.staged.clear();

/** Leaves out a job whose parent someone has removed meanwhile, as if that had come afterwards. */
function enqueueSlice(turn: Turn, specs: JobSpec[], options: EnqueueOptions): (Added | undefined)[] {
  if (!specs.some(({ after }) => after)) return enqueue(turn, specs, options);
  const hasParents = ({ after = [] }: JobSpec) => after.every((name) => turn.store.jobs.named(name).length);
  return specs.map((spec) => (hasParents(spec) ? enqueue(turn, [spec], options)[0] : undefined));
}

/** Finishes what an earlier owner had promised, or drops what it had only begun to stage. */
export function finishBatch(turn: Turn): void {
  for (let slice; (slice = turn.store.staged.takePromised());)
    enqueueSlice(turn, slice.specs, { ifExists: 'update', fromFile: slice.fromFile });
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
): Promise<Added[]> {
  const ordered = parentsFirst(specs);
  const slices = Array.from({ length: Math.ceil(specs.length / SLICE) }, (_, index) =>
    ordered.slice(index * SLICE, (index + 1) * SLICE),
  );
  const stage = (turn: Turn, slice: JobSpec[]) => {
    for (const spec of slice) pinTimes(spec, turn);
    turn.store.staged.add({ specs: slice, fromFile: options.fromFile ?? false });
  };
  const [first = [], ...rest] = slices;
  await engine.submit((turn) => {
    if (turn.store.staged.exists())
      throw new LullError('failed', 'another large file is being applied; try again when it is done');
    stage(turn, first);
  });
  try {
    for (const slice of rest) await engine.submit((turn) => stage(turn, slice));
    await engine.submit(({ store }) => store.staged.promise());
  } catch (error) {
    await engine.submit(dropBatch).catch(logged('dropping a staged job file'));
    throw error;
  }
  const results = new Map<JobSpec, Added | undefined>();
  for (const slice of slices) {
    const enqueued = await insist(engine, (turn) => {
      turn.store.staged.takePromised();
      return enqueueSlice(turn, slice, options);
    });
    slice.forEach((spec, index) => results.set(spec, enqueued[index]));
  }
  return specs.flatMap((spec) => results.get(spec) ?? []);
}
