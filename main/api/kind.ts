import { type FieldError, LullError } from '../base/errors.js';
import type { Paths } from '../base/paths.js';
import type { Prober } from '../checks/empty-folders.js';
import type { RecipeFinding } from '../contract/kinds.js';
import type { Answers } from '../contract/recipes.js';
import type { Role } from '../contract/views.js';
import type { Job, JobSpec, Store, WorkSpec } from '../engine/index.js';
import type { Platform } from '../platform/platform.js';
import type { Recipe } from '../recipes/recipe.js';
import type { Repositories } from '../secrets/ledger.js';
import type { SecretStore } from '../secrets/store.js';
import type { Logs } from '../store/logs.js';
import type { Viewer } from './lookup.js';

/** The parts of an owner with which a kind looks at the machine. */
export interface KindParts extends Viewer {
  secrets: SecretStore;
  paths: Paths;
  role: Role;
  platform: Pick<Platform, 'name' | 'processes' | 'probes' | 'machineId' | 'installCommand'>;
  logs: Pick<Logs, 'writer'>;
  quitting: AbortSignal;
}

/** `to` is the answer of that name as an absolute folder, or empty where there is no such folder. */
export type RecipeOrder = {
  recipe: Recipe;
  answers: Answers;
  to: string;
  dryRun?: boolean;
  env?: Record<string, string>;
};

export interface Preparation {
  /** Further ingredients for the recipe's `entry`. */
  known?: object;
  /** The only one of the recipe's programs that will do. */
  program?: string;
  /** What is already at the place of the job that the recipe has made. */
  found?(spec: JobSpec): Promise<RecipeFinding | null>;
  /** By name: further secrets that the job names. */
  secrets?: Map<string, string>;
  warnings?: string[];
}

/** What a kind adds to the general methods. It is asked about all work, since a command may do what the kind does. */
export interface KindApi {
  /** The warnings that need a look at the machine, each with the name of its job. */
  warnings?(parts: Prober, specs: JobSpec[]): Promise<{ name: string; warning: FieldError }[]>;
  /** Finds out what a recipe of this kind must know first. */
  prepareRecipe?(parts: KindParts, order: RecipeOrder): Preparation | Promise<Preparation>;
  /** The passwords that a job, a step or a hook gives, as written, with the repositories that each opens. */
  passwords?(store: Store, job: Job, work: WorkSpec): [password: string, opens: Repositories][];
  detailFields?(job: Job): object;
  /** Of a job with several destinations: the name of the one to read from. */
  freshestOf?(parts: KindParts, job: Job): Promise<string | undefined>;
}

/** Runs `use` with a signal that a quit aborts. */
export const untilQuit = <T>({ quitting }: KindParts, use: (signal: AbortSignal) => Promise<T>): Promise<T> =>
  use(quitting).catch((error: unknown) => {
    throw quitting.aborted ? new LullError('failed', 'Lull has stopped') : error;
  });
