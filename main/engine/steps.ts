import { type Json, mergeData } from '../base/data.js';
import { messageOf } from '../base/errors.js';
import type { StepStatus } from './job.js';
import type { Outcome } from './ports.js';
import type { StepSpec } from './spec.js';

export interface StepRunner {
  /** How many steps may run at once. */
  limit: number;
  isStopped(): boolean;
  perform(step: StepSpec, input: Json): Promise<Outcome>;
  /** Settles once stored, so that a step that has succeeded is never run again. */
  save(step: string, status: StepStatus, memory?: Json): Promise<void>;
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
  const running = new Set<Promise<void>>();
  const children = new Map<string, StepSpec[]>(steps.map((step) => [step.name, []]));
  for (const step of steps) for (const parent of step.after ?? []) children.get(parent)?.push(step);
  const canStart = (step: StepSpec) =>
    !done.has(step.name) && (step.after ?? []).every((name) => done.has(name));
  const ready = steps.filter(canStart);

  async function runStep(step: StepSpec): Promise<void> {
    await runner.save(step.name, { state: 'running' });
    if (runner.isStopped()) return;
    const outputs = (step.after ?? []).map((name) => done.get(name)?.output);
    const outcome = await runner.perform(step, mergeData([input, step.input, ...outputs], step.merge));
    if (runner.isStopped()) return;
    const succeeded = outcome.result === 'succeeded';
    const status: StepStatus = {
      state: succeeded ? 'succeeded' : 'failed',
      output: outcome.output,
      message: outcome.message,
    };
    await runner.save(step.name, status, outcome.memory);
    if (!succeeded) return void failures.set(step.name, outcome);
    done.set(step.name, status);
    news.push(...(outcome.news ?? []));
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
    [...failures].find(([, outcome]) => outcome.result === 'failed') ?? [...failures][0] ?? [];
  if (worst) {
    const { result, exitCode, retryAfterMs } = worst;
    return { result, exitCode, retryAfterMs, message: `step "${name}": ${worst.message ?? 'failed'}` };
  }
  const lastSteps = steps.filter((step) => !children.get(step.name)?.length);
  return {
    result: 'succeeded',
    output: mergeData(lastSteps.map((step) => done.get(step.name)?.output)),
    news: news.length ? news : undefined,
  };
}
