import type { FieldError } from '../../base/errors.js';
import { millis } from '../../base/units.js';
import {
  type JobSpec,
  type StepSpec,
  type WorkSpec,
  HOOK_NAMES,
  allDestinationsOf,
  describeCycle,
  sortParentsFirst,
} from '../../engine/index.js';
import { KINDS, WORK_KINDS, isQuestion } from '../../kinds/index.js';
import { MAX_STEPS } from './index.js';
import { timingProblems } from './timing-rules.js';
import { MATCHED_KINDS } from '../../catalog/patterns.js';

/* How the keys of a job may combine. */

type Key = keyof JobSpec;

function workProblems(work: WorkSpec & { steps?: unknown }, path: FieldError['path']): FieldError[] {
  const kinds = WORK_KINDS.filter((kind) => work[kind] !== undefined);
  const [first, second] = kinds;
  if (!first)
    return [{ path: [...path, 'command'], message: `is missing; give one of ${WORK_KINDS.join(', ')}` }];
  if (second)
    return [{ path: [...path, second], message: `cannot go with "${first}": a job does one kind of work` }];
  if (isQuestion(work) && (path.length || 'hooks' in work))
    return [
      {
        path: [...path, 'remind'],
        message:
          'a question is a job of its own, without hooks; put what follows it in jobs that are "after" it',
      },
    ];
  if (path.length && allDestinationsOf(work as WorkSpec).some(({ isSole }) => !isSole))
    return [
      {
        path: [...path, first, 'to'],
        message:
          'a step or a hook has one place; for a list of destinations, make it a job of its own that is "after" this one',
      },
    ];
  const misplaced = (keys: (keyof WorkSpec)[], kinds: string) =>
    keys.flatMap((key) =>
      work[key] === undefined ? [] : { path: [...path, key], message: `goes with ${kinds}` },
    );
  return [
    ...(first === 'command' ? [] : misplaced(['stdin'], '"command"')),
    ...(first === 'command' || first === 'steps' ? [] : misplaced(['tool', 'exit'], '"command"')),
    ...(MATCHED_KINDS.includes(first) ? [] : misplaced(['match'], '"command" or "script"')),
    ...(KINDS[first].startsProcesses ? [] : misplaced(['stop', 'priority'], '"command" or "script"')),
  ];
}

function stepProblems(steps: StepSpec[]): FieldError[] {
  if (!steps.length || steps.length > MAX_STEPS)
    return [{ path: ['steps'], message: `must hold 1 to ${MAX_STEPS} steps` }];
  const byName = new Map(steps.map((step) => [step.name, step]));
  const problems = steps.flatMap((step, index) => {
    const at = (key: string, message: string) => ({ path: ['steps', index, key], message });
    return [
      ...workProblems(step, ['steps', index]),
      ...(byName.get(step.name) === step ? [] : [at('name', `"${step.name}" is used twice`)]),
      ...(step.after ?? []).flatMap((name) =>
        byName.has(name) ? [] : at('after', `there is no step named "${name}"`),
      ),
    ];
  });
  const sorted = sortParentsFirst(steps, (step) =>
    (step.after ?? []).flatMap((name) => byName.get(name) ?? []),
  );
  if ('cycle' in sorted)
    problems.push({ path: ['steps'], message: describeCycle(sorted.cycle.map((step) => step.name)) });
  return problems;
}

function maxLateProblem({ maxLate, deadline, on = [] }: JobSpec): string | undefined {
  if (maxLate === undefined) return undefined;
  if (millis(maxLate) === 0) return 'must be longer than 0';
  if (deadline && millis(deadline) >= millis(maxLate))
    return 'must be longer than "deadline", or a run would be skipped while it waits for what it prefers';
  const storesMessages = on.some(
    (trigger) => typeof trigger === 'object' && 'each' in trigger && trigger.each,
  );
  return storesMessages ? 'cannot go with "each", which promises a run for each message' : undefined;
}

export function combinationProblems(spec: JobSpec): FieldError[] {
  const problems = [...workProblems(spec, []), ...(spec.steps ? stepProblems(spec.steps) : [])];
  for (const name of HOOK_NAMES)
    problems.push(
      ...(spec.hooks?.[name] ?? []).flatMap((hook, index) => workProblems(hook, ['hooks', name, index])),
    );
  const complain = (key: Key, message: string) => problems.push({ path: [key], message });
  problems.push(...timingProblems(spec));
  if (spec.prefers && !spec.deadline)
    complain('deadline', 'is missing; say how long a run may wait for what it prefers, like 2d');
  if (spec.deadline && !spec.prefers)
    complain('deadline', 'goes with "prefers"; to limit a run, use "timeout" or "until"');
  if (spec.deadline && millis(spec.deadline) === 0) complain('deadline', 'must be longer than 0');
  if (spec.overdue !== undefined && spec.overdue !== 'none' && millis(spec.overdue) === 0)
    complain('overdue', 'must be longer than 0, or "none"');
  if (spec.pauseLimit && spec.whenLost !== 'pause')
    complain('pauseLimit', 'is only for a run that pauses when a need is lost (whenLost: pause)');
  if (spec.pauseLimit && spec.pauseLimit !== 'none' && millis(spec.pauseLimit) === 0)
    complain('pauseLimit', 'must be longer than 0, or "none"');
  const lateness = maxLateProblem(spec);
  if (lateness) complain('maxLate', lateness);
  for (const key of ['pingMethod', 'pingStart'] as const)
    if (spec[key] !== undefined && !spec.ping) complain(key, 'needs "ping"');
  return problems;
}
