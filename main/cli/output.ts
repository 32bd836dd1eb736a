import type { Progress } from '../catalog/tools/tool.js';
import type { JobView } from '../contract/views.js';
import { isFinal } from '../engine/index.js';
import { nameOfOperation } from '../words/actions.js';
import { adviseOn, briefProblemOf } from '../words/health.js';
import { describeTimeLeft } from '../words/run.js';
import { write } from './stdout.js';

/* Names, messages and feed titles are other people's text: none of it reaches the terminal as a control code. */

export interface JsonOption {
  json?: boolean;
}

const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** One line of text, with control and direction-override characters spelled out. */
export const plain = (text: string): string =>
  // All but the printable ones. A named class would cost each command a look into Unicode's tables.
  text.replace(/[^ -~\xa0-\u2027\u202f-\u2065\u206a-\uffff]/g, escape);

export function print(...lines: string[]): void {
  if (lines.length) write(`${lines.map(plain).join('\n')}\n`);
}

export function warn(message: string): void {
  process.stderr.write(`lull: ${message.split('\n').map(plain).join('\n      ')}\n`);
}

/** Prints `value` as JSON with `--json`, and else the lines that `words` gives. */
export function respond<T>({ json }: JsonOption, value: T, words: (value: T) => string[]): void {
  // JSON leaves DEL and the C1 controls as they are.
  if (json) write(`${JSON.stringify(value, null, 2).replace(/[\x7f-\x9f]/g, escape)}\n`);
  else for (const lines = words(value); lines.length;) print(...lines.splice(0, 5000));
}

/** Pads columns to their widest cell. */
export function table(rows: string[][]): string[] {
  const cells = rows.map((row) => row.map(plain));
  const widths: number[] = [];
  for (const row of cells)
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  return cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

export const describeProgress = ({ fraction, text }: Progress): string =>
  [fraction === null ? '' : `${Math.round(fraction * 100)}%`, text].filter(Boolean).join(' ');

export const statusOf = (job: JobView): string =>
  job.unread ? `${standingOf(job)}; ${job.unread} unread` : standingOf(job);

function standingOf(job: JobView): string {
  const { health, progress, state, lastResult } = job;
  const reason = [
    job.reason + (progress ? `: ${describeProgress(progress)}` : ''),
    describeTimeLeft(job),
    ...job.operations.map(({ name }) => `${nameOfOperation(name).toLowerCase()} under way`),
  ]
    .filter(Boolean)
    .join(', ');
  if (progress) return reason;
  // The reason of a job that has ended says how it ended.
  if (health === 'good' || (isFinal(state) && lastResult?.result !== 'cancelled')) return reason;
  if (health === 'warning') return `${reason}; the last run had a warning`;
  if (health === 'failing' && (lastResult?.result === 'failed' || job.busy))
    return `${reason}; the last run failed`;
  const problem = briefProblemOf(job);
  return `${reason}; ${problem.charAt(0).toLowerCase()}${problem.slice(1)}`;
}

export const jobLines = ({ jobs }: { jobs: JobView[] }): string[] =>
  jobs.length ? jobs.map((job) => `${job.name}: ${statusOf(job)}`) : ['No job matched.'];

/** Each problem with its advice, worst first. */
export const problemLines = ({ name, problem, problems }: JobView): string[] =>
  // Only `problem` counts the failures in a row.
  problems.map((one, index) =>
    !index && one.health === 'failing' && problem ? problem : adviseOn(one, name),
  );

export const operationLines = ({ operations }: JobView): string[] =>
  operations.map(({ name, progress }) =>
    [`${nameOfOperation(name)} under way`, progress && describeProgress(progress)].filter(Boolean).join(': '),
  );
