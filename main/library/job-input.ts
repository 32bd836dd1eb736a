import type { Needs, Preferences } from '../catalog/needs/index.js';
import type { FilesTrigger } from '../catalog/triggers/files.js';
import type { Trigger } from '../catalog/triggers/index.js';
import type { BackupSpec } from '../kinds/backup/destinations.js';
import type { HookName, JobSpec, RetrySpec, WorkSpec } from '../engine/index.js';

type OneOrMore<T> = T | T[];
type Loosen<Spec, Shorthands> = Omit<Spec, keyof Shorthands> & Partial<Shorthands>;

interface WorkShorthands {
  http: string | WorkSpec['http'];
  watch: string | WorkSpec['watch'];
  remind: string | WorkSpec['remind'];
  backup: Pick<BackupSpec, 'to' | 'password'> & Loosen<Partial<BackupSpec>, { from: OneOrMore<string> }>;
  after: OneOrMore<string>;
  envFile: OneOrMore<string>;
  addPath: OneOrMore<string>;
}

type NeedsInput = Loosen<
  Needs,
  {
    battery: number | boolean;
    storage: string | boolean;
    wifi: OneOrMore<string>;
    hours: OneOrMore<string>;
    cpu: number | string;
  }
>;

type StepInput = Loosen<WorkSpec, WorkShorthands & { retry: RetrySpec | number | boolean }>;

/** A job as a job file has it, with the same shorthands. */
export type JobInput = Loosen<
  JobSpec,
  WorkShorthands & {
    steps: (StepInput & { name: string })[] | Record<string, StepInput>;
    when: string;
    at: OneOrMore<string>;
    days: OneOrMore<string | number>;
    calendar: OneOrMore<string>;
    on: OneOrMore<Trigger | (Omit<FilesTrigger, 'files'> & { files: string })>;
    needs: NeedsInput;
    prefers: Omit<NeedsInput, Exclude<keyof Needs, keyof Preferences>>;
    retry: RetrySpec | number | boolean;
    hooks: { [K in HookName]?: OneOrMore<string | Loosen<WorkSpec, WorkShorthands>> };
    tags: OneOrMore<string>;
    alerts: OneOrMore<string>;
  }
>;
