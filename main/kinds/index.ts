import { entriesOf } from '../catalog/definition.js';
import type { RequestSpec } from '../catalog/request.js';
import { backupKind } from './backup/definition.js';
import type { BackupDetails, BackupFields } from './backup/status.js';
import { commandKind } from './command/definition.js';
import { copyKind } from './copy/definition.js';
import { downloadKind } from './download/definition.js';
import { httpKind } from './http/definition.js';
import type { Appearance, Kind, KindAction, Reminder, WorkFact } from './kind.js';
import { remindKind } from './remind/definition.js';
import { scriptKind } from './script/definition.js';
import { uploadKind } from './upload/definition.js';
import { watchKind } from './watch/definition.js';

export const WORK = {
  command: commandKind,
  script: scriptKind,
  http: httpKind,
  watch: watchKind,
  download: downloadKind,
  upload: uploadKind,
  remind: remindKind,
  copy: copyKind,
  backup: backupKind,
};

/** Steps are made of the other kinds, and are run by the engine itself. */
const steps: Appearance = {
  word: 'Steps',
  icon: 'M1.5 6h4v4h-4zM10.5 2h4v4h-4zM10.5 10h4v4h-4zM5.5 8H8M10.5 4H8v8h2.5',
  blank: [{ name: 'step 1', command: '' }],
  startsProcesses: true,
};

export type SingleKind = keyof typeof WORK;
export type WorkKind = SingleKind | 'steps';

/** What kinds add to the view of each job, and to that of one job in detail. */
export type KindFields = BackupFields;
export type KindDetails = BackupDetails;

/** Exactly one of these is set. */
export type WorkValues = { [K in SingleKind]?: Parameters<(typeof WORK)[K]['facts']>[0] };

export type RequestKind = {
  [K in SingleKind]: Required<WorkValues>[K] extends RequestSpec ? K : never;
}[SingleKind];

export const ALL_WORK = entriesOf<typeof WORK, Kind<unknown>>(WORK);
export const KINDS: Record<WorkKind, Appearance & Partial<Kind<unknown>>> = { ...WORK, steps };
export const WORK_KINDS = Object.keys(KINDS) as WorkKind[];

type AnyWork = { [K in WorkKind]?: unknown };

export const kindOf = (work: AnyWork): WorkKind =>
  WORK_KINDS.find((kind) => work[kind] !== undefined) ?? 'command';

export const traitsOf = (work: AnyWork): (typeof KINDS)[WorkKind] => KINDS[kindOf(work)];

export const valueOfWork = (work: AnyWork): unknown => work[kindOf(work)];

export const withValueOfWork = <Work extends AnyWork>(work: Work, value: unknown): Work => ({
  ...work,
  [kindOf(work)]: value,
});

export const requestOf = (work: WorkValues): RequestSpec | undefined =>
  traitsOf(work).isRequest ? (valueOfWork(work) as RequestSpec) : undefined;

export const factsOf = (work: AnyWork): WorkFact[] => traitsOf(work).facts?.(valueOfWork(work)) ?? [];

/** All other work has processes of its own. A reminder takes no time. */
export const isFreezable = (work: AnyWork): boolean => !traitsOf(work).runsInOwner;

export const reminderOf = (work: AnyWork): Reminder | undefined =>
  traitsOf(work).reminder?.(valueOfWork(work));

/** Whether it has no result before the user has answered. */
export function isQuestion(work: AnyWork): boolean {
  const reminder = reminderOf(work);
  return Boolean(reminder?.reply || reminder?.choices);
}

/** The actions that kinds have, by name. */
export const KIND_ACTIONS: Partial<Record<string, KindAction>> = Object.fromEntries(
  ALL_WORK.flatMap(([, kind]) => Object.entries(kind.actions ?? {})),
);
