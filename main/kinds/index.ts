import { entriesOf } from '../catalog/definition.js';
import { backupWork } from './backup/definition.js';
import { commandWork } from './command/definition.js';
import { copyWork } from './copy/definition.js';
import { downloadWork } from './download/definition.js';
import { httpWork } from './http/definition.js';
import { remindWork } from './remind/definition.js';
import type { RequestSpec } from '../catalog/request.js';
import { scriptWork } from './script/definition.js';
import { uploadWork } from './upload/definition.js';
import { watchWork } from './watch/definition.js';
import type { Appearance, Work, WorkFact } from './kind.js';

export const WORK = {
  command: commandWork,
  script: scriptWork,
  http: httpWork,
  watch: watchWork,
  download: downloadWork,
  upload: uploadWork,
  remind: remindWork,
  copy: copyWork,
  backup: backupWork,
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

/** Exactly one of these is set. */
export type WorkValues = { [K in SingleKind]?: Parameters<(typeof WORK)[K]['facts']>[0] };

export type RequestKind = {
  [K in SingleKind]: Required<WorkValues>[K] extends RequestSpec ? K : never;
}[SingleKind];

export const ALL_WORK = entriesOf<typeof WORK, Work<unknown>>(WORK);
export const KINDS: Record<WorkKind, Appearance & Partial<Work<unknown>>> = { ...WORK, steps };
export const WORK_KINDS = Object.keys(KINDS) as WorkKind[];

type AnyWork = { [K in WorkKind]?: unknown };

export const kindOf = (work: AnyWork): WorkKind =>
  WORK_KINDS.find((kind) => work[kind] !== undefined) ?? 'command';

export const traitsOf = (work: AnyWork): (typeof KINDS)[WorkKind] => KINDS[kindOf(work)];

export const valueOfWork = (work: AnyWork): unknown => work[kindOf(work)];

export const requestOf = (work: WorkValues): RequestSpec | undefined =>
  traitsOf(work).isRequest ? (valueOfWork(work) as RequestSpec) : undefined;

export const factsOf = (work: AnyWork): WorkFact[] => traitsOf(work).facts?.(valueOfWork(work)) ?? [];

/** All other work has processes of its own. A reminder takes no time. */
export const isFreezable = (work: { http?: unknown }): boolean => work.http === undefined;
