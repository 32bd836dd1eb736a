import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { LullError } from '../../../base/errors.js';
import { logged } from '../../../base/own-log.js';
import { describeSize, plural } from '../../../base/units.js';
import { bytesPerSecond } from '../../../catalog/request.js';
import { backedUp } from '../../../catalog/tools/restic.js';
import { type RawPath, textOf } from '../../../platform/files.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import { exclusionRules } from '../../../workers/exclude/rules.js';
import { leftOutViews } from '../left-out.js';
import type { LeftOut, StoredSurvey } from '../state.js';
import type { DatabaseCopies } from './databases.js';
import type { Source } from './folders.js';
import { History, markOf, newMark } from './history.js';
import type { BackupOrder, Saved } from './repository.js';
import type { RunState } from './run-state.js';
import { withScratch } from './scratch.js';
import type { Survey } from './survey/survey.js';
import { SETUP_FILE, archivePath } from './trees/paths.js';

/* Makes a run's snapshot, with sound copies of the databases that are open. */

/** A database that was idle may be written to while the tool reads it. The snapshot is then made again. */
const MAX_PASSES = 3;
const MAX_UNREADABLE = 1000;

export interface Surveyed extends Survey {
  sources: Source[];
  avoided: LeftOut[];
  stored: StoredSurvey;
}

export interface Made extends Saved {
  summary: string;
  /** The databases that are in it only as the tool read them. */
  unsound: DatabaseCopies['failed'];
  /** Those that the set-up lacks, since they could not be read. */
  unsavedSecrets: string[];
}

/** The run is on record before its snapshot exists, so that a crash leaves none that nobody owns. */
async function newLabel(run: RunState, { stored: survey, room }: Surveyed): Promise<BackupOrder['label']> {
  const stored = run.record;
  const { record, strangers } = new History(run.snapshots, stored, await run.context.machineId());
  const { made = [], uncounted = [] } = record;
  const series = strangers.length ? newMark() : (record.series ?? newMark());
  const mark = newMark();
  const surveys = Object.entries(record.surveys ?? {}).filter(([one]) => made.includes(one));
  // What a run that was cut off has uploaded stays until the next clean-up.
  const wasCutOff = (stored.uncounted?.length ?? 0) > uncounted.length;
  await run.remember({
    ...record,
    ...{ series, made: [...made, mark], uncounted: [...uncounted, mark] },
    ...(wasCutOff && { owesCleanUp: true }),
    surveys: { ...Object.fromEntries(surveys), [mark]: survey },
  });
  const real = (folder: string) => archivePath(fs.realpathSync.native(folder));
  return {
    series,
    run: mark,
    job: run.task.job,
    room,
    home: real(os.homedir()),
    lull: real(run.context.paths.home),
  };
}

/** Puts Lull's set-up beside the copies of databases, and counts it as one of those. Gives the secrets that it lacks. */
async function addSetup(
  { spec, written, task, context }: RunState,
  into: string,
  extra: DatabaseCopies['extra'],
) {
  const { sealed, unread } = await context.sealSetup(spec.password, { job: task.job, place: written.to });
  fs.mkdirSync(into, { recursive: true });
  fs.writeFileSync(path.join(into, SETUP_FILE), sealed, { mode: 0o600 });
  extra.copies += 1;
  extra.files += 1;
  extra.bytes += sealed.length;
  return unread;
}

async function onePass(run: RunState, survey: Surveyed, busy: RawPath[], scratch: string) {
  const { spec, task, repository } = run;
  const { sources, databases, inCloud } = survey;
  const into = path.join(fs.realpathSync.native(scratch), 'open-databases');
  if (databases.length) task.setProgress({ fraction: null, text: 'Copying the open databases' });
  const copies = await callSubprocess(
    'backup.copyDatabases',
    { databases, busy, into },
    untilStopped(task.signal),
  );
  const hasCopies = copies.copied.length > 0 || spec.saveSetup;
  const skipped = [...survey.avoided.map((one) => one.path), ...survey.skipped];
  const parent = run.history.own.at(-1);
  const label = await newLabel(run, survey);
  const unread = spec.saveSetup ? await addSetup(run, into, copies.extra) : [];
  const saved = await repository.backUp({
    folders: [...new Set(sources.map(({ real }) => real)), ...(hasCopies ? [into] : [])],
    rules: [
      ...exclusionRules(sources, spec.exclude, skipped),
      ...(hasCopies ? [{ folder: into, glob: [], keeps: true }] : []),
    ],
    label: { ...label, databases: hasCopies ? archivePath(into) : undefined, hasSetup: spec.saveSetup },
    ...{ inCloud, parent, scratch, args: spec.args ?? [] },
    rereads: run.record.fault !== undefined,
    bytesPerSecond: bytesPerSecond(spec.limit),
  });
  run.snapshots = [...run.snapshots, saved.snapshot];
  const written = copies.idle.size
    ? await callSubprocess('backup.writtenSince', copies.idle, untilStopped(task.signal))
    : [];
  return { saved, copies, written, unread };
}

/** The copies are Lull's business, and no files of the user's. */
function withoutCopies(saved: Saved, { extra }: DatabaseCopies): Saved & Pick<Made, 'summary'> {
  const { fresh, addedBytes } = saved;
  const files = Math.max(0, saved.files - extra.files);
  const summary = fresh
    ? backedUp(Math.max(0, fresh.added - extra.copies), fresh.changed, addedBytes)
    : `${plural(files, 'file')}, ${describeSize(addedBytes)} added`;
  return { ...saved, files, bytes: Math.max(0, saved.bytes - extra.bytes), summary };
}

/** Gives a warning where more cannot be read than it can list, and so be acknowledged. */
async function noteLeftOut(run: RunState, survey: Survey, faults: string[]): Promise<string | undefined> {
  const unreadable = faults.length
    ? await callSubprocess('backup.stillThere', faults, untilStopped(run.task.signal))
    : [];
  // The tool has the last word on what can be read.
  const leftOut = [
    ...unreadable.slice(0, MAX_UNREADABLE).map((file) => ({ path: file, reason: 'unreadable' as const })),
    ...survey.leftOut.filter(({ reason }) => reason !== 'unreadable'),
  ];
  const moreLeftOut = survey.moreLeftOut + Math.max(0, unreadable.length - MAX_UNREADABLE);
  const acknowledged = run.record.acknowledged?.filter((file) => unreadable.includes(file));
  await run.remember({ leftOut, moreLeftOut, acknowledged });
  for (const { path: file, reason, why } of leftOutViews(leftOut))
    if (reason === 'share' || reason === 'cache') run.say(`Left out ${file}: ${why}`);
  if (survey.inCloud.length)
    run.say(`Left out ${plural(survey.inCloud.length, 'file')} that only a cloud has`);
  return unreadable.length > MAX_UNREADABLE ? `over ${MAX_UNREADABLE} files cannot be read` : undefined;
}

async function discard(run: RunState, { snapshot }: Saved): Promise<void> {
  await run.repository.remove([snapshot]);
  run.snapshots = run.snapshots.filter((one) => one !== snapshot);
  await run.remember({ uncounted: run.record.uncounted?.filter((mark) => mark !== markOf(snapshot)) });
}

export async function makeSnapshot(run: RunState, survey: Surveyed): Promise<Made> {
  const busy: RawPath[] = [];
  const superseded: Saved[] = [];
  for (;;) {
    const { saved, copies, written, unread } = await withScratch(run.context.paths, (scratch) =>
      onePass(run, survey, busy, scratch),
    );
    if (written.length && superseded.length + 1 < MAX_PASSES) {
      superseded.push(saved);
      run.say(`${textOf(written[0] ?? '')} was written to meanwhile, so the snapshot is made again`);
      busy.push(...written);
      continue;
    }
    for (const one of superseded)
      await discard(run, one).catch(logged('removing a snapshot that was made again'));
    const addedBytes = superseded.reduce((sum, one) => sum + one.addedBytes, saved.addedBytes);
    const made = withoutCopies({ ...saved, addedBytes, fresh: (superseded[0] ?? saved).fresh }, copies);
    if (!made.files) {
      await discard(run, saved);
      const cause = saved.faults[0] ? `${saved.faults[0]} cannot be read` : saved.warning;
      throw new LullError('failed', `no file was saved: ${cause ?? 'all are left out by "exclude"'}`);
    }
    const warning = (await noteLeftOut(run, survey, saved.faults)) ?? made.warning;
    if (copies.copied.length)
      run.say(`Saved a sound copy of ${plural(copies.copied.length, 'open database')}`);
    const late = written.map((file) => ({ path: textOf(file), why: 'it was written to meanwhile' }));
    await run.remember({ lastRun: { id: run.task.runId, at: saved.snapshot.at }, room: survey.room });
    return { ...made, warning, unsavedSecrets: unread, unsound: [...copies.failed, ...late] };
  }
}
