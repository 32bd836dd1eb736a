import type { ChildProcess } from 'node:child_process';
import { codeOf } from '../../base/errors.js';
import { type Paths, resolveUserPath } from '../../base/paths.js';
import { millis } from '../../base/units.js';
import { entriesOf } from '../../catalog/definition.js';
import { TOOLS } from '../../catalog/tools/index.js';
import type { Run, Task, WorkSpec } from '../../engine/index.js';
import { callSubprocess } from '../../platform/subprocess.js';
import type { Environment } from '../../platform/environment.js';
import type { Mount } from '../../platform/probes.js';
import type { Child, ChildOptions, Exit, Launch, Processes, StopOptions } from '../../platform/processes.js';
import { Activity } from './activity.js';
import { followTree } from './follow.js';
import { type Start, checkStart, explainStart, startsOnShare } from './start-check.js';

declare module '../../platform/subprocess.js' {
  interface SubprocessFunctions {
    checkStart: typeof checkStart;
  }
}

/** How long output may still arrive after the end, from a process that has detached itself and holds the pipe. */
const DRAIN_MS = 200;
/** Output that goes through a relay may be late on a busy machine. */
const RELAYED_DRAIN_MS = 2000;

const UNKILLABLE_MS = 1000;

export interface ProcessParts {
  paths: Pick<Paths, 'home' | 'scratch'>;
  processes: Processes;
  /** Without it, no path counts as being on a share. */
  mounts?: () => Promise<Mount[]>;
}

export interface ProcessOptions {
  env?: Environment;
  /** It is a known tool, which holds locks. `defaults` apply where the user has not set them. */
  tool?: { defaults?: Environment };
  onOutput(chunk: Buffer, stream: 'stdout' | 'stderr'): void;
  /** Asked after each piece of output. No more is read until it settles. */
  backlog?(): Promise<void> | undefined;
  /** Opens a message channel, and is given the child. */
  onChannel?(child: ChildProcess): void;
  /** What the process has said of itself, for where the system does not tell. */
  ownUsage?(): Exit['usage'];
  /** Lets the process hear why it is about to be stopped. The TERM follows when this settles. */
  beforeStop?(): Promise<void>;
}

/** Names a run among those of every Lull on this machine. A step adds its own name. */
const runTag = (runId: number, { home }: Pick<Paths, 'home'>): string =>
  `${runId}:${encodeURIComponent(home)}:`;

const TOOL_STOPS = Object.fromEntries(entriesOf(TOOLS).map(([name, { stop }]) => [name, stop]));

/** A tool is stopped cleanly wherever it is in the tree, also under a script. */
const stopOptionsOf = ({ stop, tool }: WorkSpec): StopOptions => ({
  signal: stop?.signal,
  waitMs: stop?.wait === undefined ? undefined : millis(stop.wait),
  programs: tool === 'none' ? undefined : TOOL_STOPS,
});

export function reapRun(run: Run, work: WorkSpec, { paths, processes }: ProcessParts): Promise<void> {
  return processes.stopTree(
    { marks: run.processes ?? [], tag: `LULL_RUN=${runTag(run.id, paths)}` },
    stopOptionsOf(work),
  );
}

/** What all processes of one piece of work have as `LULL_RUN`. */
export const tagOf = ({ runId, step, destination }: Task, paths: Pick<Paths, 'home'>): string =>
  `${runTag(runId, paths)}${encodeURIComponent(step ?? destination ?? '')}:`;

/** Starting a process makes its parent wait until the folder is entered and the program is read. */
async function startWithoutWaiting(
  { processes, mounts }: ProcessParts,
  launch: Launch,
  options: ChildOptions,
  signal: AbortSignal,
): Promise<Child> {
  const { cwd, env } = options;
  const start: Start = { file: launch.file, cwd, search: env.PATH ?? env.Path ?? '' };
  if (!startsOnShare(start, (await mounts?.()) ?? [])) {
    return processes.start(launch, options).catch((error: unknown) => {
      throw new Error(explainStart(error, start));
    });
  }
  const obstacle = await callSubprocess('checkStart', start, { signal }).catch((error: unknown) => {
    if (codeOf(error) !== 'ETIMEDOUT') throw error;
    return `cannot start "${start.file}" in ${cwd}: a share does not answer`;
  });
  if (obstacle) throw new Error(obstacle);
  const indirect = processes.indirectly?.(launch, cwd);
  return processes.start(indirect ?? launch, indirect ? { ...options, cwd: '/' } : options);
}

/** Runs a process for a task, and settles once it and all that it started are gone. */
export async function runProcess(
  parts: ProcessParts,
  task: Task,
  launch: Launch,
  options: ProcessOptions,
): Promise<Exit> {
  const { paths, processes } = parts;
  const { work, signal } = task;
  const tag = tagOf(task, paths);
  const own = {
    LULL_RUN: tag,
    LULL_JOB: task.job,
    LULL_ATTEMPT: String(task.attempt),
    ...(task.step ? { LULL_STEP: task.step } : {}),
  };
  const cwd = resolveUserPath(work.cwd ?? '~');
  const env = await processes.environment({
    ...task.shellVariables,
    PWD: cwd,
    ...work.env,
    ...task.variables,
    ...own,
    ...options.env,
  });
  for (const [name, value] of Object.entries(options.tool?.defaults ?? {})) env[name] ??= value;
  if (signal.aborted) return { code: null, signal: 'SIGTERM' };

  const childOptions: ChildOptions = {
    cwd,
    env,
    hasInput: work.stdin !== undefined,
    hasChannel: options.onChannel !== undefined,
    isLow: work.priority === 'low',
    isRelayed: options.tool !== undefined,
  };
  const child = await startWithoutWaiting(parts, launch, childOptions, signal);
  const { pid, channel } = child;
  const mark = processes.markOf(pid);
  task.trackProcess(mark);
  // A program need not read its input.
  child.stdin?.on('error', () => undefined).end(work.stdin);
  const tree = { marks: [mark], group: pid, tag: `LULL_RUN=${tag}` };
  const followed = followTree(task, processes, tree, stopOptionsOf(work));
  const activity = new Activity(() => processes.usageOf(tree), options.tool?.defaults !== undefined);
  task.watchActivity(() => activity.hasMoved());
  let hasExited = false;
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream]?.on('data', (chunk: Buffer) => {
      activity.printed(chunk.length);
      options.onOutput(chunk, stream);
      const backlog = hasExited ? undefined : options.backlog?.();
      if (!backlog) return;
      child[stream]?.pause();
      void backlog.then(() => child[stream]?.resume());
    });
  }
  if (channel) options.onChannel?.(channel);

  let stopping: Promise<void> | undefined;
  let giveUp: ((exit: Exit) => void) | undefined;
  const givenUp = new Promise<Exit>((resolve) => (giveUp = resolve));
  const stop = () => {
    stopping = Promise.resolve(options.beforeStop?.()).then(() =>
      processes.stopTree(tree, stopOptionsOf(work)),
    );
    // One that waits on a dead share may outlast even a kill.
    const abandon = () =>
      setTimeout(() => giveUp?.({ code: null, signal: 'SIGKILL' }), UNKILLABLE_MS).unref();
    void stopping.then(abandon, abandon);
  };
  if (signal.aborted) stop();
  signal.addEventListener('abort', stop, { once: true });
  const closed = allClosed(child);
  const exit = await Promise.race([child.exited, givenUp]);
  // What is still in its pipes has only a moment to arrive.
  hasExited = true;
  child.stdout?.resume();
  child.stderr?.resume();
  child.letGo?.();
  signal.removeEventListener('abort', stop);
  // A daemon that has left the group (ssh's master connection, gpg-agent) meant to outlive the command.
  if (!stopping && work.leftovers !== 'keep' && processes.groupExists(pid))
    stopping = processes.stopTree({ marks: [], group: pid }, stopOptionsOf(work));
  await stopping;
  await drain(child, closed, options.tool ? RELAYED_DRAIN_MS : DRAIN_MS);
  followed.end(exit.usage ?? options.ownUsage?.());
  return exit;
}

/** Settles once all of its output and messages have arrived. */
function allClosed({ stdout, stderr, channel }: Child): Promise<unknown> {
  const sources = [stdout, stderr, channel].filter((source) => !!source);
  return Promise.all(sources.map((source) => new Promise((resolve) => source.once('close', resolve))));
}

async function drain(child: Child, closed: Promise<unknown>, timeoutMs: number): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([
    closed,
    new Promise((resolve) => (timer = setTimeout(() => setImmediate(resolve), timeoutMs))),
  ]);
  clearTimeout(timer);
  child.stdin?.destroy();
  // Closing the pipes would kill what is left at its next write, so its output is read and dropped.
  for (const stream of [child.stdout, child.stderr]) {
    if (stream && !stream.destroyed)
      (stream.removeAllListeners('data').resume() as unknown as { unref(): void }).unref();
  }
}
