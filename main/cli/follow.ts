import { once } from 'node:events';
import { observe } from '../contract/live.js';
import type { JobView } from '../contract/views.js';
import { isFinal } from '../engine/index.js';
import { commandAdviceOf } from '../words/actions.js';
import { api } from './context.js';
import { describeProgress, plain, statusOf } from './output.js';
import { stdout } from './stdout.js';
import { hasStartedRunDue, runDueIfUnattended } from './unattended.js';

/* Watching a job from the terminal. Its log goes to stdout, and what Lull has to say of it to stderr. */

const BAR_CELLS = 24;

/** A terminal gets colours, tabs and line ends, and no other control code. A pipe gets the output as it is. */
const forTerminal = (text: string): string =>
  // eslint-disable-next-line no-control-regex -- colour codes begin with ESC
  text.replace(/\x1b\[[\d;]*m|[^\P{Cc}\t\n\r]/gu, (code) => (code.length > 1 ? code : plain(code)));

export async function printLog(text: string): Promise<void> {
  if (!stdout().write(stdout().isTTY ? forTerminal(text) : text)) await once(stdout(), 'drain');
}

/** Settles with `read`'s first value that is not undefined, reading again at each event. */
export function eventually<T>(read: () => Promise<T | undefined>): Promise<T> {
  return new Promise((resolve, reject) => {
    const end = (settle: () => void) => {
      stop();
      settle();
    };
    const stop = observe(
      api(),
      read,
      (value) => value !== undefined && end(() => resolve(value)),
      (error) => end(() => reject(error)),
      () => true,
    );
  });
}

/** A function that hands on what a run has written since its last call, and tells whether that was all. */
export function logReader(runId: number, write: (text: string) => unknown): () => Promise<boolean> {
  let offset = 0;
  return async () => {
    for (;;) {
      const { text, next, size, ended } = await api().call('logs.read', { runId, offset });
      if (text) await write(text);
      const stuck = next === offset;
      offset = next;
      if (next >= size || stuck) return ended;
    }
  };
}

function barOf(job: JobView): string {
  const fraction = job.progress?.fraction;
  if (!job.progress || fraction == null) return statusOf(job);
  const done = Math.round(fraction * BAR_CELLS);
  return `[${'#'.repeat(done)}${'-'.repeat(BAR_CELLS - done)}] ${describeProgress(job.progress)}`;
}

/** The last line of a terminal, drawn over and over. Anything else gets each new reason once. */
class StatusLine {
  private shown = '';
  private isMidLine = false;

  show(job: JobView): void {
    const { stderr } = process;
    const line = plain(stderr.isTTY ? barOf(job) : job.reason);
    if (line === this.shown || this.isMidLine) return;
    this.shown = line;
    // With wrapping off, a line that is too long cannot leave a part of itself behind.
    if (stderr.isTTY) stderr.write(`\r\x1b[K\x1b[?7l${line}\x1b[?7h`);
    else if (line !== 'Running') stderr.write(`${line}\n`);
  }

  clear(): void {
    if (!process.stderr.isTTY) return;
    if (this.shown) process.stderr.write('\r\x1b[K');
    this.shown = '';
  }

  async printAbove(text: string): Promise<void> {
    this.clear();
    this.isMidLine = stdout().isTTY && !text.endsWith('\n');
    await printLog(text);
  }

  end(): void {
    this.clear();
    if (this.isMidLine) process.stderr.write('\n');
  }
}

/**
 * Shows the run that has just been asked for, through its retries, and gives the job once it has a result.
 * `before` is the job as it was until then.
 */
export async function followRun(before: JobView, { silent = false } = {}): Promise<JobView> {
  const line = new StatusLine();
  // A job that runs once is joined where it is. One that repeats runs again afterwards.
  const isJoined = before.state === 'running' && !before.repeats;
  let lastRun = (before.runId ?? 0) - Number(isJoined);
  let read: (() => Promise<boolean>) | undefined;
  let hasRun = false;

  async function poll(): Promise<JobView | undefined> {
    const job = await api().call('jobs.get', { job: before.id });
    const { runs } = await api().call('runs.list', { job: before.id, limit: 20 });
    for (const run of runs.filter(
      ({ id, result }) => result !== 'skipped' && id > lastRun && id <= (job.runId ?? 0) && !hasRun,
    )) {
      read ??= logReader(run.id, (text) => silent || line.printAbove(text));
      if (!(await read()) || (job.runId === run.id && job.state === 'running') || !run.result) break;
      read = undefined;
      lastRun = run.id;
      hasRun = job.repeats && run.result !== 'retry' && run.result !== 'stopped';
      if (hasRun) break;
    }
    const isOver = job.repeats ? !job.busy && job.state !== 'blocked' : isFinal(job.state);
    if ((hasRun || isOver) && !job.question) return job;
    if (job.awaitsScheduler && !hasStartedRunDue()) await runDueIfUnattended();
    if (!silent) line.show(job.awaitsScheduler ? { ...job, reason: 'Starting' } : job);
    return undefined;
  }
  return eventually(poll).finally(() => line.end());
}

export function resultLines({ name, lastResult, problems }: JobView): string[] {
  const { result, message, warning } = lastResult ?? {};
  return [
    `${name} ${result}${message ? `: ${message}` : ''}`,
    ...(warning ? [`warning: ${warning}`] : []),
    ...new Set(problems.flatMap((problem) => commandAdviceOf(problem, name) ?? [])),
  ];
}
