import type { Json } from '../../base/data.js';
import { failureByInterruption } from '../life/interruption.js';
import type { Outcome, RunResult, StopReason, Verdict } from '../life/run.js';
import type { Task } from '../ports.js';
import { type HookName, type JobSpec, type WorkSpec, withinJob } from '../spec.js';
import { resultOf } from './settle.js';

/* The hooks of a run: which of them run, in which order, and what they are told. */

export interface HookPiece extends Pick<Task, 'work' | 'input' | 'variables'> {
  hook: HookName;
  step: string;
  /** No stop reaches it. */
  isCleanUp?: boolean;
}

export interface HookRunner {
  perform(piece: HookPiece): Promise<Outcome>;
  saveVerdict(): Promise<void>;
}

const hooksOf = (spec: JobSpec, name: HookName | undefined): WorkSpec[] =>
  ((name && spec.hooks?.[name]) ?? []).map((hook) => withinJob(hook, spec));

const hookFor = (result: RunResult): HookName | undefined =>
  result === 'succeeded' ? 'success' : result === 'failed' ? 'failure' : undefined;

const stepOf = (hook: HookName, index: number): string => `hooks.${hook}${index ? `.${index + 1}` : ''}`;

function troubleOf(hook: HookName, { result, message, warning }: Outcome): string | undefined {
  if (result !== 'succeeded') return `the ${hook} hook failed: ${message ?? 'it gave no reason'}`;
  return warning && `the ${hook} hook: ${warning}`;
}

/** The first that fails ends the list, and the run. */
export async function runHooksBefore(spec: JobSpec, input: Json, runner: HookRunner): Promise<Outcome> {
  let warning: string | undefined;
  for (const [index, work] of hooksOf(spec, 'before').entries()) {
    const outcome = await runner.perform({ hook: 'before', step: stepOf('before', index), work, input });
    const { result, exitCode, fatal, stalled } = outcome;
    const summary = 'the before hook failed';
    if (result !== 'succeeded')
      return { result, exitCode, fatal, stalled, message: troubleOf('before', outcome), summary };
    warning ??= troubleOf('before', outcome);
  }
  return { result: 'succeeded', warning };
}

/**
 * Decides here, and not again when the end is stored, so that the hooks are told what really follows. `retryAt` is
 * undefined where the run is no longer the job's own.
 */
export function verdictOf(
  spec: JobSpec,
  outcome: Outcome,
  stopReason: StopReason | undefined,
  retryAt: number | null | undefined,
): Verdict {
  const ended = retryAt === undefined ? 'cancelled' : resultOf(outcome, stopReason, retryAt);
  const cutOff = ended === 'stopped' ? failureByInterruption(spec, stopReason) : undefined;
  const said =
    ended === 'stopped' || ended === 'cancelled' ? stopReason : (outcome.warning ?? outcome.message);
  const result = cutOff ? 'failed' : ended;
  const hooks = hooksOf(spec, hookFor(result));
  return {
    outcome,
    result,
    message: cutOff ?? said ?? '',
    stopReason,
    retryAt,
    hooks,
    hooksEnded: 0,
    troubles: [],
  };
}

/** For a job that must not run twice: the hook that a crash may have cut off is not started again, nor those after it. */
export function skipCutOffHook(verdict: Verdict): void {
  if (verdict.hooksEnded >= verdict.hooks.length) return;
  verdict.hooksEnded = verdict.hooks.length;
  verdict.troubles.push(`the ${hookFor(verdict.result)} hook was cut off by a crash, and must not run twice`);
}

/** Runs the hooks that the verdict still owes, and then all of `finally`. Gives the run's warning. */
export async function runHooksAfter(
  verdict: Verdict,
  cleanUps: WorkSpec[],
  runner: HookRunner,
): Promise<string | undefined> {
  const { result, message, hooks, stopReason, troubles } = verdict;
  const told = {
    input: { result, message },
    variables: { LULL_RESULT: result, LULL_MESSAGE: message.replaceAll('\0', '') },
  };
  const hook = hookFor(result);
  const isCleanUp = stopReason === 'crash' || stopReason === 'quit';
  for (const [index, work] of hooks.entries()) {
    if (!hook || index < verdict.hooksEnded) continue;
    const outcome = await runner.perform({ ...told, hook, step: stepOf(hook, index), work, isCleanUp });
    troubles.push(...[troubleOf(hook, outcome) ?? []].flat());
    verdict.hooksEnded =
      outcome.result === 'succeeded' || isCleanUp || hook === 'failure' ? index + 1 : hooks.length;
    await runner.saveVerdict();
  }
  const warnings = [verdict.outcome.warning, ...troubles];
  for (const [index, work] of cleanUps.entries()) {
    const step = stepOf('finally', index);
    warnings.push(
      troubleOf('finally', await runner.perform({ ...told, hook: 'finally', step, work, isCleanUp: true })),
    );
  }
  return warnings.filter(Boolean).join('; ') || undefined;
}
