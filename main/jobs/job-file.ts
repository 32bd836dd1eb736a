import path from 'node:path';
import { stringify } from 'yaml';
import { isObject } from '../base/data.js';
import { type Problem, badInput } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';
import { suggestion } from '../catalog/fields.js';
import type { JobSpec } from '../engine/spec.js';
import { parseText } from './document.js';
import { MAX_JOBS, parseJobs } from './parse.js';

export interface JobFile {
  jobs: JobSpec[];
  warnings: string[];
  /** Unchecked: only `lull simulate` reads it. */
  timeline: unknown;
  lineOf(path: Problem['path']): number | undefined;
}

/** Relative paths in the text count from `folder`. */
export function parseJobFile(text: string, name: string, folder?: string): JobFile {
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
    if (!/^(jobs|timeline|\$schema|x-.*)$/.test(key))
      throw badInput(`${at}: unknown key; ${suggestion(key, ['jobs', 'timeline'])}`);
    if (sections.has(key)) throw badInput(`${at}: is given twice`);
    sections.set(key, entry);
  }
  const entries = sections.has('jobs') ? (sections.get('jobs') ?? []) : undefined;
  if (!Array.isArray(entries))
    throw badInput(`${name}, line ${lineOf(['jobs'])}: jobs: must be a list of jobs`);
  const source = {
    name,
    lineOf: (index: number, field: Problem['path']) => lineOf(['jobs', index, ...field]),
  };
  const warnings: string[] = [];
  const jobs = parseJobs(entries, { folder, source, warn: (warning) => warnings.push(warning) });
  return { jobs, warnings, timeline: sections.get('timeline'), lineOf };
}

export async function readJobFile(file: string): Promise<JobFile> {
  const text = await readTextFile(file);
  return file === '-'
    ? parseJobFile(text, 'stdin', process.cwd())
    : parseJobFile(text, file, path.dirname(path.resolve(file)));
}

/** The library puts text with DEL or a C1 control in double quotes, but leaves those unescaped for a terminal to obey. */
export const formatJobFile = (jobs: JobSpec[]): string =>
  stringify({ jobs }, { lineWidth: 0, aliasDuplicateObjects: false }).replace(
    /[\x7f-\x9f]/g,
    (control) => `\\x${control.charCodeAt(0).toString(16)}`,
  );
