import type { ChildProcess } from 'node:child_process';
import fs from 'node:fs';
import { codeOf, messageOf } from '../../base/errors.js';
import { type Paths, resolveUserPath } from '../../base/paths.js';
import { millis } from '../../base/units.js';
import { entriesOf } from '../../catalog/definition.js';
import { TOOLS } from '../../catalog/tools/index.js';
import type { Run } from '../../engine/life/run.js';
import type { Task } from '../../engine/ports.js';
import type { WorkSpec } from '../../engine/spec.js';
import type { Environment } from '../../platform/environment.js';
import type { Child, Exit, Launch, Processes, StopOptions } from '../../platform/processes.js';
import { Activity } from './activity.js';

/** How long output may still arrive after the end, from a process that has detached itself and holds the pipe. */
const DRAIN_MS = 200;
/** Output that goes through a relay may be late on a busy machine. */
const RELAYED_DRAIN_MS = 2000;

export interface ProcessParts {
  paths: Pick<Paths, 'home' | 'scratch'>;
  processes: Processes;
}

export interface ProcessOptions {
  env?: Environment;
  /** It is a known tool, which holds locks. `defaults` apply where the user has not set them. */
  tool?: { defaults?: Environment };
  onOutput(chunk: Buffer, stream: 'stdout' | 'stderr'): void;
  /** Opens a message channel, and is given the child. */
  onChannel?(child: ChildProcess): void;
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

function explain(error: unknown, { file }: Launch, cwd: string): Error {
  if (!fs.statSync(cwd, { throwIfNoEntry: false })?.isDirectory())
    return new Error(`the folder ${cwd} does not exist`);
  if (codeOf(error) === 'ENOENT') return new Error(`the program "${file}" was not found`);
  return new Error(
    codeOf(error) === 'EACCES'
      ? `"${file}" is not executable`
      : `cannot start "${file}": ${messageOf(error)}`,
  );
}

/** Runs a process for a task, and settles once it and all that it started are gone. */
export async function runProcess(
  { paths, processes }: ProcessParts,
  task: Task,
  launch: Launch,
  options: ProcessOptions,
): Promise<Exit> {
  const { work, signal } = task;
  const tag = `${runTag(task.runId, paths)}${encodeURIComponent(task.step ?? '')}:`;
  const own = {
    LULL_RUN: tag,
    LULL_JOB: task.job,
    LULL_ATTEMPT: String(task.attempt),
    ...(task.step ? { LULL_STEP: task.step } : {}),
  };
  const cwd = resolveUserPath(work.cwd ?? '~');
  const env = await processes.environment({
    PWD: cwd,
    ...work.env,
    ...task.variables,
    ...own,
    ...options.env,
  });
  for (const [name, value] of Object.entries(options.tool?.defaults ?? {})) env[name] ??= value;
  if (signal.aborted) return { code: null, signal: 'SIGTERM' };

  const [hasInput, hasChannel] = [work.stdin !== undefined, options.onChannel !== undefined];
  const child = await processes
    .start(launch, {
      cwd,
      env,
      hasInput,
      hasChannel,
      isLow: work.priority === 'low',
      isRelayed: options.tool !== undefined,
    })
    .catch((error: unknown) => {
      throw explain(error, launch, cwd);
    });
  const { pid, channel } = child;
  const mark = processes.markOf(pid);
  task.trackProcess(mark);
  child.stdin?.on('error', () => undefined).end(work.stdin);
  const tree = { marks: [mark], group: pid, tag: `LULL_RUN=${tag}` };
  const activity = new Activity(() => processes.usageOf(tree), options.tool?.defaults !== undefined);
  task.watchActivity(() => activity.hasMoved());
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream]?.on('data', (chunk: Buffer) => {
      activity.printed(chunk.length);
      options.onOutput(chunk, stream);
    });
  }
  if (channel) options.onChannel?.(channel);

  let stopping: Promise<void> | undefined;
  const stop = () => {
    stopping = Promise.resolve(options.beforeStop?.()).then(() =>
      processes.stopTree(tree, stopOptionsOf(work)),
    );
  };
  if (signal.aborted) stop();
  signal.addEventListener('abort', stop, { once: true });
  const closed = allClosed(child);
  const exit = await child.exited;
  signal.removeEventListener('abort', stop);
  // A daemon that has left the group (ssh's master connection, gpg-agent) meant to outlive the command.
  if (!stopping && work.leftovers !== 'keep' && processes.groupExists(pid))
    stopping = processes.stopTree({ marks: [], group: pid }, stopOptionsOf(work));
  await stopping;
  await drain(child, closed, options.tool ? RELAYED_DRAIN_MS : DRAIN_MS);
  return exit;
}

/** Settles once all of its output and messages have arrived. */
function allClosed({ stdout, stderr, channel }: Child): Promise<unknown> {
  const sources = [stdout, stderr, channel].filter((source) => !!source);
  return Promise.all(sources.map((source) => new Promise((resolve) => source.once('close', resolve))));
}

async function drain(child: Child, closed: Promise<unknown>, patienceMs: number): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([
    closed,
    new Promise((resolve) => (timer = setTimeout(() => setImmediate(resolve), patienceMs))),
  ]);
  clearTimeout(timer);
  child.stdin?.destroy();
  // Closing the pipes would kill what is left at its next write, so its output is read and dropped.
  for (const stream of [child.stdout, child.stderr]) {
    if (stream && !stream.destroyed)
      (stream.removeAllListeners('data').resume() as unknown as { unref(): void }).unref();
  }
}
