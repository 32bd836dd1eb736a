import type { Json } from '../../main/base/data.js';
import { listOf, merged, textOf, valueAt } from './draft.js';

export const nameOf = (step: Json | undefined): string => textOf(valueAt(step, ['name']));

/**
 * A draft's steps, with each link held by position. Links by name would cross while a name that is being typed
 * is for a moment that of another step. A name that no step has stays as it is.
 */
export interface LinkedSteps {
  steps: Json[];
  parents: (number | string)[][];
}

export function linkedSteps(steps: Json[]): LinkedSteps {
  const names = steps.map(nameOf);
  const parents = steps.map((step) =>
    listOf(valueAt(step, ['after']))
      .map(textOf)
      .map((name) => (names.includes(name) ? names.indexOf(name) : name)),
  );
  return { steps, parents };
}

export const draftSteps = ({ steps, parents }: LinkedSteps): Json[] =>
  steps.map((step, index) => {
    const after = parents[index]?.map((parent) =>
      typeof parent === 'number' ? nameOf(steps[parent]) : parent,
    );
    return merged(step, { after: after?.length ? after : undefined });
  });

export const renamed = ({ steps, parents }: LinkedSteps, index: number, name: string): LinkedSteps => ({
  steps: steps.with(index, merged(steps[index], { name })),
  parents,
});

/** The steps that waited for it now wait for what it waited for. */
export const without = ({ steps, parents }: LinkedSteps, index: number): LinkedSteps => ({
  steps: steps.toSpliced(index, 1),
  parents: parents
    .toSpliced(index, 1)
    .map((list) =>
      [...new Set(list.flatMap((parent) => (parent === index ? (parents[index] ?? []) : parent)))].map(
        (parent) => (typeof parent === 'number' && parent > index ? parent - 1 : parent),
      ),
    ),
});

export function relinked(
  { steps, parents }: LinkedSteps,
  index: number,
  parent: number,
  on: boolean,
): LinkedSteps {
  const others = parents[index]?.filter((other) => other !== parent) ?? [];
  return { steps, parents: parents.with(index, on ? [...others, parent] : others) };
}

export const withStepAtEnd = ({ steps, parents }: LinkedSteps, name: string): LinkedSteps => ({
  steps: [...steps, { name, command: '' }],
  parents: [...parents, [steps.length - 1]],
});
