import path from 'node:path';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import type { Source, Target } from './folders.js';
import { newMark } from './history.js';
import { removeOldSurveys, surveyOf } from './judge.js';
import type { RunState } from './run-state.js';
import type { Surveyed } from './save.js';
import { avoidedOf, mountsInside, otherRepositories, sharesToAvoid, whileWalking } from './sources.js';
import { archivePath } from './trees/paths.js';

/* The owner's side of a run's survey. */

/** A job that has not noted its mounts yet has been saving the shares that its last snapshot has files of. */
async function withoutSaved(run: RunState, shares: string[]): Promise<string[]> {
  const last = run.history.own.at(-1);
  if (run.record.mounts || !last || !shares.length) return shares;
  const unsaved: string[] = [];
  for (const share of shares) {
    const question = { ...(await run.catalog.of(last)), wanted: [[archivePath(share)]] };
    if (!(await callSubprocess('backup.select', question, untilStopped(run.task.signal))).files)
      unsaved.push(share);
  }
  return unsaved;
}

export async function survey(
  run: RunState,
  sources: Source[],
  target: Target | undefined,
  signal: AbortSignal,
): Promise<Surveyed> {
  const { spec, task, context, record } = run;
  const inside = mountsInside(sources, await context.mounts());
  const shares = await withoutSaved(run, sharesToAvoid(inside, record));
  const avoided = avoidedOf(
    shares,
    [...(target ? [target.real] : []), ...otherRepositories(spec, task.work.cwd)],
    context.paths,
  );
  const earlier = await surveyOf(run, Object.keys(record.surveys ?? {}).at(-1));
  removeOldSurveys(run);
  const file = `survey-${newMark()}`;
  const order = { sources, exclude: spec.exclude, avoided, earlier, file: path.join(run.cache, file) };
  const found = await callSubprocess('backup.survey', order, { ...whileWalking(task), signal });
  const mounts = inside.map(({ place }) => place).filter((place) => !shares.includes(place));
  const unreadable = found.leftOut.flatMap((one) => (one.reason === 'unreadable' ? one.path : []));
  const { tree, files, lasting } = found;
  return { ...found, sources, avoided, stored: { file, tree, files, lasting, mounts, unreadable } };
}
