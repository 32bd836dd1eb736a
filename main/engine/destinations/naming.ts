import { type Problem, describeProblem } from '../../catalog/problems.js';
import type { JobDestination } from './list.js';

/** A problem as that of one destination. */
export const namingDestination = <P extends Problem>({ name, label }: JobDestination, problem: P): P =>
  problem.isCommon
    ? { ...problem, destination: name }
    : {
        ...problem,
        destination: name,
        summary: `${label}: ${problem.summary}`,
        detail: `${name}: ${describeProblem(problem)}`,
      };
