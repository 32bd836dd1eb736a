import { type Json, isObject } from '../../../base/data.js';

/** A key or an index; null stands for every entry. */
export type PathStep = string | null;

/** Reads `data.items`, `$.pages[0].posts`, `groups[*].items` or `["odd.key"]`. Undefined where it is no path. */
export function parsePath(text: string): PathStep[] | undefined {
  const path = text
    .trim()
    .replace(/^\$(?=$|[.[])/, '')
    .replace(/^\.(?=$|\[)/, '');
  const step = /(?:^|\.)([^.[\]]+)|\[(?:(\d+|\*?)|"([^"]*)"|'([^']*)')\]/y;
  const steps: PathStep[] = [];
  while (step.lastIndex < path.length) {
    const match = step.exec(path);
    if (!match) return undefined;
    const bare = match[1] ?? match[2];
    steps.push(bare === '*' || bare === '' ? null : (bare ?? match[3] ?? match[4] ?? ''));
  }
  return steps;
}

function childrenOf(value: Json, step: PathStep): Json[] {
  if (!isObject(value) && !Array.isArray(value)) return [];
  if (step === null) return Object.values(value);
  const child = Object.getOwnPropertyDescriptor(value, step);
  return child?.enumerable ? [child.value as Json] : [];
}

/** The values at the end of a path. Undefined where a key on the way is missing, as opposed to a list being empty. */
export function follow(root: Json, steps: PathStep[]): Json[] | undefined {
  let values = [root];
  for (const step of steps) {
    const next = values.flatMap((value) => childrenOf(value, step));
    if (values.length && !next.length && step !== null) return undefined;
    values = next;
  }
  return values;
}
