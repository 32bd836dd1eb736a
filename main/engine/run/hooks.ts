import type { Json } from '../../base/data.js';
import { type Problem, describeWarnings, plainFailure, warningOf } from '../../catalog/problems.js';
import { failureByInterruption } from '../life/interruption.js';
import { type Outcome, type RunResult, type StopReason, type Verdict, inStep } from '../life/run.js';
import type { Task } from '../ports.js';
import { type HookName, type JobSpec, type WorkSpec, stepOfHook, withinJob } from '../spec.js';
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

const HOOK_FOR: Partial<Record<RunResult, HookName>> = { succeeded: 'success', failed: 'failure' };

const describeHookFailure = (hook: HookName, { message }: Outcome): string =>
  `the ${hook} hook failed: ${message ?? 'it gave no reason'}`;

const summaryOfHookFailure = (hook: HookName, { failure }: Outcome): string =>
  [`the ${hook} hook failed`, failure?.summary].filter(Boolean).join(': ');

/** What has gone wrong in a hook, as warnings of its run. A cause that has a remedy of its own keeps it. */
function warningsOfHook(hook: HookName, step: string, outcome: Outcome): Problem[] {
  if (outcome.result === 'succeeded') return inStep(step, `the ${hook} hook`, outcome.warnings);
  const summary = summaryOfHookFailure(hook, outcome);
  const cause = outcome.failure?.remedy === 'run' ? undefined : outcome.failure;
  return [
    {
      ...warningOf('hook-failed', summary),
      ...cause,
      summary,
      detail: describeHookFailure(hook, outcome),
      step,
    },
  ];
}

/** The first that fails ends the list, and the run. */
export async function runHooksBefore(spec: JobSpec, input: Json, runner: HookRunner): Promise<Outcome> {
  const warnings: Problem[] = [];
  for (const [index, work] of hooksOf(spec, 'before').entries()) {
    const step = stepOfHook('before', index);
    const outcome = await runner.perform({ hook: 'before', step, work, input });
    const { result, exitCode, fatal, stalled, retryAt } = outcome;
    if (result !== 'succeeded') {
      const summary = summaryOfHookFailure('before', outcome);
      const failure = { ...plainFailure(summary), ...outcome.failure, summary, step };
      return {
        result,
        exitCode,
        fatal,
        stalled,
        retryAt,
        message: describeHookFailure('before', outcome),
        failure,
      };
    }
    warnings.push(...warningsOfHook('before', step, outcome));
  }
  return { result: 'succeeded', warnings };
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
    ended === 'stopped' || ended === 'cancelled'
      ? stopReason
      : (describeWarnings(outcome.warnings) ?? outcome.message);
  const result = cutOff ? 'failed' : ended;
  const hooks = hooksOf(spec, HOOK_FOR[result]);
  return {
    outcome,
    result,
    message: cutOff ?? said ?? '',
    stopReason,
    retryAt,
    hooks,
    hooksEnded: 0,
    warnings: [],
  };
}

/** For a job that must not run twice: the hook that a crash may have cut off is not started again, nor those after it. */
export function skipCutOffHook(verdict: Verdict): void {
  if (verdict.hooksEnded >= verdict.hooks.length) return;
  verdict.hooksEnded = verdict.hooks.length;
  const summary = `the ${HOOK_FOR[verdict.result]} hook was cut off by a crash, and must not run twice`;
  verdict.warnings.push(warningOf('hook-interrupted', summary));
}

/** Runs the hooks that the verdict still owes, and then all of `finally`. Gives their warnings. */
export async function runHooksAfter(
  verdict: Verdict,
  cleanUps: WorkSpec[],
  runner: HookRunner,
): Promise<Problem[]> {
  const { result, message, hooks, stopReason } = verdict;
  const told = {
    input: { result, message },
    variables: { LULL_RESULT: result, LULL_MESSAGE: message.replaceAll('\0', '') },
  };
  const hook = HOOK_FOR[result];
  const isCleanUp = stopReason === 'crash' || stopReason === 'quit';
  for (const [index, work] of hooks.entries()) {
    if (!hook || index < verdict.hooksEnded) continue;
    const step = stepOfHook(hook, index);
    const outcome = await runner.perform({ ...told, hook, step, work, isCleanUp });
    verdict.warnings.push(...warningsOfHook(hook, step, outcome));
    verdict.hooksEnded =
      outcome.result === 'succeeded' || isCleanUp || hook === 'failure' ? index + 1 : hooks.length;
    await runner.saveVerdict();
  }
  const warnings = [...verdict.warnings];
  for (const [index, work] of cleanUps.entries()) {
    const step = stepOfHook('finally', index);
    const outcome = await runner.perform({ ...told, hook: 'finally', step, work, isCleanUp: true });
    warnings.push(...warningsOfHook('finally', step, outcome));
  }
  return warnings;
}
