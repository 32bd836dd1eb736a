import { isObject } from '../base/data.js';
import { type FieldError, badInput } from '../base/errors.js';
import { describeField, fieldErrorsOf, refuse } from '../base/field-errors.js';
import type { JobSpec } from '../engine/index.js';
import { blankKeysIn, emptyTriggersIn } from './schema/blank-keys.js';
import { anchorPaths } from './paths.js';
import { combinationProblems } from './schema/rules.js';
import { schemaFor } from './schema/index.js';
import { simplestTiming, spreadPhrases } from './schema/timing-keys.js';
import { warningsOfEntry } from './warnings/index.js';

export const MAX_JOBS = 100_000;

export interface ParseOptions {
  /** What relative paths are relative to. Without it they stay, and count from the home folder. */
  folder?: string;
  /** Gets what is accepted, but probably not what was meant. */
  warn?: (warning: string) => void;
  /** The file, and how to find the line of a field of the job at `index`. */
  source?: { name: string; lineOf(index: number, path: FieldError['path']): number | undefined };
}

function checkJob(typed: unknown, folder: string | undefined): JobSpec | FieldError[] {
  const blanks = blankKeysIn(typed);
  if (blanks.length) return blanks;
  const spread = spreadPhrases(typed);
  if (Array.isArray(spread)) return spread;
  const asTyped = (problem: FieldError): FieldError => {
    const key = spread.said?.get(problem.path[0]);
    return key ? { ...problem, path: [key] } : problem;
  };
  const result = schemaFor(spread.entry).safeParse(spread.entry);
  if (!result.success) return fieldErrorsOf(result.error.issues).map(asTyped);
  const spec = simplestTiming(result.data);
  const problems = [...combinationProblems(spec), ...emptyTriggersIn(spread.entry, spec)];
  if (problems.length) return problems.map(asTyped);
  const text = JSON.stringify(spec);
  const hasPathsToSpell = folder !== undefined || text.includes('HOME');
  // The round trip drops the keys that ended up without a value.
  return JSON.parse(hasPathsToSpell ? JSON.stringify(anchorPaths(spec, folder)) : text) as JobSpec;
}

export function nameOf(entry: unknown, index: number): string {
  const name = isObject(entry)
    ? Object.entries(entry).find(([key]) => key.toLowerCase() === 'name')?.[1]
    : undefined;
  return typeof name === 'string' && name ? `job "${name.slice(0, 100)}"` : `job ${index + 1}`;
}

/** As `parseJobs`, with a pause after each entry. */
export function* parsing(
  entries: unknown[],
  { folder, source, warn }: ParseOptions,
): Generator<void, JobSpec[]> {
  if (entries.length > MAX_JOBS) throw badInput(`at most ${MAX_JOBS} jobs can be added at once`);
  const specs = new Map<string, JobSpec>();
  const faults = new Map<FieldError, string>();
  for (const [index, entry] of entries.entries()) {
    const describe = (problem: FieldError): string => {
      problem.line = source?.lineOf(index, problem.path);
      const place = source ? `${source.name}${problem.line ? `, line ${problem.line}` : ''}: ` : '';
      return `${place}${nameOf(entry, index)}: ${describeField(problem)}`;
    };
    yield;
    let checked = checkJob(entry, folder);
    if (!Array.isArray(checked) && specs.has(checked.name))
      checked = [{ path: ['name'], message: 'is used twice' }];
    if (!Array.isArray(checked)) {
      specs.set(checked.name, checked);
      if (warn) for (const warning of warningsOfEntry(entry)) warn(describe(warning));
      continue;
    }
    for (const problem of checked) faults.set(problem, describe(problem));
    if (faults.size > 100) break;
  }
  if (faults.size) refuse([...faults.keys()], (problem) => faults.get(problem) ?? '');
  return [...specs.values()];
}

/** Checks job file entries, and gives their specs; or throws an error that lists what is wrong, and where. */
export function parseJobs(entries: unknown[], options: ParseOptions = {}): JobSpec[] {
  for (const steps = parsing(entries, options); ;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

export const parseJob = (entry: unknown, options?: ParseOptions): JobSpec =>
  parseJobs([entry], options)[0] as JobSpec;
