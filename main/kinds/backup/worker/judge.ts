import fs from 'node:fs';
import path from 'node:path';
import { LOCKED } from '../../../catalog/tools/tool.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import type { Accident, Counted, Doubt, RepositoryRecord, StoredSurvey } from '../state.js';
import { removeStore } from './catalog.js';
import { isOfFolders } from './choice.js';
import { markOf } from './history.js';
import type { Snapshot } from './repository.js';
import type { RunState } from './run-state.js';
import type { Made } from './save.js';
import type { AccidentQuestion, Picture } from './survey/accidents.js';
import { ToolFailure, failedWith } from './tool-runner.js';
import { archivePath, isAtOrUnder, localPath } from './trees/paths.js';

/* Compares each new snapshot with the one before, and marks it where it is in doubt. */

/** A snapshot with a lesser part of the files of the one before is small. A new computer may well have half of them. */
const LEAST_OF_OWN = 0.5;
const LEAST_OF_FOREIGN = 0.9;

const withFolders = (accident: Accident, spell: (folder: string) => string): Accident => ({
  ...accident,
  folders: accident.folders.map(spell),
});

/** The survey of a snapshot's run, where its file is still there. */
export async function surveyOf(run: RunState, mark: string | undefined): Promise<StoredSurvey | undefined> {
  const stored = run.record.surveys?.[mark ?? ''];
  const survey = stored && { ...stored, file: path.join(run.cache, stored.file) };
  if (!survey || !fs.existsSync(survey.file)) return undefined;
  return (await callSubprocess('backup.hasTree', survey, untilStopped(run.task.signal))) ? survey : undefined;
}

async function pictureOf(run: RunState, snapshot: Snapshot): Promise<Picture> {
  const survey = await surveyOf(run, markOf(snapshot));
  if (survey) return survey;
  const { catalog: file, key, roots } = await run.catalog.of(snapshot);
  return { file, key, roots };
}

type Unreached = Pick<AccidentQuestion, 'away' | 'unreadable'>;

/** Those that stand after this snapshot: the earlier ones that are not mended, and the new ones. */
async function accidentsAt(run: RunState, snapshot: Snapshot, unreached: Unreached): Promise<Accident[]> {
  const { own, line } = run.history;
  const earlier = run.record.accidents ?? [];
  const before = own[own.indexOf(snapshot) - 1];
  if (!before && !earlier.length) return [];
  const after = await pictureOf(run, snapshot);
  const ask = async (since: Snapshot, more: Unreached | { standing: Accident[] }) => {
    const question = { before: await pictureOf(run, since), after, ...more };
    const found = await callSubprocess('backup.findAccidents', question, untilStopped(run.task.signal));
    return found.map((one) => withFolders({ ...one, held: markOf(since), isUndone: undefined }, localPath));
  };
  const standing: Accident[] = [];
  for (const held of line) {
    const ofHeld = earlier
      .filter((one) => one.held === markOf(held))
      .map((one) => withFolders(one, archivePath));
    if (ofHeld.length) standing.push(...(await ask(held, { standing: ofHeld })));
  }
  const stands = (folder: string) => standing.some(({ folders }) => folders.includes(folder));
  const fresh = (before ? await ask(before, unreached) : []).map((accident) => {
    // Putting a folder back rewrites it too, and more of the same is no new accident.
    const known = [
      ...earlier.flatMap(({ code, folders }) =>
        folders.filter((one) => code === accident.code || !stands(one)),
      ),
      ...(run.record.forgiven ?? []).flatMap(({ code, folders }) => (code === accident.code ? folders : [])),
    ];
    const isKnown = (folder: string) =>
      known.some((one) => isAtOrUnder(archivePath(folder), archivePath(one)));
    return { ...accident, folders: accident.folders.filter((folder) => !isKnown(folder)) };
  });
  // The user may have accepted one meanwhile.
  const isOpen = ({ code, held }: Accident) =>
    run.record.accidents?.some((one) => one.code === code && one.held === held);
  return [...standing.filter(isOpen), ...fresh].filter(({ folders }) => folders.length);
}

/** Builds and downloads may be most of the files, and may go without harm. */
function isSmall({ files, lasting }: Counted, sound: Counted | undefined): boolean {
  if (sound?.isForeign) return files < sound.files * LEAST_OF_FOREIGN;
  const keepsLasting = sound?.lasting && lasting !== undefined && lasting > sound.lasting * LEAST_OF_OWN;
  return files < (sound?.files ?? 1) * LEAST_OF_OWN && !keepsLasting;
}

function doubtOf({ accidents = [], small }: RepositoryRecord): Doubt | undefined {
  if (accidents.some(({ code }) => code === 'mass-change')) return 'rewritten';
  if (small) return 'small';
  return accidents.length ? 'incomplete' : undefined;
}

/** In the repository, so that another computer knows too. Gives the snapshot as it then is, or nothing if that must wait. */
async function markIfDoubted(run: RunState, snapshot: Snapshot): Promise<Snapshot | undefined> {
  const doubt = doubtOf(run.record);
  if (!doubt) return snapshot;
  try {
    if (!snapshot.doubt) await run.repository.mark(snapshot, doubt);
  } catch (error) {
    if (!(error instanceof ToolFailure)) throw error;
    if (failedWith(error, LOCKED)) return undefined;
  }
  // A server that is append-only takes the marked snapshot, and only refuses to remove the other.
  await run.listSnapshots();
  return run.snapshots.find((one) => markOf(one) === markOf(snapshot) && one.doubt);
}

async function judge(run: RunState, mark: string, made: Made): Promise<void> {
  const snapshot = run.snapshots.find((one) => markOf(one) === mark);
  if (!snapshot) return;
  const isNew = mark === markOf(made.snapshot);
  // borg leaves further names of a file out of its count, and its catalog is what makes a search quick.
  const { files, bytes } = isNew && run.repository.find ? made : await run.catalog.measure(snapshot);
  const survey = run.record.surveys?.[mark];
  const mounts = survey?.mounts ?? run.record.mounts;
  // What the survey has seen and the tool has not saved, as for an option in `args`, may be lasting files.
  const lasting = survey && Math.max(0, survey.lasting - Math.max(0, survey.files - files));
  const accidents = await accidentsAt(run, snapshot, {
    away: run.record.mounts?.filter((place) => !mounts?.includes(place)).map(archivePath),
    unreadable: survey?.unreadable.map(archivePath),
  });
  const hasShrunk = isSmall({ at: snapshot.at, files, lasting }, run.record.sound);
  await run.remember({ accidents, small: hasShrunk ? { at: snapshot.at, files, lasting } : undefined });
  const marked = await markIfDoubted(run, snapshot);
  // Until it is marked it stays uncounted, and so in doubt.
  if (!marked) return;
  const { key, at } = marked;
  const { record } = run;
  const size = { key, at, files, bytes, added: isNew ? made.addedBytes : 0 };
  await run.remember({
    uncounted: record.uncounted?.filter((one) => one !== mark),
    sizes: [...(record.sizes ?? []), size],
    doubtedAt: doubtOf(record) && at,
    mounts,
    forgiven: undefined,
    ...(record.small ? { small: { at, files, lasting } } : { sound: { at, files, lasting } }),
  });
}

/** A new computer's first snapshot is compared with the last that the old one made of such folders. */
async function inheritCount(run: RunState, { roots }: Snapshot): Promise<void> {
  if (run.record.sound) return;
  const { history } = run;
  const isSimilar = isOfFolders(roots);
  const earlier = run.snapshots.findLast((one) => !history.isOwn(one) && !one.doubt && isSimilar(one));
  if (!earlier) return;
  const { files } = await run.catalog.measure(earlier);
  await run.remember({ sound: { at: earlier.at, files, isForeign: true } });
}

/** Removes the files of the surveys that are not on record, such as those of runs that have failed. */
export function removeOldSurveys(run: RunState): void {
  const kept = Object.values(run.record.surveys ?? {}).map(({ file }) => file);
  for (const name of fs.readdirSync(run.cache))
    if (name.startsWith('survey-') && !kept.some((file) => name.startsWith(file)))
      removeStore(path.join(run.cache, name));
}

/** Only the last survey, and those of held snapshots, are compared with again. */
async function dropSurveys(run: RunState, last: string): Promise<void> {
  const { surveys = {}, accidents = [] } = run.record;
  const needed = [last, ...accidents.map(({ held }) => held)];
  const kept = Object.entries(surveys).filter(([mark]) => needed.includes(mark));
  await run.remember({ surveys: Object.fromEntries(kept) });
  removeOldSurveys(run);
}

/** Also judges those that a crash has left before they were. */
export async function judgeSnapshots(run: RunState, made: Made): Promise<void> {
  await inheritCount(run, made.snapshot);
  for (const mark of run.history.uncounted.map(markOf)) await judge(run, mark, made);
  await dropSurveys(run, markOf(made.snapshot));
}
