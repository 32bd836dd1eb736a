import { MINUTE, millis } from '../../base/units.js';
import type { NeedKey } from '../../catalog/needs/index.js';
import type { Signals } from '../../catalog/signals.js';
import { type FullNeeds, usesNetwork } from '../dispatch/needs.js';
import { type JobSpec, worksOf } from '../spec.js';
import { pauseLimitOfPrograms } from '../../catalog/tools/index.js';
import { traitsOf, valueOfWork } from '../../kinds/index.js';

/** What a job that names its tool gets for being offline. */
const TOOL_GRACE = MINUTE;

/** How long a run may go on without a need. `wasMetered` is how the network was when the run began. */
export function graceFor(
  spec: JobSpec,
  needs: FullNeeds,
  lost: NeedKey,
  signals: Signals,
  wasMetered: boolean,
): number {
  const isOffline = signals.online === false;
  const isOfNetwork = usesNetwork({ [lost]: needs[lost] });
  // Each second on the wrong network may cost money.
  if (isOfNetwork && !isOffline && (lost === 'network' || (signals.metered && !wasMetered))) return 0;
  if (spec.grace !== undefined) return millis(spec.grace);
  const namesTool = [spec, ...(spec.steps ?? [])].some(({ tool }) => tool && tool !== 'none');
  return namesTool && isOfNetwork && (isOffline || lost === 'host') ? TOOL_GRACE : 0;
}

/** How long the tools that a job names can bear to be frozen. */
export function toolPauseLimitOf(spec: JobSpec): number {
  const tools = worksOf(spec).flatMap(({ work }) => [work.tool, traitsOf(work).tool?.(valueOfWork(work))]);
  return pauseLimitOfPrograms(tools.filter((tool) => tool !== undefined));
}

/** How long a run may be frozen; Infinity for as long as it lacks a need. */
export function pauseLimitOf(spec: JobSpec): number {
  if (spec.pauseLimit === undefined) return toolPauseLimitOf(spec);
  return spec.pauseLimit === 'none' ? Infinity : millis(spec.pauseLimit);
}
