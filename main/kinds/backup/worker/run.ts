import path from 'node:path';
import { LullError, messageOf } from '../../../base/errors.js';
import { logged } from '../../../base/own-log.js';
import { resolveUserPath } from '../../../base/paths.js';
import { plural } from '../../../base/units.js';
import { WorkFailure, warningOf } from '../../../catalog/problems.js';
import { LOCKED } from '../../../catalog/tools/tool.js';
import type { Outcome } from '../../../engine/index.js';
import { mountOf } from '../../../platform/shares.js';
import { callSubprocess } from '../../../platform/subprocess.js';
import { noteOpened } from '../../../secrets/passwords.js';
import { soleReference } from '../../../secrets/references.js';
import { exclusively } from '../../../workers/exclusive.js';
import type { Guarded } from '../../../workers/guard.js';
import type { Worker } from '../../../workers/worker.js';
import { verifyInterval } from '../definition.js';
import { unacknowledged } from '../left-out.js';
import { isRemote } from '../places.js';
import { earlierAt, memoryOf, withRepository, withTurnOf } from '../state.js';
import { SHARES_DISK, execLine } from '../words/index.js';
import type { Source, Target } from './folders.js';
import { judgeSnapshots } from './judge.js';
import { withRemedyForKeys, withRemedyForPassword } from './password.js';
import { diskAway, identify, isDiskAway } from './presence.js';
import { applyRetain, expiredOf, makeRoomAfter, notableBytes } from './retain.js';
import { type BackupRunParts, RunState } from './run-state.js';
import { type Made, type Surveyed, makeSnapshot } from './save.js';
import { digestOfSheet, recoveryNote } from './sheet.js';
import { inspectSources } from './sources.js';
import { survey } from './surveying.js';
import { type ToolContext, failedWith } from './tool-runner.js';
import { DAMAGED, verify } from './verify.js';
import { isLowOnSpace, lossesOf, warningsAfter } from './warnings.js';
import { oneBackup } from '../destinations.js';

/* One run of a `backup` job: a survey, a snapshot, its comparison with the last, its proof if due, and `retain`. */

const inspectTarget = async ({ place, task }: RunState): Promise<Target | undefined> =>
  isRemote(place) ? undefined : callSubprocess('backup.inspectTarget', place, { signal: task.signal });

function insistOnFolder({ place }: RunState, target: Target | undefined): void {
  if (!isRemote(place) && !target)
    throw new LullError('failed', `there is no folder ${path.dirname(place)} to make the repository in`);
}

/** A test run leaves no snapshot, since no job would ever remove it. */
async function rehearse(run: RunState, target: Target | undefined): Promise<Outcome> {
  const isThere = (await run.repository.identify()) !== undefined;
  if (!isThere) insistOnFolder(run, target);
  const found = isThere ? 'the password opens the repository' : 'the first run will make the repository';
  return {
    result: 'succeeded',
    message: `the folders are there, and ${found}; a test run makes no snapshot`,
  };
}

/** Each start of restic takes half a second. Only the same repository has a snapshot with the same key. */
async function isKnown(run: RunState): Promise<boolean> {
  const { id, sizes } = run.record;
  if (!id || !sizes?.length) return false;
  // The way that asks for the repository's id says better what is wrong.
  await run.listSnapshots().catch(() => run.task.signal.throwIfAborted());
  return run.snapshots.some(({ key }) => key === sizes.at(-1)?.key);
}

async function open(run: RunState, target: Target | undefined): Promise<void> {
  const { repository, place, task, record, written, context } = run;
  const earlier = earlierAt(task.recall(), written);
  let found = record.id;
  if (!(await isKnown(run))) {
    found = await identify(repository, { place, record, earlier }, context);
    if (found !== undefined) await run.listSnapshots();
    else {
      insistOnFolder(run, target);
      await repository.create();
      found = await repository.identify();
    }
  }
  const id = found;
  if (id === undefined) throw new LullError('failed', 'the repository that was just made is not there');
  const paperKey = await repository.keyToKeep?.();
  if (id !== record.id)
    await task.remember((stored) => (record.id ? withTurnOf : withRepository)(stored, written, id));
  if (paperKey !== run.record.paperKey) await run.remember({ paperKey });
  const secret = soleReference(written.password);
  if (secret)
    await noteOpened(context.secrets, secret, run.spec.password, id, written.to).catch(
      logged(`noting what the secret ${secret} opens`),
    );
}

async function noteFolders(run: RunState, sources: Source[], target: Target | undefined): Promise<void> {
  const sharesDisk = sources.some(({ device }) => device === target?.device);
  if (sharesDisk) run.say(SHARES_DISK);
  const realPaths = Object.fromEntries(sources.map((source) => [source.path, source.real]));
  const mount = target && mountOf(target.real, await run.context.mounts())?.place;
  await run.remember({ sharesDisk, mount, realPaths: { ...run.record.realPaths, ...realPaths } });
  if (!target) return;
  const note = { place: target.real, text: recoveryNote(run.spec.with, run.place) };
  await callSubprocess('backup.writeNote', note, { signal: run.task.signal }).catch(
    logged('writing the note beside a repository'),
  );
}

/** The two go side by side, once the job knows its mounts and which repository to expect. Neither outlives the other's failure. */
async function prepare(run: RunState, sources: Source[], target: Target | undefined): Promise<Surveyed> {
  const opening = open(run, target);
  if (!run.record.mounts || earlierAt(run.task.recall(), run.written).length) await opening;
  const failed = new AbortController();
  const surveying = survey(run, sources, target, AbortSignal.any([run.task.signal, failed.signal]));
  await Promise.allSettled([opening.catch(() => failed.abort()), surveying]);
  await opening;
  await noteFolders(run, sources, target);
  return surveying;
}

const isCutOff = async (run: RunState): Promise<boolean> =>
  run.task.signal.aborted || (await isDiskAway(run.place, run.record, run.context));

/** A slight addition is only counted on. */
async function noteSize(run: RunState, { addedBytes }: Made): Promise<void> {
  const { bytes } = run.record;
  const isSlight = bytes !== undefined && addedBytes < notableBytes(run.record);
  // Damage may keep it from being measured, which a proof then finds.
  const measure = () =>
    run.repository.size().catch(async (error: unknown) => {
      if (await isCutOff(run)) throw error;
      return logged('measuring a repository')(error);
    });
  const measured = isSlight ? undefined : await measure();
  await run.remember({ bytes: measured ?? (bytes === undefined ? undefined : bytes + addedBytes) });
}

/** `obstacle` is why a proof that was due could not be made. */
async function proveIfDue(run: RunState, made: Made): Promise<{ isProven: boolean; obstacle?: string }> {
  const interval = verifyInterval(run.spec);
  const { verifiedAt = -Infinity, fault } = run.record;
  // The size decides how much of it is read.
  await noteSize(run, made);
  if (!fault && !(interval > 0 && Math.abs(Date.now() - verifiedAt) >= interval)) return { isProven: false };
  const { lastSound, own } = run.history;
  try {
    const { repository, catalog, record, task, context } = run;
    const pick = () => Promise.resolve(lastSound ?? own.at(-1));
    const exec = execLine(task.job, task);
    const { words, change } = await verify({ repository, catalog, record, task, context, exec }, pick);
    run.say(`Verification: ${words}`);
    await run.remember(change);
    return { isProven: !change.fault };
  } catch (error) {
    if (run.task.signal.aborted) throw error;
    run.say(`Verification was cut short: ${messageOf(error)}`);
    return { isProven: false, obstacle: messageOf(withUnlock(run, error)) };
  }
}

async function tidy(run: RunState, target: Target | undefined): Promise<number> {
  const hasUnused = Boolean(run.record.unusedBytes) || expiredOf(run).length > 0;
  if (hasUnused && isLowOnSpace(target, run.repository.spareBytes, 0))
    await run.remember({ owesCleanUp: true });
  const removed = await applyRetain(run);
  const keys = new Set(run.snapshots.map(({ key }) => key));
  await run.remember({ sizes: run.record.sizes?.filter(({ key }) => keys.has(key)) });
  await run.catalog.keepOnly(run.snapshots);
  return removed;
}

function isSheetOutdated({ task, written, record, context }: RunState): boolean {
  const { sheet } = memoryOf(task.recall());
  return sheet !== undefined && sheet[written.to] !== digestOfSheet(context.written, record, context.secrets);
}

/** A snapshot that was saved is a success, since a retry would only make another. The next run does the rest. */
async function save(run: RunState, surveyed: Surveyed): Promise<Outcome> {
  const made = await makeSnapshot(run, surveyed).catch((error: unknown) => makeRoomAfter(run, error));
  return finish(run, made).catch(async (error: unknown): Promise<Outcome> => {
    if (await isCutOff(run)) throw error;
    const summary = 'the snapshot was saved, but could not be checked';
    const unchecked = warningOf(
      'unchecked',
      summary,
      `${summary} (${messageOf(error)}); the next run does that`,
    );
    return { result: 'succeeded', message: made.summary, warnings: [...lossesOf(run.record), unchecked] };
  });
}

async function finish(run: RunState, made: Made): Promise<Outcome> {
  await judgeSnapshots(run, made);
  const { isProven, obstacle } = await proveIfDue(run, made);
  const { fault } = run.record;
  if (fault)
    return {
      result: 'failed',
      fatal: true,
      message: fault,
      failure: DAMAGED,
      warnings: lossesOf(run.record),
    };
  // What has stopped the proof would stop this too.
  const removed = obstacle ? 0 : await tidy(run, await inspectTarget(run));
  const snapshots = run.history.own.length;
  await run.remember({ snapshots });
  const target = await inspectTarget(run);
  // A first snapshot says nothing of how much the next will add.
  const isLow = isLowOnSpace(target, run.repository.spareBytes, snapshots > 1 ? 2 * made.addedBytes : 0);
  const isWithheld = unacknowledged(run.record).length > 0 && (await run.context.diskAccess?.isLacking());
  const said = [
    made.summary,
    isWithheld && 'without what the system withholds',
    isProven && 'proven to restore',
    removed && `${plural(removed, 'old snapshot')} removed`,
  ];
  return {
    result: 'succeeded',
    message: said.filter(Boolean).join('; '),
    warnings: [
      ...warningsAfter({
        record: run.record,
        made,
        obstacle,
        howToAllow: isWithheld ? run.context.diskAccess?.advice : undefined,
        free: isLow ? target?.free : undefined,
        isSheetOutdated: isSheetOutdated(run),
      }),
    ],
    output: { files: made.files, addedBytes: made.addedBytes, removed, verified: isProven },
  };
}

async function perform(run: RunState): Promise<Outcome> {
  const { spec, task, place, context } = run;
  const folders = spec.from.map((folder) => resolveUserPath(folder, task.work.cwd));
  // Under "Run anyway" no need has held it back.
  const away = await context.awayAmong(isRemote(place) ? folders : [...folders, place]);
  if (away) throw diskAway(away);
  const sources = await inspectSources(folders, await context.mounts(), task);
  const target = await inspectTarget(run);
  if (task.isTrial) return rehearse(run, target);
  return save(run, await prepare(run, sources, target)).catch(async (error: unknown) => {
    if (task.signal.aborted || !(await isDiskAway(place, run.record, context))) throw error;
    // The retry waits for the disk.
    throw diskAway(place, 'retry');
  });
}

/** Only a person can know that the computer of a lock is not coming back. Other errors stay as they are. */
function withUnlock({ task, repository }: RunState, error: unknown): unknown {
  if (!failedWith(error, LOCKED)) return error;
  const command = execLine(task.job, task)(repository.unlock);
  return new WorkFailure(
    `${error.message}. If nothing is using it, run: ${command}`,
    error.failure,
    error.verdict,
  );
}

export const runBackup: Worker<ToolContext & BackupRunParts & Guarded> = async (task, context) => {
  const written = oneBackup(context.written.backup);
  const run = new RunState(oneBackup((await context.followDrives(task.work)).backup), written, task, context);
  try {
    return await exclusively(run.place, 'a backup', task, () => perform(run));
  } catch (error) {
    const remedied = withRemedyForPassword(error, written, context.secrets);
    throw withUnlock(run, withRemedyForKeys(remedied, written.to, context.written));
  }
};
