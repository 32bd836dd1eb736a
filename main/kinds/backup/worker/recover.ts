import fs from 'node:fs';
import path from 'node:path';
import { replaceFile } from '../../../base/replace-file.js';
import { isObject, parseJson } from '../../../base/data.js';
import { LullError, messageOf } from '../../../base/errors.js';
import { logged } from '../../../base/own-log.js';
import { DISK_FULL, NO_SPACE, bytesProgress } from '../../../catalog/tools/tool.js';
import { callSubprocess, untilStopped } from '../../../platform/subprocess.js';
import type { BackupReader } from './reader.js';
import { type FilePlan, lackOfRoom, targetOf } from './recovery-plan.js';
import type { Repository } from './repository.js';
import { extractInto, watchStage } from './restore.js';
import { ToolFailure, failedWith } from './tool-runner.js';
import { isStageName } from './trees/paths.js';
import type { RecoveryPortion } from './trees/portions.js';
import type { Paths } from '../../../base/paths.js';

/* Brings the files of a recovery back, portion by portion. A journal lets one that was stopped go on where it was. */

const MOVE_GRACE = 5000;
const NAMED = 1000;

export interface Journal {
  /** Tells whether it is of the same snapshot and places. */
  plan: string;
  done: string[];
  /** The folder that the tool is filling. */
  stage?: string;
  files: number;
  differing: number;
  differingPaths: string[];
  /** Of each portion that is damaged: what the tool said, and where the rest of it is. */
  damage: string[];
}

export const journalIn = ({ home }: Paths): string => path.join(home, 'recovery.json');

const journalFile = ({ parts }: BackupReader): string => journalIn(parts.context.paths);

/** Also gives the stage of another recovery that was cut off. */
function readJournal(reader: BackupReader, { snapshot, places }: FilePlan): Journal {
  const file = journalFile(reader);
  const found = fs.existsSync(file) ? parseJson(fs.readFileSync(file, 'utf8')) : undefined;
  const plan = JSON.stringify([snapshot.key, places]);
  const stored = isObject(found) ? (found as unknown as Journal) : undefined;
  const fresh = {
    plan,
    done: [],
    files: 0,
    differing: 0,
    differingPaths: [],
    damage: [],
    stage: stored?.stage,
  };
  return stored?.plan === plan ? stored : fresh;
}

const writeJournal = (reader: BackupReader, journal: Journal): void =>
  replaceFile(journalFile(reader), JSON.stringify(journal), { flush: true });

export const forgetJournal = (reader: BackupReader): void => fs.rmSync(journalFile(reader), { force: true });

export function portionsLeft(reader: BackupReader, plan: FilePlan): RecoveryPortion[] {
  const { done } = readJournal(reader, plan);
  return plan.portions.filter((portion) => !done.includes(portion.path));
}

async function discard(stage: string | undefined): Promise<void> {
  if (stage && isStageName(path.basename(stage)) && fs.existsSync(stage))
    await callSubprocess('backup.discard', stage, untilStopped(new AbortController().signal)).catch(
      logged(`removing ${stage}`),
    );
}

async function bringPortion(reader: BackupReader, plan: FilePlan, portion: RecoveryPortion, stage: string) {
  const { archive, task } = reader.parts;
  const { path: folder, except, databases } = portion;
  const chosen = folder === '/' ? [] : [folder];
  await extractInto(stage, archive, plan.snapshot, { chosen, databases }, task, { except, isQuick: true });
  const order = { stage, places: plan.places };
  const moved = await callSubprocess('backup.moveHome', order, {
    ...untilStopped(task.signal),
    graceMs: MOVE_GRACE,
  });
  const arrived = moved.files + moved.differing;
  if (arrived < portion.files)
    throw new LullError('failed', `only ${arrived} of ${portion.files} files in ${folder} came back`);
  return moved;
}

export async function recoverFiles(reader: BackupReader, plan: FilePlan): Promise<Journal> {
  const { task, context, archive } = reader.parts;
  const journal = readJournal(reader, plan);
  await discard(journal.stage);
  const left = portionsLeft(reader, plan);
  const lack = await lackOfRoom(plan, left, task.signal);
  if (lack)
    throw new LullError(
      'failed',
      `${lack}. Make room, or get only some files with "lull restore --repository"`,
    );
  const bytesOf = (portions: RecoveryPortion[]) => portions.reduce((sum, { bytes }) => sum + bytes, 0);
  for (const [index, portion] of left.entries()) {
    const total = bytesOf(plan.portions);
    const show = (bytes: number) =>
      task.setProgress(
        bytesProgress(total - bytesOf(left.slice(index)) + Math.min(bytes, portion.bytes), total),
      );
    const to = await callSubprocess('backup.folderToward', targetOf(plan, portion), { signal: task.signal });
    const { stage } = await callSubprocess('backup.makeStage', { to }, { signal: task.signal });
    writeJournal(reader, { ...journal, stage });
    const ended = new AbortController();
    show(0);
    watchStage(stage, show, ended.signal);
    try {
      const moved = await bringPortion(reader, plan, portion, stage).finally(() => ended.abort());
      journal.files += moved.files;
      journal.differing += moved.differing;
      journal.differingPaths = [...journal.differingPaths, ...moved.differingPaths].slice(0, NAMED);
      for (const file of moved.differingPaths)
        context.log.write(`Another ${file} was here already, and stays\n`);
    } catch (error) {
      // From a damaged repository, a part may be all that there is to get, and the other portions may be whole.
      const isDamage = error instanceof ToolFailure && (archive as Repository).damage.test(error.output);
      if (!isDamage) {
        await discard(stage);
        const isFull = failedWith(error, DISK_FULL) || NO_SPACE.test(messageOf(error));
        throw isFull ? new LullError('failed', `the disk of ${to} is full; make room`) : error;
      }
      journal.damage.push(
        `The backup is damaged (${error.message}). What came back of that part is in ${stage}, and some of it may be damaged`,
      );
    }
    journal.done.push(portion.path);
    writeJournal(reader, { ...journal, stage: undefined });
  }
  return journal;
}
