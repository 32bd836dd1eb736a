import path from 'node:path';
import { stringify } from 'yaml';
import { isObject } from '../base/data.js';
import { type FieldError, badInput } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';
import { foldKey, suggestion } from '../catalog/fields.js';
import type { SystemName } from '../contract/job-files.js';
import { type JobSpec, ITEM_VARIABLE } from '../engine/index.js';
import { keyIn } from './schema/defaults.js';
import { parseText } from './document.js';
import { expandEntries, type LeftOut } from './expand.js';
import { GlobSearch } from './glob.js';
import { MAX_JOBS, parseJobs } from './parse.js';

export interface JobFile {
  jobs: JobSpec[];
  warnings: string[];
  /** The entries that make no job on this machine. */
  leftOut: LeftOut[];
  /** The folders that a `foreach` could not look into. */
  awayFolders: string[];
  /** It has `jobs:` and nothing after it, as a file has that is being written. */
  isUnfinished: boolean;
  /** Unchecked: only `lull simulate` reads it. */
  timeline: unknown;
  lineOf(path: FieldError['path']): number | undefined;
}

/** How many keys of `path` lead somewhere in `value`. */
function reach(value: unknown, [first, ...rest]: string[]): number {
  if (first === undefined || !isObject(value)) return 0;
  const key = keyIn(value, foldKey(first));
  return key === undefined ? 0 : 1 + reach(value[key], rest);
}

/** Relative paths in the text count from `folder`. */
export function parseJobFile(
  text: string,
  name: string,
  folder?: string,
  { system, search = new GlobSearch() }: { system?: SystemName; search?: GlobSearch } = {},
): JobFile {
  // Counting first spares the half minute that parsing so many would take.
  if ((text.match(/^ *- [ {]*name:/gim)?.length ?? 0) > MAX_JOBS)
    throw badInput(`${name}: at most ${MAX_JOBS} jobs can be added at once`);
  const { value, lineOf } = parseText(text, name);
  if (!isObject(value)) throw badInput(`${name}: a job file begins with "jobs:", followed by a list of jobs`);
  const sections = new Map<string, unknown>();
  for (const [typed, entry] of Object.entries(value)) {
    const key = typed.toLowerCase();
    const at = `${name}, line ${lineOf([typed])}: ${typed}`;
    // Keys that begin with "x-" hold anchors for jobs to share.
    if (!/^(jobs|defaults|timeline|\$schema|x-.*)$/.test(key))
      throw badInput(`${at}: unknown key; ${suggestion(key, ['jobs', 'defaults', 'timeline'])}`);
    if (sections.has(key)) throw badInput(`${at}: is given twice`);
    sections.set(key, entry);
  }
  const entries = sections.has('jobs') ? (sections.get('jobs') ?? []) : undefined;
  if (!Array.isArray(entries))
    throw badInput(`${name}, line ${lineOf(['jobs'])}: jobs: must be a list of jobs`);
  const defaults = sections.get('defaults') ?? undefined;
  if (defaults !== undefined && (!isObject(defaults) || keyIn(defaults, 'name')))
    throw badInput(`${name}, line ${lineOf(['defaults'])}: defaults: must be keys of a job, without "name"`);

  const lineInEntry = (index: number, field: FieldError['path']) => {
    const path = field.map(String);
    const isDefault = reach(defaults, path) > reach(entries[index], path);
    return lineOf(isDefault ? ['defaults', ...field] : ['jobs', index, ...field]);
  };
  const expansion = expandEntries(entries, { name, folder, defaults, search, system, lineOf: lineInEntry });
  const { leftOut, warnings } = expansion;
  const lineInJob = (index: number, field: FieldError['path']) =>
    lineInEntry(expansion.entries[index]?.index ?? 0, field);
  const jobs = parseJobs(
    expansion.entries.map(({ entry }) => entry),
    { folder, source: { name, lineOf: lineInJob }, warn: (warning) => warnings.push(warning) },
  );
  const absent = new Map(leftOut.map((one) => [one.name, one.reason]));
  for (const job of absent.size ? jobs : []) absent.delete(job.name);
  for (const [index, job] of jobs.entries()) {
    const { item } = expansion.entries[index] ?? {};
    if (item !== undefined) job.env = { ...job.env, [ITEM_VARIABLE]: item };
    const parent = job.after?.find((one) => absent.has(one));
    if (parent === undefined) continue;
    const at = `${name}, line ${lineInJob(index, ['after'])}: job "${job.name}"`;
    throw badInput(
      `${at}: after: "${parent}" is left out (${absent.get(parent)}); give both the same "only"`,
    );
  }
  const awayFolders = [...search.away];
  for (const away of awayFolders) warnings.push(`${name}: foreach cannot look into ${away}`);
  const isUnfinished = sections.get('jobs') === null;
  return { jobs, warnings, leftOut, awayFolders, isUnfinished, timeline: sections.get('timeline'), lineOf };
}

export async function readJobFile(file: string, system: SystemName): Promise<JobFile> {
  const text = await readTextFile(file);
  return file === '-'
    ? parseJobFile(text, 'stdin', process.cwd(), { system })
    : parseJobFile(text, file, path.dirname(path.resolve(file)), { system });
}

/** The library puts text with DEL or a C1 control in double quotes, but leaves those unescaped for a terminal to obey. */
export const formatJobFile = (jobs: JobSpec[]): string =>
  stringify({ jobs }, { lineWidth: 0, aliasDuplicateObjects: false }).replace(
    /[\x7f-\x9f]/g,
    (control) => `\\x${control.charCodeAt(0).toString(16)}`,
  );
