import { type Json, mergeData } from '../../base/data.js';
import { messageOf } from '../../base/errors.js';
import { plainFailure } from '../../catalog/problems.js';
import type { StepStatus } from '../life/job.js';
import { type Outcome, failureOf, inStep } from '../life/run.js';
import { backoff, retryLimit } from '../life/timing.js';
import type { StepSpec } from '../spec.js';

export interface StepRunner {
  /** How many steps may run at once. */
  limit: number;
  isStopped(): boolean;
  perform(step: StepSpec, input: Json): Promise<Outcome>;
  /** Ends early at a stop. */
  pause(ms: number): Promise<void>;
  /** Settles once stored, so that a step that has succeeded is never run again. */
  save(step: string, status: StepStatus, memory?: Json): Promise<void>;
}

/** A step with a `retry` of its own is tried again within the run, which keeps its slot meanwhile. */
async function withRetries(runner: StepRunner, step: StepSpec, input: Json, used: number): Promise<Outcome> {
  for (let retries = used + 1; ; retries += 1) {
    const outcome = await runner.perform(step, input);
    if (!step.retry || outcome.result === 'succeeded' || runner.isStopped()) return outcome;
    // A named time may be days away, so the job waits for it, and not the run.
    if (outcome.retryAt !== undefined) return outcome;
    const limit = retryLimit(step.retry);
    if (outcome.fatal || retries > limit) return { ...outcome, result: 'failed' };
    await runner.save(step.name, {
      state: 'running',
      retries,
      message: `Retry ${retries} of ${limit} is due: ${outcome.message ?? 'it failed'}`,
    });
    await runner.pause(Math.max(backoff(step.retry, retries), outcome.retryAfterMs ?? 0));
    if (runner.isStopped()) return outcome;
  }
}

/**
 * Runs a job's graph as one run, leaving out the steps that `earlier` shows as done. A failure holds back the
 * step's descendants while its siblings go on. The output is that of the last steps, merged.
 */
export async function runSteps(
  steps: StepSpec[],
  input: Json,
  earlier: Record<string, StepStatus>,
  runner: StepRunner,
): Promise<Outcome> {
  const done = new Map(Object.entries(earlier).filter(([, status]) => status.state === 'succeeded'));
  const failures = new Map<string, Outcome>();
  const news: NonNullable<Outcome['news']> = [];
  let nextAt: number | undefined;
  const running = new Set<Promise<void>>();
  const children = new Map<string, StepSpec[]>(steps.map((step) => [step.name, []]));
  for (const step of steps) for (const parent of step.after ?? []) children.get(parent)?.push(step);
  const canStart = (step: StepSpec) =>
    !done.has(step.name) && (step.after ?? []).every((name) => done.has(name));
  const ready = steps.filter(canStart);

  async function runStep(step: StepSpec): Promise<void> {
    // A step that was stopped, or cut off by a crash, goes on counting its retries.
    const retries = Object.hasOwn(earlier, step.name) ? earlier[step.name]?.retries : undefined;
    await runner.save(step.name, { state: 'running', retries });
    if (runner.isStopped()) return;
    const outputs = (step.after ?? []).map((name) => done.get(name)?.output);
    const stepInput = mergeData([input, step.input, ...outputs], step.merge);
    const outcome = await withRetries(runner, step, stepInput, retries ?? 0);
    if (runner.isStopped()) return;
    const succeeded = outcome.result === 'succeeded';
    const status: StepStatus = {
      state: succeeded ? 'succeeded' : 'failed',
      output: outcome.output,
      message: outcome.message,
      warnings: outcome.warnings,
    };
    await runner.save(step.name, status, outcome.memory);
    news.push(...(outcome.news ?? []));
    if (outcome.nextAt !== undefined) nextAt = Math.min(nextAt ?? Infinity, outcome.nextAt);
    if (!succeeded) return void failures.set(step.name, outcome);
    done.set(step.name, status);
    ready.push(...(children.get(step.name) ?? []).filter(canStart));
  }

  do {
    for (const step of runner.isStopped() ? [] : ready.splice(0, runner.limit - running.size)) {
      const pending = runStep(step)
        .catch(
          (error: unknown) => void failures.set(step.name, { result: 'failed', message: messageOf(error) }),
        )
        .finally(() => running.delete(pending));
      running.add(pending);
    }
    if (running.size) await Promise.race(running);
  } while (running.size || (ready.length && !runner.isStopped()));

  const [name, worst] =
    [...failures].find(([, outcome]) => outcome.fatal) ??
    [...failures].find(([, outcome]) => outcome.result === 'failed') ??
    [...failures][0] ??
    [];
  const warnings = [...done].flatMap(([step, status]) => inStep(step, `step "${step}"`, status.warnings));
  const said = { news: news.length ? news : undefined, nextAt };
  if (worst) {
    const named = [...failures.values()].flatMap(({ retryAt }) => retryAt ?? []);
    const { result, exitCode, retryAfterMs, fatal, stalled } = worst;
    const cause = failureOf(worst);
    const summary = cause ? `a step failed: ${cause.summary}` : 'a step failed';
    return {
      ...said,
      retryAt: named.length ? Math.max(...named) : undefined,
      result,
      exitCode,
      retryAfterMs,
      fatal,
      stalled,
      message: `step "${name}": ${worst.message ?? 'failed'}`,
      failure: { ...plainFailure(summary), ...cause, summary, step: name },
      warnings: [...warnings, ...inStep(name ?? '', `step "${name}"`, worst.warnings)],
    };
  }
  const lastSteps = steps.filter((step) => !children.get(step.name)?.length);
  return {
    result: 'succeeded',
    warnings,
    output: mergeData(lastSteps.map((step) => done.get(step.name)?.output)),
    ...said,
  };
}
